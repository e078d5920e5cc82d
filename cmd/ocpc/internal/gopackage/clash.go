package gopackage

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strings"
)

// findClash returns an error for the first name of the package's other files
// that would stop the added ones from compiling, once those have yielded the names that they can.
func (p *Package) findClash(added, others []file) error {
	p.yieldNames(added, others)
	declared, borrowed := map[string]bool{}, map[string]bool{}
	for _, f := range added {
		for _, name := range declarations(f.syntax) {
			declared[name.Name] = true
		}
		for _, name := range append(p.imports(f.syntax), builtinCalls(f.syntax)...) {
			borrowed[name.Name] = true
		}
	}
	for _, f := range others {
		for _, name := range declarations(f.syntax) {
			if borrowed[name.Name] {
				return fmt.Errorf("%s: this %s hides the one that the generated code needs; "+
					"rename it, or generate into another package with -o", p.fset.Position(name.Pos()), name.Name)
			}
		}
		for _, name := range append(declarations(f.syntax), p.imports(f.syntax)...) {
			if declared[name.Name] {
				return fmt.Errorf("%s: %s is declared here, and the generated code would declare it again; "+
					"give the solver another name with --name", p.fset.Position(name.Pos()), name.Name)
			}
		}
	}
	return nil
}

// declarations lists a file's names in the package's scope, and its methods as Type.Method.
func declarations(syntax *ast.File) []*ast.Ident {
	if syntax == nil {
		return nil
	}
	var names []*ast.Ident
	add := func(idents ...*ast.Ident) {
		for _, ident := range idents {
			if ident.Name != "_" && ident.Name != "init" {
				names = append(names, ident)
			}
		}
	}
	ast.Inspect(syntax, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.File, *ast.GenDecl:
			return true
		case *ast.TypeSpec:
			add(node.Name)
		case *ast.ValueSpec:
			add(node.Names...)
		case *ast.FuncDecl:
			add(identAt(node.Name.Pos(), receiverPrefix(node)+node.Name.Name))
		}
		return false
	})
	return names
}

func receiverPrefix(function *ast.FuncDecl) string {
	if function.Recv.NumFields() == 0 {
		return ""
	}
	return strings.TrimPrefix(types.ExprString(function.Recv.List[0].Type), "*") + "."
}

func (p *Package) imports(syntax *ast.File) []*ast.Ident {
	if syntax == nil {
		return nil
	}
	var names []*ast.Ident
	for _, spec := range syntax.Imports {
		name := spec.Name
		if name == nil {
			name = identAt(spec.Pos(), p.listing.nameAt(strings.Trim(spec.Path.Value, "\"`")))
		}
		names = append(names, name)
	}
	return names
}

// builtinCalls finds uses of min, max and their like, which older packages define for themselves.
func builtinCalls(syntax *ast.File) []*ast.Ident {
	if syntax == nil {
		return nil
	}
	var names []*ast.Ident
	for node := range ast.Preorder(syntax) {
		if call, ok := node.(*ast.CallExpr); ok {
			if name, ok := call.Fun.(*ast.Ident); ok && types.Universe.Lookup(name.Name) != nil {
				names = append(names, name)
			}
		}
	}
	return names
}

func identAt(pos token.Pos, name string) *ast.Ident { return &ast.Ident{NamePos: pos, Name: name} }
