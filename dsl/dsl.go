// Package dsl reads .ocp files. [Parse] checks a model and reduces it to a
// [symbolic.Problem], and [Format] puts its text in the canonical layout.
// docs/language.md describes the language.
package dsl

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/ocpc/ocpc/dsl/internal/lower"
	"github.com/ocpc/ocpc/dsl/internal/source"
	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/symbolic"
)

// MaxFileSize is the most bytes that a model's file may have.
const MaxFileSize = 1 << 20

// SettingCheck says what is wrong, if anything, with one of a model's defaults
// for the solver's options, of which this package knows nothing.
type SettingCheck = func(name, value string) error

// Parse reads the model in src. The path names the model and appears in
// diagnostics; it is not opened. The error's text lists every independent
// mistake, ready to show to the author. Warnings come with or without it.
func Parse(path string, src []byte, checks ...SettingCheck) (*symbolic.Problem, []Diagnostic, error) {
	file, err := read(path, src)
	if err != nil {
		return nil, nil, err
	}
	problem, faults, doubts := lower.Lower(file, checks)
	warnings := describe(path, file.Text, doubts, true)
	if len(faults) > 0 {
		return nil, warnings, listing(describe(path, file.Text, faults, false))
	}
	problem.File = filepath.Base(path)
	problem.Name = strings.TrimSuffix(problem.File, filepath.Ext(problem.File))
	return problem, warnings, nil
}

// Format returns the model in src in the canonical layout, as UTF-8 with its
// comments and line breaks kept. It needs correct syntax, but not a complete model.
func Format(path string, src []byte) ([]byte, error) {
	file, err := read(path, src)
	if err != nil {
		return nil, err
	}
	if len(file.Faults) > 0 {
		return nil, listing(describe(path, file.Text, file.Faults, false))
	}
	return []byte(file.Layout()), nil
}

func read(path string, src []byte) (*syntax.File, error) {
	if len(src) > MaxFileSize {
		return nil, fmt.Errorf("%s: the file is larger than %d bytes, which is the limit; give long series with --data",
			printable(path), MaxFileSize)
	}
	text := source.Decode(src)
	if strings.ContainsRune(text.Content, 0) {
		return nil, fmt.Errorf("%s: this is not a text file; save the model as plain text", printable(path))
	}
	return syntax.Parse(text), nil
}
