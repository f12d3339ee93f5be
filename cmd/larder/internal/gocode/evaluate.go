package gocode

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"path"
	"regexp"
	"strconv"
	"strings"
)

// A template is as much of a string as the code tells.
type template struct {
	text    string     // with a verb for each unknown part
	unknown []ast.Expr // nil for a constant
}

const anyText = "%s"

var verb = regexp.MustCompile(`%[-+# 0-9.*\[\]]*[a-zA-Z%]`)

// constant returns the value of a string constant that is the same in every build.
func (s *scan) constant(e ast.Expr) (text string, ok bool) {
	if literal, ok := e.(*ast.BasicLit); ok && literal.Kind == token.STRING { // even in code that has no types
		text, err := strconv.Unquote(literal.Value)
		return text, err == nil
	}
	value := s.info.Types[e].Value
	if value == nil || value.Kind() != constant.String {
		return "", false
	}
	for n := range ast.Preorder(e) {
		if name, ok := n.(*ast.Ident); ok && s.ambiguous[name.Name] {
			return "", false
		}
	}
	return constant.StringVal(value), true
}

// isText reports a constant string, or an expression that builds a string.
func (s *scan) isText(e ast.Expr) bool {
	_, ok := s.constant(e)
	return ok || s.builderOf(e) != nil
}

func (s *scan) evaluate(e ast.Expr) template {
	if text, ok := s.constant(e); ok {
		return template{text: text}
	}
	if build := s.builderOf(ast.Unparen(e)); build != nil {
		return build()
	}
	return template{anyText, []ast.Expr{e}}
}

func (s *scan) builderOf(e ast.Expr) func() template {
	if sum, ok := e.(*ast.BinaryExpr); ok && sum.Op == token.ADD {
		return func() template {
			return s.join([]ast.Expr{sum.X, sum.Y}, func(parts ...string) string { return parts[0] + parts[1] })
		}
	}
	call, ok := e.(*ast.CallExpr)
	if !ok || len(call.Args) == 0 {
		return nil
	}
	switch s.calleeName(call) {
	case "path.Join", "path/filepath.Join":
		return func() template { return s.join(call.Args, path.Join) }
	case "fmt.Sprintf":
		return func() template { return s.format(call.Args[0], call.Args[1:]) }
	case "strings.Replace", "strings.ReplaceAll":
		return func() template { return s.replace(call.Args) }
	}
	return nil
}

// replace knows only that the result may hold the new text, as when "hero_day.png" becomes "hero_night.png".
func (s *scan) replace(args []ast.Expr) template {
	if len(args) < 3 {
		return template{anyText, args}
	}
	t := s.evaluate(args[2])
	return template{anyText + t.text + anyText, append(t.unknown, args[0], args[1])}
}

func (s *scan) join(operands []ast.Expr, join func(...string) string) (whole template) {
	var parts []string
	for _, operand := range operands {
		t := s.evaluate(operand)
		parts, whole.unknown = append(parts, t.text), append(whole.unknown, t.unknown...)
	}
	whole.text = join(parts...)
	return whole
}

// format fills in the arguments that it can, and leaves the verbs of the others.
func (s *scan) format(format ast.Expr, args []ast.Expr) template {
	whole := s.evaluate(format)
	if whole.unknown == nil && !strings.ContainsAny(strings.Join(verb.FindAllString(whole.text, -1), ""), "*[") {
		whole.text = verb.ReplaceAllStringFunc(whole.text, func(v string) string {
			if v == "%%" {
				return "%"
			}
			if len(args) == 0 {
				whole.unknown = append(whole.unknown, format)
				return v
			}
			t := s.formatOne(v, args[0])
			args, whole.unknown = args[1:], append(whole.unknown, t.unknown...)
			return t.text
		})
	}
	whole.unknown = append(whole.unknown, args...)
	return whole
}

func (s *scan) formatOne(v string, arg ast.Expr) template {
	// A named type may have a String method.
	if typed := s.info.Types[arg]; isBasic(typed.Type) {
		if typed.Value != nil && typed.Value.Kind() == constant.Int {
			return template{text: fmt.Sprintf(v, constant.Val(typed.Value))}
		}
		if v == "%s" || v == "%v" {
			return s.evaluate(arg)
		}
	}
	return template{v, []ast.Expr{arg}}
}

func isBasic(t types.Type) bool {
	_, ok := t.(*types.Basic)
	return ok
}
