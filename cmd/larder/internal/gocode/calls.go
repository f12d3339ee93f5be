package gocode

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"
)

const (
	larderModule  = "github.com/larder-go/larder"
	assetsPackage = larderModule + "/assets"
	ebitenPackage = larderModule + "/ebitenassets"
	loadContext   = "*" + assetsPackage + ".LoadContext"
)

// formsByParameter tells the loading functions by their signatures, so that a new one needs no entry here.
var formsByParameter = map[string]Form{"path": File, "dir": Folder, "pattern": Glob}

// readNothing are the functions whose path need not exist.
var readNothing = []string{"TypeFor", "Resolve"}

// searchers are the names that functions which list a folder have, in Larder and in the standard library.
var searchers = []string{"Glob", "List", "LoadDir", "LoadGlob", "ReadDir", "Walk", "WalkDir"}

// callee returns the function that a call runs, also through a variable that is set once, and the name that stands for it.
func (s *scan) callee(call *ast.CallExpr) (*types.Func, *ast.Ident) {
	name := nameOf(call.Fun)
	if values := s.values[s.info.Uses[name]]; len(values) == 1 {
		name = nameOf(values[0])
	}
	if f, ok := s.info.Uses[name].(*types.Func); ok && f.Pkg() != nil {
		return f, name
	}
	return nil, nil
}

// calleeName returns a name such as "path.Join", or "".
func (s *scan) calleeName(n ast.Node) string {
	if call, ok := n.(*ast.CallExpr); ok {
		if f, _ := s.callee(call); f != nil {
			return f.FullName()
		}
	}
	return ""
}

func (s *scan) call(call *ast.CallExpr) {
	f, name := s.callee(call)
	if f == nil {
		return
	}
	if slices.Contains(searchers, f.Name()) {
		for _, arg := range call.Args {
			for _, value := range append([]ast.Expr{arg}, s.values[s.info.Uses[nameOf(arg)]]...) {
				if t := s.evaluate(value); t.unknown == nil {
					s.program.Strings = append(s.program.Strings, String{s.placeOf(arg), t.text, true})
				}
			}
		}
	}
	if in := f.Pkg().Path(); in != assetsPackage && in != ebitenPackage || !f.Exported() || slices.Contains(readNothing, f.Name()) {
		return
	}
	typ := s.typeOfAsset(f, name)
	if f.Name() == "Register" {
		s.program.Registered[typ] = true
	}
	if arg, form, ok := s.pathOf(f, call); ok {
		s.request(call, arg, form, typ)
	}
}

func (s *scan) pathOf(f *types.Func, call *ast.CallExpr) (arg ast.Expr, form Form, ok bool) {
	receiver, params := f.Signature().Recv(), slices.Collect(f.Signature().Params().Variables())
	inLoader := func(v *types.Var) bool { return v != nil && v.Type().String() == loadContext }
	args := call.Args
	if receiver != nil && len(args) > 0 && types.Identical(s.info.TypeOf(args[0]), receiver.Type()) {
		args = args[1:] // a method expression
	}
	for i, param := range params[:min(len(params), len(args))] {
		if form, ok = formsByParameter[param.Name()]; ok && param.Type() == types.Typ[types.String] {
			if inLoader(receiver) || inLoader(params[0]) {
				form = Reference
			}
			return args[i], form, true
		}
	}
	return nil, 0, false
}

func (s *scan) request(call *ast.CallExpr, arg ast.Expr, form Form, typ string) {
	switch t := s.evaluate(arg); {
	case s.hasOtherSource(call, map[types.Object]bool{}):
	case t.unknown == nil && s.matched:
		s.program.Requests = append(s.program.Requests, Request{s.placeOf(arg), t.text, form, typ})
	case strings.Trim(verb.ReplaceAllString(t.text, ""), "/.") == "" && slices.ContainsFunc(t.unknown, s.isNotOwnPath):
		s.program.Opaque = append(s.program.Opaque, s.placeOf(arg))
	}
}

func (s *scan) isNotOwnPath(e ast.Expr) bool { return s.calleeName(e) != "("+loadContext+").Path" }

// hasOtherSource reports an assets.From in n, or in what was assigned to an option there.
func (s *scan) hasOtherSource(n ast.Node, seen map[types.Object]bool) bool {
	for n := range ast.Preorder(n) {
		if s.calleeName(n) == assetsPackage+".From" {
			return true
		}
		name, _ := n.(*ast.Ident)
		if v := s.info.Uses[name]; v != nil && !seen[v] && strings.HasSuffix(v.Type().String(), assetsPackage+".LoadOption") {
			seen[v] = true
			if slices.ContainsFunc(s.values[v], func(value ast.Expr) bool { return s.hasOtherSource(value, seen) }) {
				return true
			}
		}
	}
	return false
}

// typeOfAsset returns the T of assets.Load[T], or of the Handle[T] in what a function of ebitenassets returns.
func (s *scan) typeOfAsset(f *types.Func, name *ast.Ident) string {
	if args := s.info.Instances[name].TypeArgs; args.Len() > 0 {
		return typeName(args.At(0))
	}
	if results := f.Signature().Results(); results.Len() == 1 && f.Pkg().Path() == ebitenPackage {
		if field, _, _ := types.LookupFieldOrMethod(results.At(0).Type(), true, nil, "Handle"); field != nil {
			if handle, ok := field.Type().(*types.Named); ok && handle.TypeArgs().Len() == 1 {
				return typeName(handle.TypeArgs().At(0))
			}
		}
	}
	return ""
}

func typeName(t types.Type) string {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		return "*" + typeName(pointer.Elem())
	}
	return types.Unalias(t).String()
}
