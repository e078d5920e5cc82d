package toolchain

import (
	"bytes"
	"embed"
	"text/template"

	"github.com/ocpc/ocpc/codegen"
	"github.com/ocpc/ocpc/symbolic"
)

// Kind is what a model is compiled to.
type Kind uint8

// The kinds.
const (
	Solver  Kind = iota // a command that takes the flags of "ocpc solve"
	Server              // the other end of the Python package
	Library             // a shared library for C
)

// Program is the source of one of those.
type Program struct {
	Kind Kind
	// Header is a library's, and Name what its functions and files are named after.
	Header []byte
	Name   string
	// main has the files of the main package, and model those of a package within it, if there is one.
	main, model []codegen.File
}

//go:embed templates
var templates embed.FS

func render(name string, data any) ([]byte, error) {
	parsed, err := template.ParseFS(templates, "templates/"+name+".tmpl")
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	err = parsed.Execute(&text, data)
	return text.Bytes(), err
}

// handOut lets the main package have the model. They are apart since a package with cgo can have no Go assembly.
const handOut = `package model

import "github.com/ocpc/ocpc/runtime/kernel"

func Kernels() *kernel.Model { return &ocpSolverModel }
`

// Write returns a model's program.
func Write(kind Kind, derived *symbolic.Model) (p Program, err error) {
	if p.Kind = kind; kind == Solver {
		p.main, err = codegen.Generate(derived, codegen.Options{Command: true})
		return p, err
	}
	if p.model, err = codegen.Generate(derived, codegen.Options{Package: modelPackage, Name: "Solver"}); err != nil {
		return p, err
	}
	var main []byte
	if kind == Server {
		main, err = render("server.go", nil)
	} else {
		main, err = p.writeLibrary(&derived.Layout)
	}
	p.main = []codegen.File{{Suffix: ".go", Content: main}}
	p.model = append(p.model, codegen.File{Suffix: "_out.go", Content: []byte(handOut)})
	return p, err
}
