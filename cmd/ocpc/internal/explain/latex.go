package explain

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ocpc/ocpc/symbolic"
)

// latex is the notation of LaTeX with amsmath.
type latex struct{}

// greek has the letters for which LaTeX has a command, by that command.
var greek = map[rune]string{
	'α': "alpha", 'β': "beta", 'γ': "gamma", 'δ': "delta", 'ε': "varepsilon", 'ϵ': "epsilon", 'ζ': "zeta", 'η': "eta",
	'θ': "theta", 'ϑ': "vartheta", 'ι': "iota", 'κ': "kappa", 'λ': "lambda", 'μ': "mu", 'ν': "nu", 'ξ': "xi", 'π': "pi",
	'ρ': "rho", 'σ': "sigma", 'ς': "varsigma", 'τ': "tau", 'υ': "upsilon", 'φ': "varphi", 'ϕ': "phi", 'χ': "chi", 'ψ': "psi", 'ω': "omega",
	'Γ': "Gamma", 'Δ': "Delta", 'Θ': "Theta", 'Λ': "Lambda", 'Ξ': "Xi", 'Π': "Pi", 'Σ': "Sigma", 'Υ': "Upsilon",
	'Φ': "Phi", 'Ψ': "Psi", 'Ω': "Omega",
}

var textEscapes = map[rune]string{
	'\\': `\textbackslash{}`, '^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`,
	'{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`, '∂': `\ensuremath{\partial}`,
}

// lastLatin is the end of the alphabets that pdflatex sets without further packages.
const lastLatin = 'ſ'

// escape makes any words safe in text mode.
func escape(words string) string {
	var out strings.Builder
	for _, r := range harmless(words) {
		switch {
		case textEscapes[r] != "":
			out.WriteString(textEscapes[r])
		case greek[r] != "":
			out.WriteString(`\ensuremath{\` + greek[r] + `}`)
		case r > lastLatin:
			fmt.Fprintf(&out, `\ifdefined\Umathcode %c\else[%U]\fi{}`, r, r)
		default:
			out.WriteRune(r)
		}
	}
	return out.String()
}

// word sets a name: a letter as such, the name of a Greek letter as that letter, and last digits as a subscript.
func word(text string, index []int) string {
	stem := strings.TrimRight(text, "0123456789")
	var below []string
	if stem != text {
		below = append(below, text[len(stem):])
	}
	if len(index) > 0 {
		below = append(below, joinIndex(index, ","))
	}
	switch first, size := utf8.DecodeRuneInString(stem); {
	case size == len(stem) && greek[first] != "":
		stem = `\` + greek[first]
	case len(stem) == 1 && stem != "_":
	case stem != "pi" && slices.Contains(slices.Collect(maps.Values(greek)), stem):
		stem = `\` + stem
	default:
		stem = `\textit{` + escape(stem) + `}`
	}
	if len(below) == 0 {
		return stem
	}
	return stem + "_{" + strings.Join(below, ",") + "}"
}

func (latex) name(n name) string {
	if n.subscript == "" {
		return word(n.stem, n.index)
	}
	return word(n.stem, nil) + "_{" + word(n.subscript, n.index) + "}"
}

func (latex) number(x float64) string {
	digits, exponent := decimal(x)
	switch {
	case math.IsInf(x, 0):
		return `\infty`
	case x == math.Pi:
		return `\pi`
	case exponent == "":
		return digits
	}
	return `(` + digits + `\cdot 10^{` + exponent + `})`
}

func (latex) group(inner string) string { return `\left(` + inner + `\right)` }

func (latex) product(factors []string) string {
	var text strings.Builder
	for i, factor := range factors {
		switch {
		case i == 0:
		case unicode.IsDigit(rune(strings.TrimLeft(factor, "{")[0])):
			text.WriteString(` \cdot `)
		default:
			text.WriteString(`\,`)
		}
		text.WriteString(factor)
	}
	return text.String()
}

func (l latex) fraction(above, below []formula) string {
	side := func(factors []formula) string {
		if len(factors) == 1 {
			return factors[0].text
		}
		return multiply(l, factors)
	}
	return `\frac{` + side(above) + `}{` + side(below) + `}`
}

func (l latex) power(base, exponent formula) string {
	return "{" + base.within(l, atomic) + "}^{" + exponent.text + "}"
}

func (l latex) function(op symbolic.Op, args []string) string {
	inner := strings.Join(args, ", ")
	switch op {
	case symbolic.OpSqrt:
		return `\sqrt{` + inner + `}`
	case symbolic.OpAbs:
		return `\left|` + inner + `\right|`
	case symbolic.OpFloor:
		return `\left\lfloor ` + inner + `\right\rfloor`
	case symbolic.OpCeil:
		return `\left\lceil ` + inner + `\right\rceil`
	default:
		return `\operatorname{` + op.String() + `}` + l.group(inner)
	}
}

func (latex) choice(condition, a, b string) string {
	return `\left\{\begin{array}{ll} ` + a + ` & \text{if } ` + condition + ` \\ ` + b + ` & \text{otherwise} \end{array}\right.`
}

var latexSigns = map[string]string{"<=": `\le`, ">=": `\ge`, "==": "=", "!=": `\ne`, "and": `\land`, "or": `\lor`, "not": `\lnot`}

func (latex) sign(text string) string { return cmp.Or(latexSigns[text], text) }

func (latex) aside(text string) string { return `, \quad ` + text }

func (latex) at(name, time string) string { return name + "(" + time + ")" }

func (latex) rate(name string) string {
	stem, subscript, hasSubscript := strings.Cut(name, "_{")
	if hasSubscript {
		return `\dot{` + stem + `}_{` + subscript
	}
	return `\dot{` + stem + `}`
}

func (latex) partial(f, x string) string { return `\frac{\partial ` + f + `}{\partial ` + x + `}` }

func (latex) total(f, time, from, to string, isSum bool) string {
	if isSum {
		return `\sum_{` + from + ` \le ` + time + ` < ` + to + `} ` + f
	}
	return `\int_{` + from + `}^{` + to + `} ` + f + `\,\mathrm{d}` + time
}

// latexWidth is the length of source that about fills a line of the page.
const latexWidth = 150

func (latex) section(words string, lines []typeset, remarks []string) string {
	rows := make([]string, len(lines))
	for i, line := range lines {
		rows[i] = line.left + " &= " + strings.Join(wrap(line.terms, latexWidth), ` \\`+"\n"+`  &\quad `)
		if line.note != "" {
			rows[i] += ` \\` + "\n" + `  &\qquad \text{\small ` + escape(line.note) + `}`
		}
	}
	text := "\n\\subsection*{" + escape(words) + "}\n"
	if len(rows) > 0 {
		text += "\\begin{align*}\n" + strings.Join(rows, ` \\`+"\n") + "\n\\end{align*}\n"
	}
	if len(remarks) > 0 {
		text += escape(strings.Join(remarks, " ")) + "\n"
	}
	return text
}

func (latex) document(words, body string) string {
	return "\\documentclass{article}\n\\usepackage{amsmath}\n\\allowdisplaybreaks\n\\begin{document}\n\\section*{" + escape(words) + "}\n" +
		body + "\n\\end{document}\n"
}
