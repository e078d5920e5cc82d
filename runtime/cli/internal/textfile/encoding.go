package textfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// decoded turns UTF-16 and UTF-32 into UTF-8, and passes on any other text.
func decoded(source *bufio.Reader) (*bufio.Reader, error) {
	if _, err := source.Peek(4); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	head, _ := source.Peek(source.Buffered())
	begins := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	unmarked := func(zeroAt int) bool {
		return len(head) >= 4 && (head[zeroAt] == 0 && head[1-zeroAt] != 0 || head[zeroAt+2] == 0 && head[3-zeroAt] != 0)
	}
	wide := func(order binary.ByteOrder, size int) (*bufio.Reader, error) {
		return bufio.NewReader(&wideReader{source: source, order: order, size: size}), nil
	}
	switch {
	case begins("PK\x03\x04"), begins("\xd0\xcf\x11\xe0"):
		return nil, errors.New("it is a workbook or an archive; save the sheet as CSV")
	case begins("\x1f\x8b"):
		return nil, errors.New("it is compressed; unpack it first")
	case begins("\xff\xfe\x00\x00"):
		return wide(binary.LittleEndian, 4)
	case begins("\x00\x00\xfe\xff"):
		return wide(binary.BigEndian, 4)
	case begins("\xff\xfe"), !begins("\xfe\xff") && unmarked(1):
		return wide(binary.LittleEndian, 2)
	case begins("\xfe\xff"), unmarked(0):
		return wide(binary.BigEndian, 2)
	case bytes.IndexByte(head[:min(len(head), 16)], 0) >= 0:
		return nil, errors.New("it is not text")
	}
	return source, nil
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

// toUTF8 takes each byte that is not valid UTF-8 as Windows-1252, since edited files mix the two.
func toUTF8(raw []byte) string {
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
