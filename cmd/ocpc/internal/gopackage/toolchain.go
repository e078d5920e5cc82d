package gopackage

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"golang.org/x/tools/go/packages"
)

const module = "github.com/ocpc/ocpc"

// listing is what the go command knows of a folder. It is empty where there is no Go or no module.
type listing struct {
	// path is the import path, and name that of the package under the present build tags.
	path, name string
	// imported has the name of the package at each import path, where Go found it.
	imported map[string]string
	// lacksRuntime is the path of the folder's module if that cannot import the runtime.
	lacksRuntime string
}

func list(dir string) (l listing) {
	dir, _ = filepath.Abs(dir)
	existing := dir
	for _, err := os.Stat(existing); err != nil && existing != filepath.Dir(existing); _, err = os.Stat(existing) {
		existing = filepath.Dir(existing)
	}
	config := &packages.Config{
		Mode: packages.NeedName | packages.NeedImports | packages.NeedDeps | packages.NeedModule,
		Dir:  existing, Env: append(os.Environ(), "GOPROXY=off"),
	}
	loaded, err := packages.Load(config, ".", module+"/runtime/kernel")
	if err != nil {
		return l
	}
	l.imported = map[string]string{}
	hasRuntime := false
	for _, p := range loaded {
		if p.PkgPath == module+"/runtime/kernel" {
			hasRuntime = p.Name != ""
			continue
		}
		below, _ := filepath.Rel(existing, dir)
		if l.path = path.Join(p.PkgPath, filepath.ToSlash(below)); existing == dir {
			l.name = p.Name
		}
		if p.Module != nil {
			l.lacksRuntime = p.Module.Path
		}
		for importPath, dependency := range p.Imports {
			l.imported[importPath] = dependency.Name
		}
	}
	if hasRuntime {
		l.lacksRuntime = ""
	}
	return l
}

var majorVersion = regexp.MustCompile(`[/.]v\d+$`)

// nameAt returns the name of the package with an import path.
func (l listing) nameAt(importPath string) string {
	if name := l.imported[importPath]; name != "" {
		return name
	}
	return strings.TrimPrefix(path.Base(majorVersion.ReplaceAllString(importPath, "")), "go-")
}

// Advice says what else the generated files need in order to compile, or is empty.
func (p *Package) Advice() string {
	if p.listing.lacksRuntime == "" {
		return ""
	}
	return fmt.Sprintf("the module %s cannot import the runtime yet; run: go get %s", p.listing.lacksRuntime, module)
}
