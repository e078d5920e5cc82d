// Package pack writes the lists that [kernel.Unpack] and [kernel.Loops] read.
package pack

import (
	"encoding/base64"
	"encoding/binary"
	"math"
	"reflect"
	"regexp"
	"strconv"

	"github.com/ocpc/ocpc/runtime/kernel"
)

// Packer collects sequences.
type Packer struct {
	bytes []byte
	// Texts are those that the packed lists refer to.
	Texts  []string
	places map[string]int
}

// String returns the packed text.
func (p *Packer) String() string { return base64.RawStdEncoding.EncodeToString(p.bytes) }

func (p *Packer) numbers(list ...int64) {
	for _, x := range list {
		p.bytes = binary.AppendVarint(p.bytes, x)
	}
}

// Sequence appends one.
func (p *Packer) Sequence(sequence []int64) {
	// An irregular sequence uses up the search for long periods, which would take quadratic time.
	const shortestRun, shortPeriod, firstEffort, effortPerElement = 3, 16, 1 << 22, 1 << 10
	p.numbers(int64(len(sequence)))
	for i, effort := 0, firstEffort; i < len(sequence); {
		longest := i / 2
		if effort -= longest; effort < 0 {
			effort, longest = effort+longest, min(longest, shortPeriod)
		}
		if period, run := longestRun(sequence, i, longest); run >= shortestRun {
			p.numbers(int64(period), int64(run))
			i, effort = i+run, effort+run*effortPerElement
		} else if p.numbers(0); i == 0 {
			p.numbers(sequence[0])
			i++
		} else {
			p.numbers(sequence[i] - sequence[i-1])
			i++
		}
	}
}

// longestRun finds the period by which the most elements follow from those before them.
func longestRun(sequence []int64, first, longestPeriod int) (best, longest int) {
	for period := 1; period <= longestPeriod && first+longest < len(sequence); period++ {
		follows := func(i int) bool { return sequence[i] == kernel.Extrapolate(sequence, i, period) }
		if !follows(first + longest) {
			continue
		}
		run := 0
		for first+run < len(sequence) && follows(first+run) {
			run++
		}
		if run > longest {
			best, longest = period, run
		}
	}
	return best, longest
}

// List appends the elements of a slice.
func (p *Packer) List(list reflect.Value) { p.column(kernel.ElementsOf(list)) }

var index = regexp.MustCompile(`\[[1-9][0-9]{0,8}\]`)

func (p *Packer) column(column []reflect.Value) {
	if len(column) == 0 {
		return
	}
	kind := column[0].Kind()
	if kind == reflect.Struct {
		for field := range column[0].NumField() {
			p.column(kernel.FieldOf(column, field))
		}
		return
	}
	numbers, indices := make([]int64, len(column)), []int64(nil)
	for i, v := range column {
		switch {
		case kind == reflect.String:
			numbers[i] = p.text(index.ReplaceAllStringFunc(v.String(), func(match string) string {
				x, _ := strconv.ParseInt(match[1:len(match)-1], 10, 64)
				indices = append(indices, x)
				return "[" + kernel.IndexMark + "]"
			}))
		case kind == reflect.Slice:
			numbers[i] = int64(v.Len())
		case v.CanFloat():
			numbers[i] = int64(math.Float64bits(v.Float()))
		case v.CanInt():
			numbers[i] = v.Int()
		case v.CanUint():
			numbers[i] = int64(v.Uint())
		case v.Bool():
			numbers[i] = 1
		}
	}
	switch p.Sequence(numbers); kind {
	case reflect.String:
		p.Sequence(indices)
	case reflect.Slice:
		p.column(kernel.ElementsOf(column...))
	default:
	}
}

func (p *Packer) text(text string) int64 {
	if p.places == nil {
		p.places = map[string]int{}
	}
	if _, found := p.places[text]; !found {
		p.places[text], p.Texts = len(p.Texts), append(p.Texts, text)
	}
	return int64(p.places[text])
}
