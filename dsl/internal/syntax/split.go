package syntax

import (
	"slices"

	"github.com/ocpc/ocpc/dsl/internal/source"
)

// maxNesting is how deep brackets and powers may nest.
const maxNesting = 200

// statementEnd returns the index of the newline that ends the statement that starts at token 0.
func (ts tokens) statementEnd() int {
	// If a bracket is never closed, the statement ends where it would without brackets.
	depth, unbracketed := 0, -1
	var last token
	for i, t := range ts {
		switch {
		case t.opens():
			depth++
		case t.closes():
			depth--
		case t.kind == kindNewline:
			complete := !last.continues()
			if complete && depth <= 0 {
				return i
			}
			// No statement has a statement word inside, so one is a sure place to start afresh.
			fresh := i == len(ts)-1 || ts[i+1].is(statementWords...)
			if unbracketed < 0 && (fresh || complete && !last.opens() && !last.is(";")) {
				unbracketed = i
			}
			if fresh {
				return unbracketed
			}
		}
		if t.isCode() {
			last = t
		}
	}
	return len(ts) - 1
}

// code returns a statement's tokens without comments, line breaks and idle punctuation.
func (ts tokens) code() tokens {
	code := slices.DeleteFunc(slices.Clone(ts), func(t token) bool { return !t.isCode() })
	for len(code) > 0 && code[len(code)-1].is(";") {
		code = code[:len(code)-1]
	}
	if code.at(0).kind == kindName && code.at(1).is(":") {
		code[0].kind = kindLabel
	}
	if code.at(0).is("phase", "algebraic") && code.at(1).kind == kindName {
		code[0].kind = kindKeyword
	} else if code.at(0).is("time") && code.at(2).is("at") {
		code[2].kind = kindKeyword
	}
	for i := range code {
		if code[i].is("+") && code.at(i+1).is(")") && code.at(i-1).endsOperand() && code.at(code.enclosing(i)-1).endsOperand() {
			code[i].kind = kindAfter
		}
	}
	code.space()
	return code
}

// checkBrackets finds brackets that do not pair, and nesting that would exhaust the parser's stack.
func (ts tokens) checkBrackets() *source.Fault {
	type level struct {
		bracket token
		outer   int // the nesting outside the bracket
	}
	var open []level
	base, nesting := 0, 0
	for i, t := range ts {
		switch {
		case t.opens():
			open = append(open, level{t, nesting})
			nesting++
			base = nesting
		case t.closes() && len(open) == 0:
			return source.Faultf(t, "this %s closes no bracket", t.text).Fixf("remove it, or add the opening bracket")
		case t.closes():
			inner := open[len(open)-1]
			if want := closerOf(inner.bracket); t.text != want {
				return source.Faultf(t, "this %s does not match the %s that is open", t.text, inner.bracket.text).
					Fixf("close that with %s first", want)
			}
			open, nesting, base = open[:len(open)-1], inner.outer, 0
			if len(open) > 0 {
				base = open[len(open)-1].outer + 1
			}
		case t.is("^", ".^"), t.is("'"):
			nesting++
		case ts.at(i-1).endsOperand() && !t.startsOperand():
			nesting = base
		}
		if t.closes() && ts.at(i+1).opens() {
			nesting++
		}
		if nesting > maxNesting {
			return source.Faultf(t, "brackets and powers nest more than %d deep", maxNesting).Fixf("name inner parts with let")
		}
	}
	if len(open) > 0 {
		bracket := open[len(open)-1].bracket
		return source.Faultf(bracket, "this %s is never closed", bracket.text).Fixf("add the missing %s", closerOf(bracket))
	}
	return nil
}

func closerOf(bracket token) string {
	if bracket.is("(") {
		return ")"
	}
	return "]"
}
