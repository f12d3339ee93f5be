package gocode

import (
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/tools/go/packages"
)

// A scan adds the requests and strings of one package to the program.
type scan struct {
	*checker
	info    *types.Info
	matched bool
	// values has all that is assigned to each variable.
	values map[types.Object][]ast.Expr
	// ambiguous has the names that the files declare more than once, each for another build.
	ambiguous map[string]bool
}

func (c *checker) newScan(pkg *packages.Package, info *types.Info, files []*ast.File) *scan {
	s := &scan{c, info, c.matched[pkg.ID], map[types.Object][]ast.Expr{}, map[string]bool{}}
	for _, file := range files {
		for n := range ast.Preorder(file) {
			switch n := n.(type) {
			case *ast.AssignStmt:
				for i, target := range n.Lhs {
					s.assign(target, n.Rhs[min(i, len(n.Rhs)-1)])
				}
			case *ast.ValueSpec:
				for i, name := range n.Names {
					if info.Defs[name] == nil {
						s.ambiguous[name.Name] = true
					} else if i < len(n.Values) {
						s.assign(name, n.Values[i])
					}
				}
			}
		}
	}
	return s
}

func (s *scan) assign(target, value ast.Expr) {
	if v := s.info.ObjectOf(nameOf(target)); v != nil {
		s.values[v] = append(s.values[v], value)
	}
}

// nameOf returns the last name of x, p.x or x[T], or nil.
func nameOf(e ast.Expr) *ast.Ident {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return e
	case *ast.SelectorExpr:
		return e.Sel
	case *ast.IndexExpr:
		return nameOf(e.X)
	}
	return nil
}

func (s *scan) placeOf(n ast.Node) Place { return s.place(s.fset.Position(n.Pos())) }

func (s *scan) files(files []*ast.File) {
	for _, file := range files {
		s.embeds(file)
		ast.Inspect(file, s.visit)
	}
}

func (s *scan) visit(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.ImportSpec, *ast.Field: // a path or a tag is not a value
		return false
	case *ast.KeyValueExpr:
		if s.isLoaderExtensions(n.Key) {
			s.extensions(n.Value)
			return false
		}
	case *ast.AssignStmt:
		if s.isLoaderExtensions(n.Lhs[0]) && len(n.Lhs) == 1 {
			s.extensions(n.Rhs[0])
			return false
		}
		if n.Tok == token.ADD_ASSIGN {
			s.text(&ast.BinaryExpr{X: n.Lhs[0], Op: token.ADD, Y: n.Rhs[0]})
			return false
		}
	case *ast.CallExpr:
		s.call(n)
	}
	e, ok := n.(ast.Expr)
	if ok && s.isText(e) {
		s.text(e)
		return false
	}
	return true
}

// text notes a string as a whole, so that "sounds/" + name + ".wav" is not a use of every .wav file.
func (s *scan) text(e ast.Expr) {
	t := s.evaluate(e)
	s.program.Strings = append(s.program.Strings, String{Place: s.placeOf(e), Text: t.text})
	for _, part := range t.unknown {
		ast.Inspect(part, s.visit)
	}
}

// isLoaderExtensions reports the field that says which files a loader takes, not which the game uses.
func (s *scan) isLoaderExtensions(e ast.Expr) bool {
	field, ok := s.info.Uses[nameOf(e)].(*types.Var)
	return ok && field.IsField() && field.Name() == "Extensions" && strings.HasPrefix(field.Pkg().Path(), larderModule+"/")
}

func (s *scan) extensions(list ast.Expr) {
	for n := range ast.Preorder(list) {
		if e, ok := n.(ast.Expr); ok {
			if text, ok := s.constant(e); ok {
				s.program.Extensions["."+strings.ToLower(strings.TrimPrefix(text, "."))] = true
			}
		}
	}
}

var embedPattern = regexp.MustCompile("\"(?:[^\"\\\\]|\\\\.)*\"|`[^`]*`|\\S+")

func (s *scan) embeds(file *ast.File) {
	for _, group := range file.Comments {
		for _, comment := range group.List {
			patterns, ok := strings.CutPrefix(comment.Text, "//go:embed")
			if !ok {
				continue
			}
			for _, pattern := range embedPattern.FindAllString(patterns, -1) {
				if unquoted, err := strconv.Unquote(pattern); err == nil {
					pattern = unquoted
				}
				s.program.Strings = append(s.program.Strings, String{Place: s.placeOf(comment), Text: strings.TrimPrefix(pattern, "all:")})
			}
		}
	}
}
