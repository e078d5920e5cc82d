// Package atomicfile replaces files all at once, so that a reader or a crash
// never meets half of one.
package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

// File is content on its way to a path.
type File struct {
	file *os.File
	path string
	// target is what Commit replaces. It is empty for a device or a pipe, which is written directly.
	target string
	// whole is set once all the content is on the disk.
	whole bool
}

// Create starts a file. What is at the path stays there until [File.Commit].
func Create(path string) (*File, error) {
	f := &File{path: path}
	earlier, err := os.Stat(path)
	switch {
	case err == nil && earlier.IsDir():
		return nil, f.explain(errors.New("it is a folder"))
	case err == nil && isStream(path, earlier):
		f.file, err = os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		return f, f.explain(err)
	case err == nil && earlier.Mode().Perm()&0o200 == 0:
		return nil, f.explain(errors.New("it is read-only"))
	}
	f.target = followLinks(path)
	temporary := filepath.Join(filepath.Dir(f.target), fmt.Sprintf(".ocpc-%016x.tmp", rand.Uint64()))
	f.file, err = os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("there is no folder %s", filepath.Dir(f.target))
	}
	if err != nil {
		return nil, f.explain(err)
	}
	if earlier != nil {
		_ = f.file.Chmod(earlier.Mode().Perm()) // some file systems have no modes
	}
	return f, nil
}

// isStream also counts /dev/stdout where the shell has pointed that at a file.
func isStream(path string, info fs.FileInfo) bool {
	return !info.Mode().IsRegular() || strings.HasPrefix(path, "/dev/std") || strings.HasPrefix(path, "/dev/fd/")
}

func followLinks(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

// Write adds to the content.
func (f *File) Write(content []byte) (int, error) {
	n, err := f.file.Write(content)
	return n, f.explain(err)
}

// Commit puts the content in place.
func (f *File) Commit() error {
	if f.target == "" {
		return f.explain(f.file.Close())
	}
	if err := errors.Join(f.file.Sync(), f.file.Close()); err != nil {
		return f.explain(err)
	}
	f.whole = true
	return f.explain(os.Rename(f.file.Name(), f.target))
}

// CommitOrKeep is [File.Commit] for what took long to compute. If the target cannot be
// replaced, as while a spreadsheet on Windows has it open, the content stays under another name.
func (f *File) CommitOrKeep() error {
	err := f.Commit()
	if err == nil || !f.whole {
		return err
	}
	extension := filepath.Ext(f.target)
	for n := 2; n < 100; n++ {
		other := fmt.Sprintf("%s-%d%s", strings.TrimSuffix(f.target, extension), n, extension)
		if _, missing := os.Lstat(other); missing != nil && os.Rename(f.file.Name(), other) == nil {
			return fmt.Errorf("%w; the result is in %s instead", err, other)
		}
	}
	return err
}

// Redirect makes the content go to another path in the same folder.
func (f *File) Redirect(path string) {
	if f.target != "" && path != f.path {
		f.path, f.target = path, followLinks(path)
	}
}

// Discard drops the content unless it was committed. It is meant to be deferred.
func (f *File) Discard() {
	_ = f.file.Close()
	if f.target != "" {
		_ = os.Remove(f.file.Name())
	}
}

// explain names the user's path, not the temporary one.
func (f *File) explain(err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	} else if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		err = linkErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", f.path, err)
}

// Write replaces the file at a path.
func Write(path string, content []byte) error { return write(path, content, (*File).Commit) }

// WriteOrKeep is [Write] with [File.CommitOrKeep].
func WriteOrKeep(path string, content []byte) error {
	return write(path, content, (*File).CommitOrKeep)
}

func write(path string, content []byte, commit func(*File) error) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	defer f.Discard()
	if _, err := f.Write(content); err != nil {
		return err
	}
	return commit(f)
}

// Probe returns the error that writing to a path would meet, before the work is done.
func Probe(path string) error {
	if info, err := os.Stat(path); err == nil && !info.IsDir() && isStream(path, info) {
		return nil // opening and closing a pipe would end its reader's input
	}
	f, err := Create(path)
	if err == nil {
		f.Discard()
	}
	return err
}
