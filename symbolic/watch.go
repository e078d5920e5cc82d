package symbolic

import (
	"slices"

	"github.com/ocpc/ocpc/runtime/kernel"
)

// watched is a site's record, in the order of [kernel.SiteRecord].
type watched struct {
	site   *Site
	record [kernel.SiteRecord]Expr
}

// addWatch adds the kernel that shows each site's operands at each of its evaluations.
func (a *stageAssembler) addWatch() {
	g, s := a.g, a.s
	roots := slices.Concat(s.next, s.rows, []Expr{s.cost})
	for _, c := range s.conditions {
		roots = append(roots, c.limit)
	}
	var records []Expr
	add := func(list []watched, at sample) {
		var values []Expr
		for _, w := range list {
			values = append(values, w.record[:]...)
			a.described.Sites = append(a.described.Sites,
				kernel.Site{Text: w.site.Text, Line: w.site.Line, Operands: w.site.OperandTexts, Kink: w.site.Kink, Width: w.site.width})
		}
		records = append(records, g.Substitute(at, values...)...)
	}
	add(a.sitesUnder(roots, s.binding), nil)
	if s.rates != nil {
		inRates, samples := a.sitesUnder(s.rates.written, s.rates.binding), []sample{{a.fraction: a.partStart()}}
		if s.flow != nil {
			samples = s.flow.samples
		}
		for _, at := range samples {
			add(inRates, at)
		}
	}
	a.add(RoleWatch, AnyOrder, stores(ArrayOut, 0, g.expandPowers(records))).Strides[ArrayOut] = len(records)
}

// sitesUnder returns the sites that the roots evaluate, operands before their users.
func (a *stageAssembler) sitesUnder(roots []Expr, binding map[Expr]Expr) []watched {
	g := a.g
	const perSite = 3
	unbound := make([]Expr, perSite*len(a.Sites))
	for i, site := range a.Sites {
		unbound[perSite*i] = site.Value
		copy(unbound[perSite*i+1:perSite*(i+1)], site.Operands)
	}
	bound := g.Substitute(binding, unbound...)
	cone := g.Cone(roots...)
	reached := g.reach(cone, roots, func(Expr) bool { return false })
	var list []watched
	for i := range a.Sites {
		value := bound[perSite*i]
		node := value
		if g.Op(node) == OpNeg {
			node = g.arg(node) // its user may have absorbed the sign
		}
		if guard := reached[node]; guard != Zero && g.Op(node).Arity() > 0 {
			list = append(list, watched{&a.Sites[i], [...]Expr{
				g.Select(guard, One, Zero), binding[a.Horizon.Time], value, bound[perSite*i+1], bound[perSite*i+2],
			}})
		}
	}
	slices.SortStableFunc(list, func(v, w watched) int { return int(v.site.Value - w.site.Value) })
	return list
}
