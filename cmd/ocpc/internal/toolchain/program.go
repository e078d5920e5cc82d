package toolchain

import (
	"github.com/ocpc/ocpc/codegen"
	"github.com/ocpc/ocpc/symbolic"
)

// Kind is what a model is compiled to.
type Kind uint8

// The kinds.
const (
	Solver Kind = iota // a command that takes the flags of "ocpc solve"
)

// Program is the source of one of those.
type Program struct {
	Kind Kind
	// main has the files of the main package, and model those of a package beside it, if there is one.
	main, model []codegen.File
}

// Write returns a model's program.
func Write(kind Kind, derived *symbolic.Model) (Program, error) {
	files, err := codegen.Generate(derived, codegen.Options{Command: true})
	return Program{Kind: kind, main: files}, err
}
