package explain

import (
	"strconv"
	"strings"
	"unicode"

	"github.com/ocpc/ocpc/symbolic"
)

// name is a symbol such as q[2] or λ_q[2], in no notation yet.
type name struct {
	stem      string
	subscript string // a name, or empty
	index     []int  // from 1
}

// notation is how mathematics is written down. Strings are already in it, unless they are called words.
type notation interface {
	name(n name) string
	number(x float64) string
	group(inner string) string
	product(factors []string) string
	// fraction takes the factors above and below the line.
	fraction(above, below []formula) string
	power(base, exponent formula) string
	function(op symbolic.Op, args []string) string
	choice(condition, a, b string) string
	// sign spells an operator or relation of the model's language.
	sign(text string) string

	// aside sets a further condition after an equation.
	aside(text string) string
	at(name, time string) string
	rate(name string) string
	partial(f, x string) string
	// total is the integral of f over the horizon, or its sum over the steps.
	total(f, time, from, to string, isSum bool) string

	section(words string, lines []typeset, remarks []string) string
	document(words, body string) string
}

// binding is how tightly the outermost operator of a formula holds.
type binding int

const (
	loose binding = iota // a condition
	additive
	multiplicative
	raised
	atomic
)

type formula struct {
	text string
	binding
}

// within returns the formula for a place that needs the given binding.
func (f formula) within(n notation, needed binding) string {
	if f.binding < needed {
		return n.group(f.text)
	}
	return f.text
}

func multiply(n notation, factors []formula) string {
	texts := make([]string, len(factors))
	for i, f := range factors {
		texts[i] = f.within(n, multiplicative)
	}
	return n.product(texts)
}

// significantDigits is enough to show a model's own numbers, and hides the rounding in derived ones.
const significantDigits = 9

// decimal splits a finite number into its digits and, if it needs one, a power of ten.
func decimal(x float64) (digits, exponent string) {
	digits, exponent, _ = strings.Cut(strconv.FormatFloat(x, 'g', significantDigits, 64), "e")
	if power, err := strconv.Atoi(exponent); err == nil {
		exponent = strconv.Itoa(power)
	}
	return digits, exponent
}

func joinIndex(index []int, separator string) string {
	texts := make([]string, len(index))
	for i, n := range index {
		texts[i] = strconv.Itoa(n)
	}
	return strings.Join(texts, separator)
}

// harmless keeps a file's name or a label from steering a terminal or starting a new line.
func harmless(words string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, words)
}
