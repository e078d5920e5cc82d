package roll

import (
	"encoding/binary"
	"slices"

	"github.com/ocpc/ocpc/symbolic"
)

// The marks in a shape, beside the operations.
const (
	markZero = 128 + iota
	markHeld
	markHeldCondition
	markAgain
	markAdds
	markNegated
	markStore
)

// shape spells a statement without its places and constants, and lists its leaves.
func (r *roller) shape(s *Statement) string {
	var text []byte
	var spell func(e symbolic.Expr)
	spell = func(e symbolic.Expr) {
		op, again := r.g.Op(e), slices.Index(s.Leaves, e)
		switch {
		case e == symbolic.Zero:
			text = append(text, markZero)
			return
		case again >= 0:
			text = append(text, markAgain, byte(again))
			return
		case r.nodes[e].held && op.IsCondition():
			text = append(text, markHeldCondition)
		case r.nodes[e].held:
			text = append(text, markHeld)
		case op == symbolic.OpLoad:
			text = append(text, byte(op), byte(r.g.Slot(e).Array))
		default:
			text = binary.AppendUvarint(append(text, byte(op)), uint64(r.tableOf(e)))
			for _, arg := range r.g.Args(e) {
				spell(arg)
			}
		}
		if r.nodes[e].held || op.Arity() == 0 {
			s.Leaves = append(s.Leaves, e)
		}
	}
	if s.Store != nil {
		text = append(text, markStore, byte(s.Store.Array))
	} else if s.Adds {
		text = append(text, markAdds)
	}
	for _, term := range s.Terms {
		if term.Negated {
			text = append(text, markNegated)
		}
		spell(term.Value)
	}
	return string(text)
}

func (r *roller) tableOf(e symbolic.Expr) (id int) {
	switch r.g.Op(e) {
	case symbolic.OpSegment, symbolic.OpLookup:
		id, _ = r.g.Table(e)
	case symbolic.OpFetch:
		_, id = r.g.Fetched(e)
	default:
	}
	return id
}
