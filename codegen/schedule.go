package codegen

import (
	"slices"

	"github.com/ocpc/ocpc/codegen/internal/order"
	"github.com/ocpc/ocpc/symbolic"
)

// deepestInlining keeps a statement to about a line.
const deepestInlining = 3

// statement computes one node into a variable, or performs one store.
type statement struct {
	node  symbolic.Expr
	store *symbolic.Store
}

// schedule is a program as a list of statements. A node with no statement of
// its own is written out within the one that uses it.
type schedule struct {
	statements []statement
	named      map[symbolic.Expr]bool
	// twins pairs the sine and the cosine of each angle that needs both. The earlier one's statement computes the two.
	twins map[symbolic.Expr]symbolic.Expr
}

// newSchedule stores each value as soon as it is known. The nodes in kept get a
// variable even if they are used once.
func newSchedule(g *symbolic.Graph, p *symbolic.Program, kept []symbolic.Expr) *schedule {
	cone := arrange(g, p)
	s := &schedule{named: map[symbolic.Expr]bool{}, twins: pairTwins(g, cone)}
	uses, storesOf := map[symbolic.Expr]int{}, map[symbolic.Expr][]*symbolic.Store{}
	for i := range p.Stores {
		store := &p.Stores[i]
		storesOf[store.Value] = append(storesOf[store.Value], store)
		uses[store.Value]++
	}
	for _, e := range kept {
		uses[e]++
	}
	for _, e := range cone {
		for _, arg := range g.Args(e) {
			uses[arg]++
			if g.Op(e) == symbolic.OpSquare {
				uses[arg]++ // it is written twice
			}
		}
	}
	depth := map[symbolic.Expr]int{}
	for _, e := range cone {
		for _, arg := range g.Args(e) {
			depth[e] = max(depth[e], depth[arg]+1)
		}
		twin, paired := s.twins[e]
		if g.Op(e).Arity() > 0 && (uses[e] > 1 || paired || depth[e] >= deepestInlining) {
			s.named[e], depth[e] = true, 0
			if !paired || !s.named[twin] {
				s.statements = append(s.statements, statement{node: e})
			}
		}
		for _, store := range storesOf[e] {
			s.statements = append(s.statements, statement{e, store})
		}
	}
	return s
}

// arrange orders a program's nodes so that few are alive at once, since Go's compiler keeps close to the order of the source.
func arrange(g *symbolic.Graph, p *symbolic.Program) []symbolic.Expr {
	const latency = 4
	cone := g.Cone(p.Values()...)
	places := func(nodes ...symbolic.Expr) (list []int32) {
		for _, e := range nodes {
			if place, _ := slices.BinarySearch(cone, e); g.Op(e).Arity() > 0 {
				list = append(list, int32(place))
			}
		}
		return list
	}
	var steps []order.Step[int32]
	for _, e := range cone {
		steps = append(steps, order.Step[int32]{Inputs: places(g.Args(e)...), Latency: latency})
	}
	for _, store := range p.Stores {
		steps = append(steps, order.Step[int32]{Inputs: places(store.Value), Effect: true})
	}
	flow := order.New(steps)
	best := flow.AsDerived()
	if other := flow.ByResult(); flow.Load(other) < flow.Load(best) {
		best = other
	}
	arranged := slices.DeleteFunc(slices.Clone(cone), func(e symbolic.Expr) bool { return g.Op(e).Arity() > 0 })
	for _, place := range best {
		if int(place) < len(cone) {
			arranged = append(arranged, cone[place])
		}
	}
	return arranged
}

func pairTwins(g *symbolic.Graph, cone []symbolic.Expr) map[symbolic.Expr]symbolic.Expr {
	twins, first := map[symbolic.Expr]symbolic.Expr{}, map[symbolic.Expr]symbolic.Expr{}
	for _, e := range cone {
		if op := g.Op(e); op != symbolic.OpSin && op != symbolic.OpCos {
			continue
		}
		angle := g.Args(e)[0]
		if twin, found := first[angle]; found {
			twins[e], twins[twin] = twin, e
		}
		first[angle] = e
	}
	return twins
}
