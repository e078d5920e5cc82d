// Package loop finds what a program passes from node to node, for both back ends.
package loop

import (
	"slices"

	"github.com/ocpc/ocpc/symbolic"
)

// Carry is a value that one node stores and the next one visited loads.
type Carry struct{ Load, Value symbolic.Expr }

// Carries returns the values to keep in registers, which spares the chain from
// node to node a trip through memory. It returns none if there are more than most.
func Carries(g *symbolic.Graph, p *symbolic.Program, most int) []Carry {
	if p.Order == symbolic.AnyOrder {
		return nil
	}
	var carries []Carry
	cone := g.Cone(p.Values()...)
	for _, store := range p.Stores {
		slot, stride := store.Slot, p.Strides[store.Slot.Array]
		if p.Order == symbolic.Forwards {
			stride = -stride
		}
		slot.Index += stride
		if stride == 0 || slot.Index < 0 {
			continue
		}
		if _, loaded := slices.BinarySearch(cone, g.Load(slot)); loaded {
			carries = append(carries, Carry{g.Load(slot), store.Value})
		}
	}
	if len(carries) > most {
		return nil
	}
	return carries
}
