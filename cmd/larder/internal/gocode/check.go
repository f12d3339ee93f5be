package gocode

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/packages"
)

var errNoPackages = errors.New("matches no Go package")

// A checker finds the types of one pattern's packages, and scans those of the game.
type checker struct {
	ctx     context.Context
	program *Program
	dir     string // where the go command runs
	workDir string
	fset    *token.FileSet

	listed  map[string]*packages.Package // by import path
	matched map[string]bool              // by ID
	checked map[string]*types.Package    // by ID; nil while a package is being checked
	// postponed has the game's packages, whose excluded files wait until no check is under way:
	// they may import what imports their own package in this build.
	postponed []parsedPackage
}

type parsedPackage struct {
	*packages.Package
	files []*ast.File
}

func readPattern(ctx context.Context, p *Program, pattern string) error {
	c := &checker{
		ctx: ctx, program: p, fset: token.NewFileSet(),
		listed: map[string]*packages.Package{}, matched: map[string]bool{}, checked: map[string]*types.Package{},
	}
	var patterns []string
	var err error
	if c.workDir, err = os.Getwd(); err != nil {
		return err
	}
	if c.dir, patterns, err = locate(pattern); err != nil {
		return err
	}
	roots, err := c.list(patterns)
	if err != nil {
		return err
	}
	if len(roots) == 0 {
		return errNoPackages
	}
	for _, pkg := range roots {
		if len(pkg.GoFiles)+len(pkg.IgnoredFiles) == 0 && len(pkg.Errors) > 0 {
			return errors.New(pkg.Errors[0].Msg)
		}
		c.matched[pkg.ID] = true
	}
	for _, pkg := range roots {
		c.check(pkg)
	}
	for i := 0; i < len(c.postponed); i++ {
		if err := c.scanExcluded(c.postponed[i]); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (c *checker) list(patterns []string) ([]*packages.Package, error) {
	roots, err := list(c.ctx, c.dir, patterns)
	for pkg := range packages.Postorder(roots) {
		c.listed[pkg.PkgPath] = pkg
	}
	return roots, err
}

// check returns a package's types. Of a package that is not the game's it takes only
// the declarations, and overlooks the errors, which come of not running cgo.
func (c *checker) check(pkg *packages.Package) *types.Package {
	if checked, begun := c.checked[pkg.ID]; begun || c.ctx.Err() != nil {
		return checked
	}
	c.checked[pkg.ID] = nil
	files, syntaxErr := c.parse(pkg.GoFiles)
	var info *types.Info
	if c.matched[pkg.ID] || isOfTheGame(pkg) {
		info = newInfo()
	}
	checked, typeErr := c.checkFiles(pkg, files, info)
	c.checked[pkg.ID] = checked
	if info != nil {
		c.noteFault(pkg, cmp.Or(syntaxErr, typeErr))
		c.newScan(pkg, info, files).files(files)
		c.postponed = append(c.postponed, parsedPackage{pkg, files})
	}
	return checked
}

// scanExcluded checks each excluded file with the rest of its package. Its own declarations
// come first and so win. No build has that mix of files, so only errors of syntax count.
func (c *checker) scanExcluded(pkg parsedPackage) error {
	excluded, syntaxErr := c.parse(excludedFiles(pkg.Package))
	c.noteFault(pkg.Package, syntaxErr)
	if unlisted := c.unlistedImports(excluded); unlisted != nil {
		if _, err := c.list(unlisted); err != nil {
			return err
		}
	}
	for _, file := range excluded {
		others := slices.DeleteFunc(slices.Concat(pkg.files, excluded), func(f *ast.File) bool { return f == file || f.Name.Name != file.Name.Name })
		files, info := append([]*ast.File{file}, others...), newInfo()
		_, _ = c.checkFiles(pkg.Package, files, info)
		c.newScan(pkg.Package, info, files).files(files[:1])
	}
	return nil
}

func (c *checker) unlistedImports(files []*ast.File) (paths []string) {
	for _, file := range files {
		for _, spec := range file.Imports {
			if path, err := strconv.Unquote(spec.Path.Value); err == nil && path != "C" && c.listed[path] == nil {
				paths = append(paths, "pattern="+path) // never one of the queries of package packages
			}
		}
	}
	return paths
}

func newInfo() *types.Info {
	return &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Instances: map[*ast.Ident]types.Instance{},
		Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
	}
}

// parse returns as much of each file as can be read, and the first error.
func (c *checker) parse(names []string) (files []*ast.File, first error) {
	for _, name := range names {
		file, err := parser.ParseFile(c.fset, name, nil, parser.ParseComments|parser.SkipObjectResolution)
		if first = cmp.Or(first, firstOf(err)); file != nil {
			files = append(files, file)
		}
	}
	return files, first
}

func firstOf(err error) error {
	if all, ok := errors.AsType[scanner.ErrorList](err); ok {
		return all[0]
	}
	return err
}

// checkFiles returns the first error that could hide a call or a constant. An unused variable cannot.
func (c *checker) checkFiles(pkg *packages.Package, files []*ast.File, info *types.Info) (checked *types.Package, first error) {
	config := types.Config{
		Importer: importer{c, pkg}, FakeImportC: true, IgnoreFuncBodies: info == nil,
		Error: func(err error) {
			if e, _ := errors.AsType[types.Error](err); first == nil && !e.Soft && !strings.Contains(e.Msg, "invalid type") {
				first = err
			}
		},
	}
	checked, _ = config.Check(pkg.PkgPath, c.fset, files, info)
	return checked, first
}

type importer struct {
	*checker
	from *packages.Package
}

func (i importer) Import(path string) (*types.Package, error) {
	if path == "unsafe" {
		return types.Unsafe, nil
	}
	pkg := cmp.Or(i.from.Imports[path], i.listed[path])
	if pkg == nil {
		return nil, errors.New("the go command does not list it")
	}
	checked := i.check(pkg)
	switch {
	case len(pkg.GoFiles) == 0 && len(pkg.Errors) > 0:
		return nil, errors.New(pkg.Errors[0].Msg)
	case checked == nil:
		return nil, fmt.Errorf("it imports %s in turn", i.from.PkgPath)
	}
	return checked, nil
}

func (c *checker) noteFault(pkg *packages.Package, err error) {
	if err == nil {
		return
	}
	where, message := token.Position{Filename: pkg.Dir}, err.Error()
	if e, ok := errors.AsType[*scanner.Error](err); ok {
		where, message = e.Pos, e.Msg
	} else if e, ok := errors.AsType[types.Error](err); ok {
		where, message = c.fset.Position(e.Pos), e.Msg
	}
	c.program.Faults = append(c.program.Faults, Fault{c.place(where), message})
}

func (c *checker) place(p token.Position) Place {
	if relative, err := filepath.Rel(c.workDir, p.Filename); err == nil {
		p.Filename = relative
	}
	return Place{filepath.ToSlash(p.Filename), p.Line}
}
