package syntax

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ocpc/ocpc/dsl/internal/source"
	"github.com/ocpc/ocpc/runtime/spelling"
)

// longForeignSigns are the signs of several characters that other languages have.
var longForeignSigns = []string{"...", "//", "/*", "&&", "||", "~=", "<>", "=<", "=>", ":=", "+=", "-=", "->", ".'"}

const (
	continuationFix = "a statement continues by itself after an operator or comma, or inside brackets"
	commentFix      = "start a comment with #"
	transposeFix    = "write transpose(A); for xᵀQx write quad(Q, x), and for xᵀy write dot(x, y)"
	bracketFix      = "group with ( ), and index with [ ], as in x^(n + 1) and x[1]"
	textFix         = "write names and words without quotes"
)

// foreignFixes give our spelling of what MATLAB, Python, C or a paper writes.
var foreignFixes = map[string]string{
	"...": continuationFix, "…": "write a range as 1..n",
	"%": commentFix + "; for a remainder write mod(a, b)", "//": commentFix + "; to divide and round down write floor(a/b)", "/*": commentFix,
	"&&": "write and", "&": "write and", "∧": "write and", "||": "write or; for a length write norm(v)", "∨": "write or",
	"|": "write abs(x) for a magnitude, and or between conditions", "‖": "write norm(v)",
	"~=": "write !=", "<>": "write !=", "=<": "write <=", "=>": "write >=",
	"!": "turn the comparison round, as in a >= b for !(a < b)", "~": "turn the comparison round, as in a >= b for ~(a < b)",
	":=": "name a value with let, as in let a = 2*x", "≔": "name a value with let, as in let a = 2*x",
	"+=": "write the next value in full, as in x(k+1) = x + u", "-=": "write the next value in full, as in x(k+1) = x - u",
	"->": "define a function with let, as in let f(a) = a^2",
	".'": transposeFix, "ᵀ": transposeFix, "⊤": transposeFix,
	"@": "write * for the matrix product, and let f(a) = ... for a function", "?": "write if(condition, a, b)",
	"{": bracketFix, "}": bracketFix, "$": "leave out LaTeX's dollar signs",
	`"`: textFix, "“": textFix, "”": textFix, "`": textFix,
	"√": "write sqrt(x)", "∫": "write integral(e)", "∑": "write sum(e for i in 1..n) or sum(e over k)",
	"∂": "write a derivative in time as x'", "°": "angles are in radians: write 30*pi/180",
	"±": "write both limits, as in -1 <= u <= 1", "½": "write 1/2", "″": "add a state for the speed, as in x' = v and v' = u",
}

// latexFixes give our spelling of LaTeX's commands.
var latexFixes = map[string]string{
	"frac": "(a)/(b)", "dfrac": "(a)/(b)", "dot": "x'", "ddot": "x' = v and v' = ...", "cdot": "*", "times": "*", "sqrt": "sqrt(x)",
	"le": "<=", "leq": "<=", "ge": ">=", "geq": ">=", "ne": "!=", "neq": "!=", "infty": "inf",
	"int": "integral(e)", "sum": "sum(e for i in 1..n)", "left": "the bracket alone", "right": "the bracket alone",
	"min": "minimize", "max": "maximize", "begin": "a matrix as [1, 2; 3, 4]",
}

const longestWord = 200

// checkTokens finds what is not of this language, whatever stands around it.
func (ts tokens) checkTokens() *source.Fault {
	for i, t := range ts {
		if t.kind == kindForeign {
			return ts.foreign(i)
		}
		if utf8.RuneCountInString(t.text) > longestWord {
			return source.Faultf(t, "this is longer than %d characters, which is the limit for a name or a number", longestWord)
		}
		if t.kind == kindNumber {
			if _, err := strconv.ParseFloat(t.text, 64); err != nil {
				return source.Faultf(t, "this number is too large").Fixf("the largest is about 1.8e308; for no limit write inf")
			}
		}
		if t.is(",", ";") && ts.at(i+1).is(t.text) {
			return source.Faultf(ts[i+1], "a value is missing before this %s", t.text)
		}
	}
	return ts.checkSpacedSigns()
}

