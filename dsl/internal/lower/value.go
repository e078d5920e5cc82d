package lower

import (
	"fmt"
	"math"
	"slices"

	"github.com/ocpc/ocpc/dsl/internal/source"
	"github.com/ocpc/ocpc/symbolic"
)

// shape is the rows and columns of a matrix. A vector has one column, and a scalar has neither.
type shape struct{ rows, cols int }

func vectorOf(length int) shape { return shape{length, 1} }

func (s shape) isScalar() bool { return s.cols == 0 }

func (s shape) isVector() bool { return s.cols == 1 }

func (s shape) isMatrix() bool { return s.cols > 1 }

func (s shape) size() int {
	if s.isScalar() {
		return 1
	}
	return s.rows * s.cols
}

func (s shape) dimensions() []int {
	switch {
	case s.isScalar():
		return nil
	case s.isVector():
		return []int{s.rows}
	}
	return []int{s.rows, s.cols}
}

func (s shape) String() string {
	switch {
	case s.isScalar():
		return "a scalar"
	case s.isVector():
		return fmt.Sprintf("a vector of %d", s.rows)
	}
	return fmt.Sprintf("a %d×%d matrix", s.rows, s.cols)
}

// value is what an expression stands for. Its elements go by rows, and are never changed once it is shared.
type value struct {
	shape
	elements    []expr
	isCondition bool
}

func scalar(e expr) value { return value{elements: []expr{e}} }

func vector(elements []expr) value { return value{shape: vectorOf(len(elements)), elements: elements} }

// spread returns element i, where a scalar stands for every element.
func (v value) spread(i int) expr {
	if v.isScalar() {
		return v.elements[0]
	}
	return v.elements[i]
}

func (v value) entry(row, col int) expr { return v.elements[row*v.cols+col] }

// with returns a value of the same kind with other elements.
func (v value) with(elements []expr) value {
	v.elements = elements
	return v
}

func (l *lowerer) uses(v value, kinds symbolic.Kind) bool {
	l.spend(len(v.elements) / elementsPerOperation)
	return slices.ContainsFunc(v.elements, func(e expr) bool { return l.g.Uses(e, kinds) })
}

// constants returns the numbers that v holds, if that is all it holds.
func (l *lowerer) constants(v value) (numbers []float64, ok bool) {
	if l.uses(v, anyKind) {
		return nil, false
	}
	numbers = make([]float64, len(v.elements))
	for i, e := range v.elements {
		numbers[i], _ = l.g.Value(e)
	}
	return numbers, true
}

// operand is a value with the text that it came from.
type operand struct {
	value
	source.Span
}

// commonShape is the shape of operands that are taken element by element.
func (l *lowerer) commonShape(operands ...operand) shape {
	widest := operands[0]
	for _, o := range operands[1:] {
		switch {
		case widest.isScalar():
			widest = o
		case !o.isScalar() && o.shape != widest.shape:
			panic(l.fail(l.mismatch(widest.To(o), "the sizes differ", widest, o)))
		}
	}
	return widest.shape
}

func (l *lowerer) mismatch(at located, cause string, a, b operand) *source.Fault {
	return faultf(at, "%s: %s is %s, and %s is %s", cause, l.quote(a), a.shape, l.quote(b), b.shape)
}

// elementwise applies f to each element of the operands, spreading scalars.
func (l *lowerer) elementwise(f func(args []expr) expr, operands ...operand) value {
	result := l.allot(operands[0], l.commonShape(operands...))
	args := make([]expr, len(operands))
	for i := range result.elements {
		for j, o := range operands {
			args[j] = o.spread(i)
		}
		result.elements[i] = f(args)
	}
	return result
}

func (l *lowerer) mapped(op symbolic.Op, operands ...operand) value {
	return l.elementwise(func(args []expr) expr { return l.apply(op, args...) }, operands...)
}

// single returns the one element of an operand. what names its role.
func (l *lowerer) single(o operand, what string) expr {
	if o.size() != 1 {
		panic(l.fail(faultf(o, "%s must be a scalar, but %s is %s", what, l.quote(o), o.shape)))
	}
	return o.elements[0]
}

// wholeSlack forgives the rounding in a count such as 0.3/0.1.
const wholeSlack = 1e-9

// whole returns the whole number that an operand is.
func (l *lowerer) whole(o operand, what string) int {
	l.single(o, what)
	l.allowOnly(o, 0, what, "only numbers and consts may be used here")
	x, _ := l.g.Value(o.elements[0])
	if !(math.Abs(x) <= math.MaxInt32) {
		panic(l.fail(faultf(o, "%s is %g, which is out of range", what, x)))
	}
	if math.Abs(x-math.Round(x)) > wholeSlack {
		panic(l.fail(faultf(o, "%s must be a whole number, not %g", what, x)))
	}
	return int(math.Round(x))
}

// count returns a whole number from 1 to most.
func (l *lowerer) count(o operand, what string, most int) int {
	n := l.whole(o, what)
	if n < 1 || n > most {
		panic(l.fail(faultf(o, "%s must be from 1 to %d, not %d", what, most, n)))
	}
	return n
}

// fit returns v's element for each element of a target.
func (l *lowerer) fit(target, v operand) []expr {
	if !v.isScalar() && v.shape != target.shape && (v.size() != 1 || target.size() != 1) {
		panic(l.fail(l.mismatch(v, "the sizes differ", target, v)))
	}
	fitted := l.allot(v, target.shape).elements
	for i := range fitted {
		fitted[i] = v.spread(i)
	}
	return fitted
}
