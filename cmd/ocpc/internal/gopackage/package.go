// Package gopackage fits generated files into the Go package of a folder. It asks
// the go command about build tags and import paths, and otherwise reads source
// only, so it works without Go, and while the package cannot compile for want of those very files.
package gopackage

import (
	"bytes"
	"errors"
	"go/ast"
	"go/build/constraint"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/ocpc/ocpc/codegen"
)

// Package is the source in one folder.
type Package struct {
	dir     string
	fset    *token.FileSet
	files   []file
	listing listing
}

type file struct {
	name      string
	content   []byte
	generated bool      // by ocpc
	syntax    *ast.File // nil for assembly and for what is no part of the package
}

// Load reads the Go and assembly files of a folder, which need not exist.
func Load(dir string) (*Package, error) {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	p := &Package{dir: dir, fset: token.NewFileSet(), listing: list(dir)}
	for _, entry := range entries {
		name := entry.Name()
		if ext := filepath.Ext(name); ext != ".go" && ext != ".s" {
			continue
		}
		// A file that cannot be read counts as somebody else's.
		content, _ := os.ReadFile(filepath.Join(dir, name))
		p.files = append(p.files, p.parse(name, content))
	}
	return p, nil
}

func (p *Package) parse(name string, content []byte) file {
	f := file{name: name, content: content, generated: bytes.HasPrefix(content, []byte(codegen.Header))}
	if filepath.Ext(name) != ".go" || name[0] == '_' || name[0] == '.' {
		return f
	}
	// After a syntax error, what was parsed is still of use.
	syntax, _ := parser.ParseFile(p.fset, filepath.Join(p.dir, name), content, parser.ParseComments|parser.SkipObjectResolution)
	if syntax == nil || syntax.Name.Name == "" || buildConstraint(syntax) == "ignore" {
		return f
	}
	if built := p.listing.name; built != "" && syntax.Name.Name != built && buildConstraint(syntax) != "" {
		return f // its tag keeps it out of this package
	}
	if !strings.HasSuffix(name, "_test.go") || !strings.HasSuffix(syntax.Name.Name, "_test") {
		f.syntax = syntax
	}
	return f
}

func buildConstraint(syntax *ast.File) string {
	for _, group := range syntax.Comments {
		for _, comment := range group.List {
			if expr, err := constraint.Parse(comment.Text); err == nil && comment.Pos() < syntax.Package {
				return expr.String()
			}
		}
	}
	return ""
}

// Name returns the package's name, and whether a file that ocpc did not generate fixes it.
// A folder with no Go in it gives its own name, or main if that will not do.
func (p *Package) Name() (name string, fixed bool) {
	for _, f := range p.files {
		switch {
		case f.syntax == nil:
		case f.generated:
			name = f.syntax.Name.Name
		case buildConstraint(f.syntax) == "" || f.syntax.Name.Name == p.listing.name:
			return f.syntax.Name.Name, true
		case name == "" && p.listing.path == "":
			name = f.syntax.Name.Name
		}
	}
	if name != "" {
		return name, false
	}
	dir, _ := filepath.Abs(p.dir)
	base := filepath.Base(dir)
	if majorVersion.MatchString(p.listing.path) {
		base = p.listing.nameAt(p.listing.path)
	}
	name = strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, base)
	if !token.IsIdentifier(name) {
		name = "main"
	}
	return name, false
}

// UsesCgo reports whether a file imports "C", which rules out Go assembly.
func (p *Package) UsesCgo() bool {
	return slices.ContainsFunc(p.files, func(f file) bool {
		return f.syntax != nil &&
			slices.ContainsFunc(f.syntax.Imports, func(spec *ast.ImportSpec) bool { return spec.Path.Value == `"C"` })
	})
}
