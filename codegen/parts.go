package codegen

import (
	"slices"

	"github.com/ocpc/ocpc/symbolic"
)

// writeParts splits a long kernel into functions that pass values on through the scratch array.
func (g *generator) writeParts(p *printer, name string, program *symbolic.Program, s *schedule) {
	parts := slices.Collect(slices.Chunk(s.statements, longestFunction))
	spilled, size := shareScratch(s.crossings(g.model.Graph, parts), len(parts))
	g.layout.Scratch = max(g.layout.Scratch, size)
	p.line("%s", loopHeader(program.Order))
	for i := range parts {
		p.line("%sPart%d(f, k)", name, i+1)
	}
	p.line("}\n}\n")
	for i, part := range parts {
		b := g.newBlock(program, s, spilled)
		b.write(part)
		p.line("func %sPart%d(f *ocpkernel.Frame, k int) {", name, i+1)
		if b.usesScratch {
			p.line("scratch := (*[%d]float64)(f.Scratch)", size)
		}
		for array := range symbolic.ArrayCount {
			if reach := b.reach[array]; reach > 0 {
				p.line("%s := (*[%d]float64)(f.%s[k*%d:])", recordName(array), reach, array, program.Strides[array])
			}
		}
		p.line("%s}\n", &b.body)
	}
}

// crossing is a value that one part computes and a later one uses.
type crossing struct {
	node        symbolic.Expr
	first, last int
}

// crossings lists those values in the order of the parts that compute them.
func (s *schedule) crossings(g *symbolic.Graph, parts [][]statement) []crossing {
	var all []crossing
	index := map[symbolic.Expr]int{}
	define := func(e symbolic.Expr, part int) { index[e], all = len(all), append(all, crossing{e, part, part}) }
	var use func(nodes []symbolic.Expr, part int)
	use = func(nodes []symbolic.Expr, part int) {
		for _, e := range nodes {
			if s.named[e] {
				all[index[e]].last = part
			} else {
				use(g.Args(e), part)
			}
		}
	}
	for i, part := range parts {
		for _, st := range part {
			if st.store != nil {
				use([]symbolic.Expr{st.node}, i)
				continue
			}
			if twin, paired := s.twins[st.node]; paired {
				define(twin, i)
			}
			define(st.node, i)
			use(g.Args(st.node), i)
		}
	}
	return slices.DeleteFunc(all, func(c crossing) bool { return c.first == c.last })
}

// shareScratch reuses the place of a value once its last part is over, so that the scratch stays in the cache.
func shareScratch(crossings []crossing, parts int) (places map[symbolic.Expr]int, size int) {
	places = map[symbolic.Expr]int{}
	var free []int
	freedBy, over := make([][]int, parts), 0
	for _, c := range crossings {
		for ; over < c.first; over++ {
			free = append(free, freedBy[over]...)
		}
		if len(free) == 0 {
			free, size = append(free, size), size+1
		}
		places[c.node], free = free[len(free)-1], free[:len(free)-1]
		freedBy[c.last] = append(freedBy[c.last], places[c.node])
	}
	return places, size
}