func (ts tokens) foreign(i int) *source.Fault {
	before, t, after := ts.at(i-1), ts[i], ts.at(i+1)
	fault := source.Faultf(t, "%s is not part of the language", t.text)
	switch first := []rune(t.text)[0]; {
	case t.is(`\`) && after.Start == t.End && after.kind != kindEnd && startsName([]rune(after.text)[0]):
		command, _, _ := strings.Cut(after.text, "_")
		spelling, known := latexFixes[command]
		if !known {
			spelling = command + " without the backslash"
		}
		return source.Faultf(t.To(after), `\%s is LaTeX`, command).Fixf("write %s", spelling)
	case t.is(`\`):
		return fault.Fixf(`for M\b write solve(M, b); %s`, continuationFix)
	case t.is(".") && before.is("s") && after.is("t"):
		return needless(before.To(after), "s.t.")
	case t.is(".") && after.is("T"):
		return source.Faultf(t.To(after), ".T is not part of the language").Fixf("%s", transposeFix)
	case t.is(".") && before.kind == kindName && after.kind == kindName:
		return source.Faultf(before.To(after), "a name cannot have a dot in it").Fixf("write %s, without %s.", after.text, before.text)
	case t.is("."):
		return source.Faultf(t, "this point belongs to no number")
	case !unicode.IsGraphic(first) || unicode.IsMark(first) || first == unicode.ReplacementChar:
		return source.Faultf(t, "the character %U is not part of the language", first).Fixf("remove it, and check that the file is plain text")
	}
	return fault.Fixf("%s", foreignFixes[t.text])
}

// checkSpacedSigns refuses [1 -2], which is two elements in MATLAB and would be one here.
func (ts tokens) checkSpacedSigns() *source.Fault {
	type bracket struct {
		suspect   int
		separated bool
	}
	var open []bracket
	for i, t := range ts {
		if t.opens() {
			open = append(open, bracket{separated: !ts.opensList(i)})
		}
		if len(open) == 0 {
			continue
		}
		switch inner := &open[len(open)-1]; {
		case t.is(",", "for"):
			inner.separated = true
		case t.is("+", "-") && ts[i-1].endsOperand() && ts[i-1].End < t.Start && ts.at(i+1).Start == t.End && inner.suspect == 0:
			inner.suspect = i
		case t.closes() && inner.suspect > 0 && !inner.separated:
			sign := ts[inner.suspect]
			return source.Faultf(sign, "this %s could start a new element or continue the last", sign.text).
				Fixf("put commas between elements, as in [1, -2], or a space on both sides of the sign")
		case t.closes():
			open = open[:len(open)-1]
		}
	}
	return nil
}

func needless(at source.Located, words string) *source.Fault {
	return source.Faultf(at, "%q is not needed", words).Fixf("write each constraint on a line of its own")
}

// foreignWords are what other languages start a statement with, and our word for it.
var foreignWords = map[string]string{
	"min": "minimize", "max": "maximize", "minimise": "minimize", "maximise": "maximize", "objective": "minimize", "cost": "minimize",
	"def": "let", "function": "let", "func": "let", "var": "state, control or param", "variable": "state, control or param",
	"input": "control", "parameter": "param", "parameters": "param", "constant": "const", "horizon": "time",
}

// foreignStatement explains a statement that starts with a word that is not ours. It may return nil.
func (ts tokens) foreignStatement() *source.Fault {
	first := ts[0]
	word := strings.ToLower(first.text)
	ours := foreignWords[word]
	if ours == "" {
		ours, _ = spelling.Nearest(first.text, statementWords)
	}
	switch {
	case word == "subject" && ts.at(1).is("to"):
		return needless(first.To(ts[1]), "subject to")
	case word == "import" || word == "from" || word == "using":
		return source.Faultf(first, "a model imports nothing").Fixf("remove the line: functions such as sin and exp are built in")
	case word == "if" || word == "else" || word == "elseif" || word == "elif":
		return source.Faultf(first, "%s is not a statement", word).Fixf("choose between values with if(condition, a, b)")
	case word == "return":
		return source.Faultf(first, "return is not a statement").Fixf("a function is one expression, as in let f(a) = a^2")
	case ours != "":
		return source.Faultf(first, "%s is not a statement", first.text).Fixf("write %s", ours)
	}
	return nil
}
