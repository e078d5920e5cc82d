package symbolic

import (
	"math"

	"github.com/ocpc/ocpc/runtime/kernel"
)

// Op is what a node computes.
type Op uint8

// The operations. Comparisons, OpNot, OpAnd and OpOr give conditions, which
// only they and the first argument of OpSelect take.
const (
	OpConst Op = iota
	OpSymbol
	OpLoad // reads a [Slot]
	OpAdd
	OpSub
	OpMul
	OpDiv
	OpNeg
	OpSquare
	OpPow
	OpSqrt
	OpExp
	OpLog
	OpSin
	OpCos
	OpTan
	OpAsin
	OpAcos
	OpAtan
	OpAtan2 // takes -0 for 0, as on paper
	OpSinh
	OpCosh
	OpTanh
	OpErf
	OpAbs
	OpFloor
	OpCeil
	OpMin // NaN if either argument is
	OpMax // NaN if either argument is
	OpLess
	OpLessEq
	OpEqual
	OpNot
	OpAnd
	OpOr
	OpSelect  // the second argument if the first holds, otherwise the third
	OpSegment // how many entries of an increasing table are at most the argument; 0 for NaN
	OpLookup  // the entry of a table, counted from 0, that the argument picks
	OpFetch   // the same, of a table that is data; see [Graph.Fetched]
)

type operation struct {
	name   string
	unary  func(a float64) float64
	binary func(a, b float64) float64
}

var operations = [...]operation{
	OpConst:   {name: "const"},
	OpSymbol:  {name: "symbol"},
	OpLoad:    {name: "load"},
	OpAdd:     {name: "+", binary: func(a, b float64) float64 { return a + b }},
	OpSub:     {name: "-", binary: func(a, b float64) float64 { return a - b }},
	OpMul:     {name: "*", binary: func(a, b float64) float64 { return a * b }},
	OpDiv:     {name: "/", binary: func(a, b float64) float64 { return a / b }},
	OpNeg:     {name: "neg", unary: func(a float64) float64 { return -a }},
	OpSquare:  {name: "square", unary: func(a float64) float64 { return a * a }},
	OpPow:     {name: "pow", binary: math.Pow},
	OpSqrt:    {name: "sqrt", unary: math.Sqrt},
	OpExp:     {name: "exp", unary: math.Exp},
	OpLog:     {name: "log", unary: math.Log},
	OpSin:     {name: "sin", unary: math.Sin},
	OpCos:     {name: "cos", unary: math.Cos},
	OpTan:     {name: "tan", unary: math.Tan},
	OpAsin:    {name: "asin", unary: math.Asin},
	OpAcos:    {name: "acos", unary: math.Acos},
	OpAtan:    {name: "atan", unary: math.Atan},
	OpAtan2:   {name: "atan2", binary: func(a, b float64) float64 { return math.Atan2(a+0, b+0) }},
	OpSinh:    {name: "sinh", unary: math.Sinh},
	OpCosh:    {name: "cosh", unary: math.Cosh},
	OpTanh:    {name: "tanh", unary: math.Tanh},
	OpErf:     {name: "erf", unary: math.Erf},
	OpAbs:     {name: "abs", unary: math.Abs},
	OpFloor:   {name: "floor", unary: math.Floor},
	OpCeil:    {name: "ceil", unary: math.Ceil},
	OpMin:     {name: "min", binary: func(a, b float64) float64 { return min(a, b) }},
	OpMax:     {name: "max", binary: func(a, b float64) float64 { return max(a, b) }},
	OpLess:    {name: "<", binary: func(a, b float64) float64 { return truth(a < b) }},
	OpLessEq:  {name: "<=", binary: func(a, b float64) float64 { return truth(a <= b) }},
	OpEqual:   {name: "==", binary: func(a, b float64) float64 { return truth(a == b) }},
	OpNot:     {name: "not", unary: func(a float64) float64 { return truth(a == 0) }},
	OpAnd:     {name: "and", binary: func(a, b float64) float64 { return truth(a != 0 && b != 0) }},
	OpOr:      {name: "or", binary: func(a, b float64) float64 { return truth(a != 0 || b != 0) }},
	OpSelect:  {name: "if"},
	OpSegment: {name: "segment"},
	OpLookup:  {name: "lookup"},
	OpFetch:   {name: "fetch"},
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// String returns the operation's usual name or sign.
func (op Op) String() string { return operations[op].name }

// Arity is the number of arguments.
func (op Op) Arity() int {
	switch {
	case op <= OpLoad:
		return 0
	case op == OpSelect:
		return 3
	case operations[op].binary != nil:
		return 2
	}
	return 1
}

// IsCondition reports whether the operation gives true or false, not a number.
func (op Op) IsCondition() bool { return OpLess <= op && op <= OpOr }

// Compute returns the value of e, which must have arguments, from their
// values. Conditions are 1 and 0, and surplus arguments are ignored. An [OpFetch] gives NaN.
func (g *Graph) Compute(e Expr, a, b, c float64) float64 { return g.compute(&g.nodes[e], a, b, c) }

func (g *Graph) compute(n *node, a, b, c float64) float64 {
	switch operation := &operations[n.op]; {
	case operation.binary != nil:
		return operation.binary(a, b)
	case operation.unary != nil:
		return operation.unary(a)
	case n.op == OpSegment:
		return kernel.Segment(g.tables[n.bits], a)
	case n.op == OpLookup:
		return g.tables[n.bits][int(a)]
	case n.op == OpFetch:
		return math.NaN()
	case a != 0:
		return b
	}
	return c
}
