// Package jsonio adds to encoding/json what a result needs: objects that keep
// their order, and null for a number that is not finite.
package jsonio

import (
	"bytes"
	"encoding/json"
	"math"
	"strconv"
	"strings"
)

// Writer builds JSON in one pass. With encoding/json, which scans every nested
// marshaler's output again, writing a small result took longer than solving it.
// Each method takes the member's name, which is "" in an array and at the top.
type Writer struct{ Text []byte }

func (w *Writer) name(name string) {
	if n := len(w.Text); n > 0 && w.Text[n-1] != '{' && w.Text[n-1] != '[' {
		w.Text = append(w.Text, ',')
	}
	if name != "" {
		w.Text = append(AppendString(w.Text, name), ':')
	}
}

func (w *Writer) nest(name string, open, end byte, content func()) {
	w.name(name)
	w.Text = append(w.Text, open)
	content()
	w.Text = append(w.Text, end)
}

// Object writes braces around what members writes.
func (w *Writer) Object(name string, members func()) { w.nest(name, '{', '}', members) }

// Array writes brackets around what elements writes.
func (w *Writer) Array(name string, elements func()) { w.nest(name, '[', ']', elements) }

func (w *Writer) raw(name, value string) {
	w.name(name)
	w.Text = append(w.Text, value...)
}

// String writes a string.
func (w *Writer) String(name, value string) {
	w.name(name)
	w.Text = AppendString(w.Text, value)
}

// Int writes a whole number.
func (w *Writer) Int(name string, value int) { w.raw(name, strconv.Itoa(value)) }

// Bool writes true or false.
func (w *Writer) Bool(name string, value bool) { w.raw(name, strconv.FormatBool(value)) }

// Number writes a number.
func (w *Writer) Number(name string, value float64) {
	w.name(name)
	w.Text = AppendNumber(w.Text, value)
}

// Numbers writes an array of numbers.
func (w *Writer) Numbers(name string, values []float64) {
	w.Array(name, func() {
		for _, value := range values {
			w.Number("", value)
		}
	})
}

// AppendNumber adds the shortest text that reads back as exactly x, or null.
func AppendNumber(text []byte, x float64) []byte {
	switch size := math.Abs(x); {
	case math.IsNaN(x) || math.IsInf(x, 0):
		return append(text, "null"...)
	case size != 0 && (size < 1e-6 || size >= 1e21):
		return strconv.AppendFloat(text, x, 'e', -1, 64)
	default:
		return strconv.AppendFloat(text, x, 'f', -1, 64)
	}
}

// AppendString adds a quoted string. It leaves < and > readable.
func AppendString(text []byte, value string) []byte {
	if !strings.ContainsFunc(value, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }) {
		return append(append(append(text, '"'), value...), '"')
	}
	quoted := bytes.NewBuffer(text)
	encoder := json.NewEncoder(quoted)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value) // a string always encodes
	return bytes.TrimSuffix(quoted.Bytes(), []byte("\n"))
}
