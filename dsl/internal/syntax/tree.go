// Package syntax turns a model's text into statements, and back into text in
// the canonical layout. It scans the file, cuts it into statements and parses
// each on its own, so that one mistake hides no other.
package syntax

import "github.com/ocpc/ocpc/dsl/internal/source"

// Expr is one of [*Number], [*Name], [*Paren], [*Signed], [*Chain], [*Prime],
// [*Call], [*Index] and [*List].
type Expr interface{ source.Located }

// Number is a literal without a sign.
type Number struct {
	source.Span
	Value float64
}

// Name is an identifier.
type Name struct {
	source.Span
	Text string
}

// Paren is an expression in round brackets.
type Paren struct {
	source.Span
	Inner Expr
}

// Signed is an operand after one or more signs.
type Signed struct {
	source.Span
	Negative bool
	Operand  Expr
}

// Level is how tightly an operator binds.
type Level int

// The levels, loosest first.
const (
	Or Level = iota
	And
	Comparison
	Sum
	Product
	Power
)

// Operator is the sign between two operands, in its plain spelling.
type Operator struct {
	source.Span
	Text string
}

// Chain is operands joined by operators of one level. A [Power] has two operands.
type Chain struct {
	source.Span
	Level     Level
	Operands  []Expr
	Operators []Operator
}

// Prime is x'.
type Prime struct {
	source.Span
	Operand Expr
}

// Call is a function of arguments, or a value at a time.
type Call struct {
	source.Span
	Callee Expr
	Args   []Expr
	After  bool // as in x(t1+)
	Loops  []Loop
	Over   *Name
}

// Index is x[i], x[i..j] or A[i, j].
type Index struct {
	source.Span
	Target     Expr
	Subscripts []Range
}

// List is a vector or matrix in square brackets.
type List struct {
	source.Span
	Rows   [][]Expr
	Matrix bool // it has a semicolon
	Loops  []Loop
}

// Range is From..To, or From alone if To is nil.
type Range struct {
	source.Span
	From, To Expr
}

// Loop is "for Variable in Range".
type Loop struct {
	Variable *Name
	Range
}

// Statement is one of [*Time], [*Phase], [*Variables], [*Definition], [*Objective],
// [*Guess], [*Option] and [*Relation].
type Statement interface{ source.Located }

// Time declares the horizon.
type Time struct {
	source.Span
	Name  *Name
	Range Range
	Steps Expr // may be nil
	// Listed is set if Range.From lists the nodes.
	Listed bool
}

// Phase declares a part of the horizon.
type Phase struct {
	source.Span
	Name  *Name
	Range Range
	Steps Expr // may be nil
}

// Variables declares states, controls, params or algebraic variables.
type Variables struct {
	source.Span
	Keyword string
	List    []Variable
	Doc     string
}

// Variable is a name, with its sizes unless it is a scalar.
type Variable struct {
	Name  *Name
	Sizes []Expr
	// Values has no From unless it takes whole numbers.
	Values Range
}

// Definition is a const, data or let statement.
type Definition struct {
	source.Span
	Keyword string
	Name    *Name
	Params  []*Name
	Value   Expr // may be nil
	Doc     string
}

// Objective is a minimize or maximize statement.
type Objective struct {
	source.Span
	Maximize bool
	Value    Expr
}

// Guess is a starting point.
type Guess struct {
	source.Span
	Target, Value Expr
	Loops         []Loop
}

// Option sets an option.
type Option struct {
	source.Span
	Name  *Name
	Value Expr
}

// Relation is a statement without a keyword: dynamics, an initial value or a constraint.
type Relation struct {
	source.Span
	Label *Name // may be nil
	Body  Expr
	Free  bool
	Loops []Loop
	Soft  Expr // may be nil
}
