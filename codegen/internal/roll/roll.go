// Package roll finds the loops in a long program. It cuts the program into short statements, and makes those of one
// shape the turns of a loop, which differ only in their places and constants. So for clauses, operations on vectors,
// stencils, products with matrices, and the derivatives of all those, come back as loops however they were written.
package roll

import (
	"cmp"
	"math"
	"slices"

	"github.com/ocpc/ocpc/symbolic"
)

const (
	// mostLeaves bounds a statement. Longer ones would come in more shapes.
	mostLeaves = 10
	// A sum of more than longestSum terms is added up in the scratch, up to termsATurn at a time.
	longestSum, termsATurn = 8, 4
)

// Statement sets a slot or a value in the scratch to a sum of terms, or adds that.
type Statement struct {
	// Store is nil if the statement works on the value Held.
	Store *symbolic.Slot
	Held  symbolic.Expr
	Adds  bool
	Terms []Term
	// Leaves are the different constants, loads and held values in the terms, apart from Zero.
	Leaves []symbolic.Expr

	level, loop int
}

// Term is a part of a sum.
type Term struct {
	Value   symbolic.Expr
	Negated bool
}

// Loop is the statements of one shape.
type Loop struct {
	// Shape is the same for loops with the same code. First is the first turn.
	Shape string
	First *Statement
	// Places has a sequence for the target and for each leaf that is no constant, and Numbers the bits of the others.
	Places, Numbers [][]int64
}

// Program is a program in loops.
type Program struct {
	Loops []Loop
	// Order lists the loops as they run, each for its next few Turns.
	Order, Turns []int64
	Scratch      int
}

// roller works on one program.
type roller struct {
	g *symbolic.Graph
	// nodes is indexed by node.
	nodes      []node
	statements []Statement
	Program
	loops map[string]int
}

type node struct {
	uses, leaves int32
	// terms counts those of a sum, and inSum marks one whose only use is in a longer one.
	terms int32
	inSum bool
	// A held value has its place in the scratch, and is ready after the statements of its level.
	held         bool
	level, place int32
}

// Roll returns a program's loops.
func Roll(g *symbolic.Graph, p *symbolic.Program) *Program {
	r := &roller{g: g, nodes: make([]node, g.Len()), loops: map[string]int{}}
	cone := g.Cone(p.Values()...)
	r.survey(cone, p)
	for _, e := range cone {
		r.cut(e)
	}
	for i := range p.Stores {
		r.add(Statement{Store: &p.Stores[i].Slot, Terms: []Term{{Value: p.Stores[i].Value}}})
	}
	slices.SortStableFunc(r.statements, func(a, b Statement) int { return cmp.Or(a.level-b.level, a.loop-b.loop) })
	for i := range r.statements {
		r.addTurn(&r.statements[i])
	}
	return &r.Program
}

func (r *roller) isSum(e symbolic.Expr) bool {
	return r.g.Op(e) == symbolic.OpAdd || r.g.Op(e) == symbolic.OpSub
}

func (r *roller) survey(cone []symbolic.Expr, p *symbolic.Program) {
	for _, e := range cone {
		for _, arg := range r.g.Args(e) {
			r.nodes[arg].uses++
		}
	}
	for _, store := range p.Stores {
		r.nodes[store.Value].uses++
	}
	for _, e := range cone {
		for _, arg := range r.g.Args(e) {
			if a := &r.nodes[arg]; r.isSum(e) {
				a.inSum = r.isSum(arg) && a.uses == 1
				if r.nodes[e].terms++; a.inSum {
					r.nodes[e].terms += a.terms - 1
				}
			}
		}
	}
}

// cut decides whether a node is held, and adds its statements if so.
func (r *roller) cut(e symbolic.Expr) {
	n, op := &r.nodes[e], r.g.Op(e)
	switch {
	case op.Arity() == 0:
		n.leaves = 1
	case n.inSum: // the whole sum decides
	case n.terms > longestSum:
		r.addUp(e)
	default:
		operands := r.g.Args(e)
		if r.isSum(e) {
			operands = nil
			for _, term := range r.termsOf(e, false, nil) {
				operands = append(operands, term.Value)
			}
		}
		if op == symbolic.OpSquare && !r.isSum(operands[0]) {
			r.hold(operands[0]) // it is written twice
		}
		r.shorten(n, operands)
		if n.uses > 1 {
			r.hold(e)
		}
	}
}

