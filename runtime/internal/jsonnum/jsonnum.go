// Package jsonnum writes floating-point numbers as JSON, which has no word for
// those that are not finite: they become null, and null is read as NaN.
package jsonnum

import (
	"encoding/json"
	"math"
	"strconv"
)

// Append adds the shortest text that reads back as exactly x.
func Append(text []byte, x float64) []byte {
	switch size := math.Abs(x); {
	case math.IsNaN(x) || math.IsInf(x, 0):
		return append(text, "null"...)
	case size != 0 && (size < 1e-6 || size >= 1e21):
		return strconv.AppendFloat(text, x, 'e', -1, 64)
	default:
		return strconv.AppendFloat(text, x, 'f', -1, 64)
	}
}

// Number is one number.
type Number float64

// MarshalJSON implements [json.Marshaler].
func (n Number) MarshalJSON() ([]byte, error) { return Append(nil, float64(n)), nil }

// UnmarshalJSON implements [json.Unmarshaler].
func (n *Number) UnmarshalJSON(text []byte) error {
	*n = Number(math.NaN()) // which null leaves as it is
	return json.Unmarshal(text, (*float64)(n))
}

// List is an array of numbers. An empty one is [], never null.
type List []float64

// AppendTo adds the array to text.
func (l List) AppendTo(text []byte) []byte {
	text = append(text, '[')
	for i, x := range l {
		if i > 0 {
			text = append(text, ',')
		}
		text = Append(text, x)
	}
	return append(text, ']')
}

// MarshalJSON implements [json.Marshaler].
func (l List) MarshalJSON() ([]byte, error) { return l.AppendTo(make([]byte, 0, 2+20*len(l))), nil }

// UnmarshalJSON implements [json.Unmarshaler].
func (l *List) UnmarshalJSON(text []byte) error {
	var numbers []Number
	err := json.Unmarshal(text, &numbers)
	*l = nil
	for _, n := range numbers {
		*l = append(*l, float64(n))
	}
	return err
}
