package toolchain

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/ocpc/ocpc"
	"github.com/ocpc/ocpc/cmd/ocpc/internal/cache"
)

// mainPackage is the folder of the module in which a solver's files appear, and modelPackage is within it.
const mainPackage, modelPackage = "solver", "model"

type sourceFile struct {
	path    string // with slashes
	content []byte
}

// unpackModule returns a folder with the runtime as a module of its own. The
// path is the same for every model, so Go compiles the runtime only once.
func unpackModule(store *cache.Cache) (string, error) {
	files, err := moduleFiles()
	if err != nil {
		return "", err
	}
	var inputs [][]byte
	for _, file := range files {
		inputs = append(inputs, []byte(file.path), file.content)
	}
	return store.Get(cache.NewKey(inputs...), func(dir string) error {
		for _, file := range files {
			target := filepath.Join(dir, filepath.FromSlash(file.path))
			if err := os.MkdirAll(filepath.Dir(target), 0o700); err != nil {
				return err
			}
			if err := os.WriteFile(target, file.content, 0o600); err != nil {
				return err
			}
		}
		return os.MkdirAll(filepath.Join(dir, mainPackage, modelPackage), 0o700) // the assembler runs in both
	})
}

// The runtime needs none of the module's requirements, and without them Go needs no network.
var moduleAndGoLines = regexp.MustCompile(`(?m)^(module|go) .*\n`)

func moduleFiles() ([]sourceFile, error) {
	var files []sourceFile
	err := fs.WalkDir(ocpc.Source(), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && path.Base(name) == "testdata":
			return fs.SkipDir
		case entry.IsDir() || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		content, err := fs.ReadFile(ocpc.Source(), name)
		if name == "go.mod" {
			content = []byte(strings.Join(moduleAndGoLines.FindAllString(string(content), -1), ""))
		}
		files = append(files, sourceFile{name, content})
		return err
	})
	return files, err
}
