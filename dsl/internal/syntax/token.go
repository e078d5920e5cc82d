package syntax

import (
	"slices"

	"github.com/ocpc/ocpc/dsl/internal/source"
)

type kind uint8

const (
	kindEnd kind = iota // past either end of a statement
	kindName
	kindLabel
	kindKeyword
	kindNumber
	kindSign
	kindAfter // the + of x(t1+)
	kindComment
	kindNewline
	kindForeign // not of this language
)

type token struct {
	source.Span
	text string // in its plain spelling
	kind kind
	// spaced tells whether the canonical layout has a space before the token.
	spaced bool
}

var (
	statementWords = []string{"time", "state", "control", "param", "const", "data", "let", "minimize", "maximize", "guess", "option"}
	clauseWords    = []string{"for", "in", "over", "steps", "soft", "free", "and", "or"}
	// placedWords are keywords only where a name could not stand.
	placedWords = []string{"at", "phase", "algebraic"}
)

// levelOf tells how tightly a binary operator binds.
func levelOf(text string) (level Level, isOperator bool) {
	switch text {
	case "or":
		return Or, true
	case "and":
		return And, true
	case "<", "<=", ">", ">=", "=", "==", "!=":
		return Comparison, true
	case "+", "-":
		return Sum, true
	case "*", "/", ".*", "./":
		return Product, true
	case "^", ".^":
		return Power, true
	}
	return 0, false
}

func (t token) is(texts ...string) bool { return slices.Contains(texts, t.text) }

func (t token) opens() bool { return t.is("(", "[") }

func (t token) closes() bool { return t.is(")", "]") }

func (t token) isOperator() bool {
	_, isOperator := levelOf(t.text)
	return isOperator
}

// continues reports whether a statement goes on after a line that ends in t.
// The continuation marks of other languages are errors, but the next line is not another.
func (t token) continues() bool { return t.isOperator() || t.is(",", "..", "...", `\`) }

func (t token) startsOperand() bool { return t.kind == kindName || t.kind == kindNumber || t.opens() }

func (t token) endsOperand() bool {
	return t.kind == kindName || t.kind == kindNumber || t.closes() || t.is("'")
}

func (t token) isCode() bool { return t.kind != kindComment && t.kind != kindNewline }

// tokens is a run of tokens that can be read past its ends.
type tokens []token

func (ts tokens) at(i int) token {
	if i < 0 || i >= len(ts) {
		return token{}
	}
	return ts[i]
}

func (ts tokens) span() source.Span { return ts[0].To(ts[len(ts)-1]) }

// enclosing is the index of the bracket that is open at token i, or -1.
func (ts tokens) enclosing(i int) int {
	for depth := 0; i > 0; {
		i--
		switch {
		case ts[i].closes():
			depth++
		case ts[i].opens() && depth == 0:
			return i
		case ts[i].opens():
			depth--
		}
	}
	return -1
}

// opensList reports whether token i starts a vector or matrix, not an index.
func (ts tokens) opensList(i int) bool { return ts.at(i).is("[") && !ts.at(i-1).endsOperand() }
