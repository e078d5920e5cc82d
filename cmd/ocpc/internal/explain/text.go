package explain

import (
	"math"
	"strings"
	"unicode/utf8"

	"github.com/ocpc/ocpc/symbolic"
)

// plainText is the notation of the model's language.
type plainText struct{}

func (plainText) name(n name) string {
	text := n.stem
	if n.subscript != "" {
		text += "_" + n.subscript
	}
	if len(n.index) > 0 {
		text += "[" + joinIndex(n.index, ", ") + "]"
	}
	return text
}

func (plainText) number(x float64) string {
	if math.IsInf(x, 0) {
		return "inf"
	}
	if x == math.Pi {
		return "pi"
	}
	digits, exponent := decimal(x)
	if exponent == "" {
		return digits
	}
	return digits + "e" + exponent
}

func (plainText) group(inner string) string { return "(" + inner + ")" }

func (plainText) product(factors []string) string { return strings.Join(factors, "*") }

func (t plainText) fraction(above, below []formula) string {
	if len(below) == 1 {
		return multiply(t, above) + "/" + below[0].within(t, raised)
	}
	return multiply(t, above) + "/" + t.group(multiply(t, below))
}

func (t plainText) power(base, exponent formula) string {
	return base.within(t, atomic) + "^" + exponent.within(t, atomic)
}

func (t plainText) function(op symbolic.Op, args []string) string {
	return op.String() + t.group(strings.Join(args, ", "))
}

func (plainText) choice(condition, a, b string) string {
	return "if(" + condition + ", " + a + ", " + b + ")"
}

func (plainText) sign(text string) string { return text }

func (plainText) aside(text string) string { return ",  " + text }

func (t plainText) at(name, time string) string { return name + t.group(time) }

func (plainText) rate(name string) string { return name + "'" }

func (plainText) partial(f, x string) string { return "∂" + f + "/∂" + x }

func (plainText) total(f, time, _, _ string, isSum bool) string {
	if isSum {
		return "sum(" + f + " over " + time + ")"
	}
	return "integral(" + f + ")"
}

// textWidth is the length of line to aim for.
const textWidth = 100

func (plainText) section(words string, lines []typeset, remarks []string) string {
	var out strings.Builder
	out.WriteString("\n" + harmless(words) + "\n")
	for _, line := range lines {
		lead := "  " + line.left + " = "
		indent := utf8.RuneCountInString(lead)
		out.WriteString(lead + strings.Join(wrap(line.terms, max(textWidth-indent, textWidth/2)), "\n"+strings.Repeat(" ", indent)))
		if line.note != "" {
			out.WriteString("    # " + harmless(line.note))
		}
		out.WriteString("\n")
	}
	for _, remark := range remarks {
		out.WriteString("  " + strings.Join(wrap(strings.Fields(harmless(remark)), textWidth), "\n  ") + "\n")
	}
	return out.String()
}

func (plainText) document(words, body string) string { return harmless(words) + "\n" + body }
