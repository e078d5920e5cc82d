// Package textfile reads text as editors and spreadsheets save it: in UTF-8,
// UTF-16, UTF-32 or Windows-1252, with any line ending. It never reads further
// ahead than it is asked to, so that a slow pipe holds nothing up.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/ocpc/ocpc/internal/charset"
)

// MaxLine is the most bytes in a line.
const MaxLine = 32 << 20

// Reader hands out a file's lines in UTF-8.
type Reader struct {
	// Name is what messages call the file.
	Name string

	source  io.ReadCloser
	text    *bufio.Reader // nil until the encoding is known
	ahead   []string
	skipped int
	afterCR bool
	err     error
}

// Open opens a path, or stdin for "-".
func Open(path string, stdin io.Reader) (*Reader, error) {
	if path == "-" {
		return New("standard input", stdin), nil
	}
	file, err := os.Open(path)
	r := &Reader{Name: path, source: file}
	return r, r.explain(err)
}

// New reads from a source that the caller closes.
func New(name string, source io.Reader) *Reader {
	return &Reader{Name: name, source: io.NopCloser(source)}
}

// Close closes the file.
func (r *Reader) Close() { _ = r.source.Close() }

// Peek returns the line i lines ahead, or [io.EOF].
func (r *Reader) Peek(i int) (string, error) {
	for len(r.ahead) <= i {
		if r.err != nil {
			return "", r.err
		}
		line, err := r.readLine()
		r.err = r.explain(err)
		if err == nil || errors.Is(err, io.EOF) && len(line) > 0 {
			r.ahead = append(r.ahead, clean(line))
		}
	}
	return r.ahead[i], nil
}

// Number is that of the line i lines ahead, from 1.
func (r *Reader) Number(i int) int { return r.skipped + i + 1 }

// Skip moves past lines that were peeked at.
func (r *Reader) Skip(lines int) {
	r.ahead = r.ahead[lines:]
	r.skipped += lines
}

// All returns the whole text of a new reader, however long its lines.
func (r *Reader) All() (string, error) {
	if err := r.start(); err != nil {
		return "", r.explain(err)
	}
	text, err := io.ReadAll(r.text)
	return clean(text), r.explain(err)
}

func (r *Reader) start() (err error) {
	if r.text == nil {
		r.text, err = decoded(bufio.NewReader(r.source))
	}
	return err
}

// decoded refuses the files that are plainly no text.
func decoded(source *bufio.Reader) (*bufio.Reader, error) {
	if _, err := source.Peek(4); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	head, _ := source.Peek(source.Buffered())
	begins := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch text := charset.Narrow(source, head); {
	case begins("PK\x03\x04"):
		return nil, errors.New(`it is a workbook or an archive; "ocpc solve" reads .xlsx files, and a built solver needs the sheet saved as CSV`)
	case begins("\xd0\xcf\x11\xe0"):
		return nil, errors.New("it is a workbook in the old format, or has a password; save the sheet as CSV")
	case begins("\x1f\x8b"):
		return nil, errors.New("it is compressed; unpack it first")
	case text == source && bytes.IndexByte(head[:min(len(head), 16)], 0) >= 0:
		return nil, errors.New("it is not text")
	default:
		return text, nil
	}
}

func (r *Reader) readLine() (line []byte, err error) {
	if err := r.start(); err != nil {
		return nil, err
	}
	for len(line) <= MaxLine {
		if _, err := r.text.Peek(1); err != nil {
			return line, err
		}
		chunk, _ := r.text.Peek(r.text.Buffered())
		used, ended := len(chunk), false
		switch end := bytes.IndexAny(chunk, "\r\n"); {
		case r.afterCR && chunk[0] == '\n':
			used = 1
		case end >= 0:
			line, used, ended = append(line, chunk[:end]...), end+1, true
		default:
			line = append(line, chunk...)
		}
		r.afterCR = chunk[used-1] == '\r'
		_, _ = r.text.Discard(used) // these bytes are in the buffer
		if ended {
			return line, nil
		}
	}
	return nil, fmt.Errorf("line %d is longer than %d MB", r.Number(len(r.ahead)), MaxLine>>20)
}

// clean also drops a byte-order mark, which joining files leaves in the middle
// too, and the end-of-file mark of DOS.
func clean(line []byte) string { return strings.Trim(charset.Mend(line), "\ufeff\x1a") }

func (r *Reader) explain(err error) error {
	if err == nil || errors.Is(err, io.EOF) {
		return err
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot read %s: %w", r.Name, err)
}
