package codegen

import "github.com/ocpc/ocpc/symbolic"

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

// newSchedule keeps the order in which the nodes were derived, and stores each
// value as soon as it is known. The nodes in kept get a variable even if they are used once.
func newSchedule(g *symbolic.Graph, p *symbolic.Program, kept []symbolic.Expr) *schedule {
	cone := g.Cone(p.Values()...)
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
			if uses[arg]++; g.Op(e) == symbolic.OpSquare {
				uses[arg]++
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
			if !paired || e < twin {
				s.statements = append(s.statements, statement{node: e})
			}
		}
		for _, store := range storesOf[e] {
			s.statements = append(s.statements, statement{e, store})
		}
	}
	return s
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
