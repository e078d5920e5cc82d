package gopackage

import (
	"go/ast"
	"slices"
	"strings"
)

// laterEndings end the names that release 1 did not generate, and that a program may therefore have taken for itself.
var laterEndings = []string{"Lets", ".Step", ".Prepare", ".Feedback"}

// yieldNames gives an underscore to each of those that the package's other files declare, so that they go on compiling.
func (p *Package) yieldNames(added, others []file) {
	taken := map[string]bool{}
	for _, f := range others {
		for _, name := range append(declarations(f.syntax), p.imports(f.syntax)...) {
			taken[name.Name] = true
		}
	}
	for i, f := range added {
		for _, name := range declarations(f.syntax) {
			if !taken[name.Name] || !slices.ContainsFunc(laterEndings, func(ending string) bool { return strings.HasSuffix(name.Name, ending) }) {
				continue
			}
			suffix := "_"
			for taken[name.Name+suffix] {
				suffix += "_"
			}
			added[i] = p.lengthen(added[i], name.Name, suffix)
		}
	}
}

// lengthen adds a suffix to a method where it is declared, or to any other name wherever it stands.
func (p *Package) lengthen(f file, name, suffix string) file {
	var content []byte
	done := 0
	for node := range ast.Preorder(f.syntax) {
		ident, _ := node.(*ast.Ident)
		if function, is := node.(*ast.FuncDecl); is && function.Recv != nil && receiverPrefix(function)+function.Name.Name == name {
			ident = function.Name
		} else if ident == nil || ident.Name != name {
			continue
		}
		end := p.fset.Position(ident.End()).Offset
		content, done = append(append(content, f.content[done:end]...), suffix...), end
	}
	return p.parse(f.name, append(content, f.content[done:]...))
}
