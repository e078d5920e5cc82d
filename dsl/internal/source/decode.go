package source

import (
	"strings"

	"github.com/ocpc/ocpc/internal/charset"
)

// Decode reads UTF-8, UTF-16, UTF-32 or Windows-1252, with any line endings.
func Decode(raw []byte) *Text {
	const byteOrderMark, endOfFileMark = "\ufeff", "\x1a"
	plain := strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\u0085", "\n", "\u2028", "\n", "\u2029", "\n", byteOrderMark, "")
	return newText(strings.TrimSuffix(plain.Replace(charset.Decode(raw)), endOfFileMark))
}
