package codegen

import (
	"fmt"
	"strings"

	"github.com/ocpc/ocpc/symbolic"
)

// block writes some of a program's statements for one node.
type block struct {
	*generator
	*schedule
	program *symbolic.Program
	body    printer

	variables map[symbolic.Expr]string
	// reach is how many elements of each array's record the block touches.
	reach [symbolic.ArrayCount]int
	// spilled has the place in the scratch array of each value that passes between blocks.
	spilled     map[symbolic.Expr]int
	usesScratch bool
}

func (g *generator) newBlock(p *symbolic.Program, s *schedule, spilled map[symbolic.Expr]int) *block {
	return &block{generator: g, schedule: s, program: p, variables: map[symbolic.Expr]string{}, spilled: spilled}
}

// recordName is the variable for a node's record in an array: point, costWeight or rhs.
func recordName(array symbolic.Array) string {
	name := array.String()
	if name == strings.ToUpper(name) {
		return strings.ToLower(name)
	}
	return strings.ToLower(name[:1]) + name[1:]
}

func (b *block) element(slot symbolic.Slot) string {
	b.reach[slot.Array] = max(b.reach[slot.Array], slot.Index+1)
	return fmt.Sprintf("%s[%d]", recordName(slot.Array), slot.Index)
}

func (b *block) declare(e symbolic.Expr) string {
	b.variables[e] = fmt.Sprintf("v%d", len(b.variables))
	return b.variables[e]
}

// variable returns the name that holds a node's value, if one does. It loads
// the model's own states and inputs on first use, to say which they are.
func (b *block) variable(e symbolic.Expr) (name string, found bool) {
	g := b.model.Graph
	if name, found = b.variables[e]; found {
		return name, true
	}
	if place, found := b.spilled[e]; found {
		b.usesScratch = true
		if g.Op(e).IsCondition() {
			return fmt.Sprintf("(scratch[%d] != 0)", place), true
		}
		return fmt.Sprintf("scratch[%d]", place), true
	}
	if g.Op(e) != symbolic.OpLoad || b.program.Notes[g.Slot(e)] == "" {
		return "", false
	}
	b.body.line("%s := %s%s", b.declare(e), b.element(g.Slot(e)), remark(b.program.Notes[g.Slot(e)]))
	return b.variables[e], true
}

func (b *block) write(statements []statement) {
	g := b.model.Graph
	for _, s := range statements {
		twin, paired := b.twins[s.node]
		switch {
		case s.store != nil:
			value := b.operand(s.node, 0)
			b.body.line("%s = %s%s", b.element(s.store.Slot), value, remark(s.store.Note))
		case paired:
			sine, cosine := s.node, twin
			if g.Op(sine) == symbolic.OpCos {
				sine, cosine = cosine, sine
			}
			angle := b.operand(g.Args(sine)[0], 0)
			b.body.line("%s, %s := ocpkernel.Sincos(%s)", b.declare(sine), b.declare(cosine), angle)
			b.spill(sine)
			b.spill(cosine)
		default:
			value, _ := b.expression(s.node)
			b.body.line("%s := %s", b.declare(s.node), value)
			b.spill(s.node)
		}
	}
}

func (b *block) spill(e symbolic.Expr) {
	place, found := b.spilled[e]
	if !found {
		return
	}
	b.usesScratch = true
	if b.model.Graph.Op(e).IsCondition() {
		b.body.line("scratch[%d] = ocpkernel.Select(%s, 1, 0)", place, b.variables[e])
	} else {
		b.body.line("scratch[%d] = %s", place, b.variables[e])
	}
}
