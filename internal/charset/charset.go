// Package charset turns text as editors and spreadsheets save it into UTF-8.
package charset

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// Narrow turns UTF-16 and UTF-32 into UTF-8, and passes on anything else. head is the start of the source.
func Narrow(source *bufio.Reader, head []byte) *bufio.Reader {
	begins := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	wide := func(order binary.ByteOrder, size int) *bufio.Reader {
		return bufio.NewReader(&wideReader{source: source, order: order, size: size})
	}
	// Without a mark, UTF-16 shows in the zero half of each ASCII character.
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case begins("\xff\xfe\x00\x00"):
		return wide(binary.LittleEndian, 4)
	case begins("\x00\x00\xfe\xff"):
		return wide(binary.BigEndian, 4)
	case begins("\xff\xfe"), !begins("\xfe\xff") && zeros[1] > len(head)/8+2*zeros[0]:
		return wide(binary.LittleEndian, 2)
	case begins("\xfe\xff"), zeros[0] > len(head)/8+2*zeros[1]:
		return wide(binary.BigEndian, 2)
	}
	return source
}

// Decode reads a whole file in UTF-8, UTF-16, UTF-32 or Windows-1252.
func Decode(raw []byte) string {
	narrow, _ := io.ReadAll(Narrow(bufio.NewReader(bytes.NewReader(raw)), raw)) // memory does not fail
	return Mend(narrow)
}

// wideReader reads text in units of two or four bytes, and gives UTF-8.
type wideReader struct {
	source *bufio.Reader
	order  binary.ByteOrder
	size   int
	ready  bytes.Buffer
}

func (w *wideReader) Read(into []byte) (int, error) {
	for w.ready.Len() == 0 || w.ready.Len() < len(into) && w.source.Buffered() >= utf8.UTFMax {
		r, err := w.unit()
		if err == nil && utf16.IsSurrogate(r) {
			low, _ := w.unit() // half a pair becomes the replacement character
			r = utf16.DecodeRune(r, low)
		}
		if err != nil {
			return 0, err
		}
		w.ready.WriteRune(r)
	}
	return w.ready.Read(into)
}

func (w *wideReader) unit() (rune, error) {
	raw, err := w.source.Peek(w.size)
	if err != nil {
		return 0, err // a stray last byte, such as a shell's newline, is dropped
	}
	r := rune(w.order.Uint16(raw))
	if w.size == 4 {
		r = rune(w.order.Uint32(raw))
	}
	_, err = w.source.Discard(w.size)
	return r, err
}

// Mend takes each byte that is not valid UTF-8 as Windows-1252, since edited files mix the two.
func Mend(raw []byte) string {
	if utf8.Valid(raw) {
		return string(raw)
	}
	// Windows-1252 differs from the first 256 code points only from 0x80 to 0x9f.
	from80 := []rune("€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ")
	var text strings.Builder
	for len(raw) > 0 {
		r, size := utf8.DecodeRune(raw)
		if size == 1 {
			if r = rune(raw[0]); 0x80 <= r && r < 0xa0 {
				r = from80[r-0x80]
			}
		}
		text.WriteRune(r)
		raw = raw[size:]
	}
	return text.String()
}
