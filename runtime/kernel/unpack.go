package kernel

import (
	"encoding/base64"
	"encoding/binary"
	"math"
	"reflect"
	"strconv"
	"strings"
)

// A large model's lists are packed, so that what is regular takes the same room at any length.
//
// A packed text is varints in base 64. They make sequences, each its length and then pieces. A piece is 0
// and a number's difference from the one before, or a period and how many numbers go on as [Extrapolate] says.

// Extrapolate returns element i of a sequence in which the elements a period apart lie on a line.
func Extrapolate(sequence []int64, i, period int) int64 {
	return 2*sequence[i-period] - sequence[i-2*period]
}

// IndexMark stands in a packed list's texts for an index, such as that of x[7].
const IndexMark = "\x00"

type unpacker struct {
	rest  []byte
	texts []string
}

func newUnpacker(packed string, texts []string) *unpacker {
	bytes, err := base64.RawStdEncoding.DecodeString(packed)
	if err != nil {
		panic("a generated file is damaged; run ocpc gen again")
	}
	return &unpacker{bytes, texts}
}

func (u *unpacker) number() int64 {
	x, length := binary.Varint(u.rest)
	u.rest = u.rest[length:]
	return x
}

func (u *unpacker) sequence() []int64 {
	sequence := make([]int64, u.number())
	for i := 0; i < len(sequence); {
		period, x := int(u.number()), u.number()
		if period == 0 {
			if sequence[i] = x; i > 0 {
				sequence[i] += sequence[i-1]
			}
			i++
			continue
		}
		for past := i + int(x); i < past; i++ {
			sequence[i] = Extrapolate(sequence, i, period)
		}
	}
	return sequence
}

// Unpack returns a list of some length. Each field of its elements is a sequence; a text is its place among
// the texts, followed by a sequence of the indices in them; lists are their lengths, followed by all their elements.
func Unpack[T any](length int, packed string, texts ...string) []T {
	list := make([]T, length)
	newUnpacker(packed, texts).fill(ElementsOf(reflect.ValueOf(list)))
	return list
}

// ElementsOf returns those of some slices, end to end.
func ElementsOf(lists ...reflect.Value) (elements []reflect.Value) {
	for _, list := range lists {
		for i := range list.Len() {
			elements = append(elements, list.Index(i))
		}
	}
	return elements
}

// FieldOf returns one field of some structs.
func FieldOf(structs []reflect.Value, field int) []reflect.Value {
	column := make([]reflect.Value, len(structs))
	for i, s := range structs {
		column[i] = s.Field(field)
	}
	return column
}

func (u *unpacker) fill(column []reflect.Value) {
	if len(column) == 0 {
		return
	}
	kind := column[0].Kind()
	if kind == reflect.Struct {
		for field := range column[0].NumField() {
			u.fill(FieldOf(column, field))
		}
		return
	}
	numbers, indices := u.sequence(), []int64(nil)
	if kind == reflect.String {
		indices = u.sequence()
	}
	for i, x := range numbers {
		switch v := column[i]; {
		case kind == reflect.String:
			text := u.texts[x]
			for ; strings.Contains(text, IndexMark); indices = indices[1:] {
				text = strings.Replace(text, IndexMark, strconv.FormatInt(indices[0], 10), 1)
			}
			v.SetString(text)
		case kind == reflect.Slice && x > 0:
			v.Set(reflect.MakeSlice(v.Type(), int(x), int(x)))
		case kind == reflect.Bool:
			v.SetBool(x != 0)
		case v.CanFloat():
			v.SetFloat(math.Float64frombits(uint64(x)))
		case v.CanInt():
			v.SetInt(x)
		case v.CanUint():
			v.SetUint(uint64(x))
		}
	}
	if kind == reflect.Slice {
		u.fill(ElementsOf(column...))
	}
}