// shorten counts a node's leaves, and holds its longest operands until they are few enough.
func (r *roller) shorten(n *node, operands []symbolic.Expr) {
	for {
		n.leaves = 0
		for _, operand := range operands {
			n.leaves += r.nodes[operand].leaves
		}
		if len(operands) == 1 {
			n.leaves++ // so that a chain of functions ends too
		}
		if n.leaves <= mostLeaves {
			return
		}
		r.hold(slices.MaxFunc(operands, func(a, b symbolic.Expr) int { return int(r.nodes[a].leaves - r.nodes[b].leaves) }))
	}
}

func (r *roller) hold(e symbolic.Expr) {
	if n := &r.nodes[e]; !n.held && r.g.Op(e).Arity() > 0 {
		n.level = int32(r.add(Statement{Held: e, Terms: []Term{{Value: e}}}))
		n.held, n.leaves = true, 1
	}
}

func (r *roller) termsOf(sum symbolic.Expr, negated bool, terms []Term) []Term {
	for i, arg := range r.g.Args(sum) {
		if negated := negated != (i == 1 && r.g.Op(sum) == symbolic.OpSub); r.nodes[arg].inSum {
			terms = r.termsOf(arg, negated, terms)
		} else {
			terms = append(terms, Term{arg, negated})
		}
	}
	return terms
}

// addUp holds a long sum, which starts at 0 before anything else.
func (r *roller) addUp(sum symbolic.Expr) {
	r.add(Statement{Held: sum, Terms: []Term{{}}})
	r.statements[len(r.statements)-1].level = 0
	level, terms := 0, r.termsOf(sum, false, nil)
	shapeOf := func(t Term) string { return r.shape(&Statement{Terms: []Term{t}}) }
	for len(terms) > 0 {
		count := termsATurn
		if first := shapeOf(terms[0]); len(terms) < count || r.nodes[terms[0].Value].leaves > mostLeaves/2 ||
			slices.ContainsFunc(terms[1:count], func(t Term) bool { return shapeOf(t) != first }) {
			count = 1
		}
		level, terms = max(level, r.add(Statement{Held: sum, Adds: true, Terms: terms[:count]})), terms[count:]
	}
	n := &r.nodes[sum]
	n.held, n.leaves, n.level = true, 1, int32(level)
}

// add returns the statement's level.
func (r *roller) add(s Statement) int {
	shape := r.shape(&s)
	for _, leaf := range s.Leaves {
		s.level = max(s.level, int(r.nodes[leaf].level))
	}
	if _, found := r.loops[shape]; !found {
		r.loops[shape], r.Loops = len(r.Loops), append(r.Loops, Loop{Shape: shape})
	}
	s.level, s.loop = s.level+1, r.loops[shape]
	r.statements = append(r.statements, s)
	return s.level
}

// addTurn takes the statements in their final order, so that the places in the scratch follow the loops.
func (r *roller) addTurn(s *Statement) {
	if s.Store == nil && !s.Adds {
		r.nodes[s.Held].place = int32(r.Scratch)
		r.Scratch++
	}
	places, numbers := []int64{int64(r.nodes[s.Held].place)}, []int64(nil)
	if s.Store != nil {
		places[0] = int64(s.Store.Index)
	}
	for _, leaf := range s.Leaves {
		if value, isConst := r.g.Value(leaf); isConst {
			numbers = append(numbers, int64(math.Float64bits(value)))
		} else if r.g.Op(leaf) == symbolic.OpLoad {
			places = append(places, int64(r.g.Slot(leaf).Index))
		} else {
			places = append(places, int64(r.nodes[leaf].place))
		}
	}
	loop := &r.Loops[s.loop]
	if loop.First == nil {
		loop.First, loop.Places, loop.Numbers = s, make([][]int64, len(places)), make([][]int64, len(numbers))
	}
	for j, x := range places {
		loop.Places[j] = append(loop.Places[j], x)
	}
	for j, x := range numbers {
		loop.Numbers[j] = append(loop.Numbers[j], x)
	}
	if last := len(r.Order) - 1; last < 0 || r.Order[last] != int64(s.loop) {
		r.Order, r.Turns = append(r.Order, int64(s.loop)), append(r.Turns, 0)
	}
	r.Turns[len(r.Turns)-1]++
}
