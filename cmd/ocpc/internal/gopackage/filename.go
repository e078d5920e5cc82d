package gopackage

import (
	"go/build"
	"io"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Stem returns the name, without ".go", of the file generated for a model. It
// leaves out what would make Go skip the file or refuse it in a module.
func Stem(model string) string {
	name := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || '0' <= r && r <= '9' || r == '-' || r == ' ' {
			return r
		}
		return '_'
	}, norm.NFC.String(model))
	if name = strings.TrimLeft(name, "_- "); name == "" {
		name = "model"
	}
	return name + "_ocp"
}

// AlwaysBuilt reports whether Go compiles stem.go into its package on every
// system. If not, files named after it would be compiled without it.
func AlwaysBuilt(stem string) bool {
	noSystem := build.Context{OpenFile: func(string) (io.ReadCloser, error) {
		return io.NopCloser(strings.NewReader("package p")), nil
	}}
	match, err := noSystem.MatchFile(".", stem+".go")
	return err == nil && match && !strings.HasSuffix(stem, "_test")
}
