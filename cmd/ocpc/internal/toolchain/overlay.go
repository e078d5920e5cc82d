package toolchain

import (
	"encoding/json"
	"os"
	"path/filepath"

	"github.com/ocpc/ocpc/codegen"
)

// overlay tells Go to see files in a folder that does not have them, which concurrent builds can then share.
type overlay struct{ Replace map[string]string }

// add saves the files as stem plus their suffixes, to be seen in dir.
func (o overlay) add(stem, dir string, files []codegen.File) error {
	for _, file := range files {
		o.Replace[filepath.Join(dir, "model_ocp"+file.Suffix)] = stem + file.Suffix
		if err := os.WriteFile(stem+file.Suffix, file.Content, 0o600); err != nil {
			return err
		}
	}
	return nil
}

// write adds the last files, and returns the path of the overlay's own.
func (o overlay) write(stem, dir string, files []codegen.File) (string, error) {
	if err := o.add(stem, dir, files); err != nil {
		return "", err
	}
	content, err := json.Marshal(o)
	if err != nil {
		return "", err
	}
	path := stem + ".json"
	return path, os.WriteFile(path, content, 0o600)
}

// WriteOverlay saves the files as stem plus their suffixes, and returns a file that tells Go to see them in dir.
func WriteOverlay(stem, dir string, files []codegen.File) (string, error) {
	return overlay{map[string]string{}}.write(stem, dir, files)
}

func (p Program) writeOverlay(scratch, dir string) (string, error) {
	o := overlay{map[string]string{}}
	if err := o.add(filepath.Join(scratch, "kernels_ocp"), filepath.Join(dir, modelPackage), p.model); err != nil {
		return "", err
	}
	return o.write(filepath.Join(scratch, "model_ocp"), dir, p.main)
}
