package textfile

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/ocpc/ocpc/internal/charset"
)

func TestLinesThatArriveByteByByte(t *testing.T) {
	const text = "a𝛑\r\n\r\nb\rc\n\nd"
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	for _, content := range []string{text, wide} {
		r := New("f", iotest.OneByteReader(strings.NewReader(content)))
		var lines []string
		line, err := r.Peek(0)
		for ; err == nil; line, err = r.Peek(0) {
			lines = append(lines, line)
			r.Skip(1)
		}
		if !errors.Is(err, io.EOF) || !slices.Equal(lines, []string{"a𝛑", "", "b", "c", "", "d"}) {
			t.Errorf("got %q, %v", lines, err)
		}
	}
}

func TestEveryByteOfWindows1252(t *testing.T) {
	for b := range 256 {
		want := charmap.Windows1252.DecodeByte(byte(b))
		if got := charset.Mend([]byte{byte(b)}); want != '\ufffd' && got != string(want) {
			t.Errorf("%#x is %q, want %q", b, got, want)
		}
	}
}

func TestALineHasALimit(t *testing.T) {
	_, err := New("f", strings.NewReader("a\n"+strings.Repeat("x", MaxLine+9999))).Peek(1)
	if err == nil || err.Error() != "cannot read f: line 2 is longer than 32 MB" {
		t.Errorf("got %v", err)
	}
}
