package riccati

import (
	"cmp"
	"slices"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/tile"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// reordered solves with the states in an order that puts coupled ones side by side, as a chain's positions with
// their speeds. That fills the Jacobian's tiles better. The derivatives stay as they are, since only their patterns change.
type reordered struct {
	*nlp.Problem
	inner Solver
	// order lists the states.
	order                              []int32
	weight, rhs, defect, step, costate []float64
}

// newOrdered returns the solver that build makes, for the better of the two orders.
func newOrdered(p *nlp.Problem, build func(*nlp.Problem) Solver) Solver {
	const gain = 0.8
	order, model := neighbourlyOrder(&p.Model.Path), *p.Model
	places := make([]int32, len(order))
	for place, state := range order {
		places[state] = int32(place)
	}
	for _, s := range []*kernel.Stage{&model.Start, &model.Path, &model.End} {
		s.Jacobian, s.Hessian = renumbered(s.Jacobian, places[:s.Next], places[:s.States]), renumbered(s.Hessian, places[:s.States], places[:s.States])
		for n, e := range s.Hessian {
			s.Hessian[n] = kernel.Entry{Row: max(e.Row, e.Column), Column: min(e.Row, e.Column)}
		}
	}
	if float64(tilesOf(&model.Path)) >= gain*float64(tilesOf(&p.Model.Path)) {
		return build(p)
	}
	inner := new(*p)
	inner.Model = &model
	inner.Stages[nlp.Start].Stage, inner.Stages[nlp.Path].Stage, inner.Stages[nlp.End].Stage = &model.Start, &model.Path, &model.End
	return &reordered{p, build(inner), order, p.NewPoint(), p.NewPoint(), p.NewStates(), p.NewPoint(), p.NewStates()}
}

func renumbered(entries []kernel.Entry, rows, columns []int32) []kernel.Entry {
	entries = slices.Clone(entries)
	for n := range entries {
		if e := &entries[n]; int(e.Row) < len(rows) {
			e.Row = rows[e.Row]
		}
		if e := &entries[n]; int(e.Column) < len(columns) {
			e.Column = columns[e.Column]
		}
	}
	return entries
}

func tilesOf(s *kernel.Stage) int {
	m := tile.NewMatrix(s.Next+s.Rows, s.Variables())
	for _, e := range s.Jacobian {
		m.Set(int(e.Row), int(e.Column))
	}
	return m.Tiles()
}

// neighbourlyOrder is that of Cuthill and McKee: outwards from a state with few neighbours, taking those with fewer first.
func neighbourlyOrder(s *kernel.Stage) (order []int32) {
	neighbours, all, taken := make([][]int32, s.States), make([]int32, s.States), make([]bool, s.States)
	for _, e := range s.Jacobian {
		if int(max(e.Row, e.Column)) < s.States {
			neighbours[e.Row], neighbours[e.Column] = append(neighbours[e.Row], e.Column), append(neighbours[e.Column], e.Row)
		}
	}
	for i := range all {
		all[i] = int32(i)
	}
	byDegree := func(a, b int32) int { return cmp.Compare(len(neighbours[a]), len(neighbours[b])) }
	slices.SortStableFunc(all, byDegree)
	take := func(states ...int32) {
		first := len(order)
		for _, i := range states {
			if !taken[i] {
				taken[i], order = true, append(order, i)
			}
		}
		slices.SortStableFunc(order[first:], byDegree)
	}
	visited := 0
	for _, first := range all {
		for take(first); visited < len(order); visited++ {
			take(neighbours[order[visited]]...)
		}
	}
	return order
}

// enter copies a vector whose states begin at some place, and then come with a stride.
func (r *reordered) enter(to, from []float64, first, stride int) {
	if len(from) > r.StateSize {
		copy(to, from)
	}
	for k := range r.Steps + 1 {
		states, written := to[first+k*stride:][:len(r.order)], from[first+k*stride:]
		for place, state := range r.order {
			states[place] = written[state]
		}
	}
}

// leave is the reverse.
func (r *reordered) leave(to, from []float64, first, stride int) {
	if len(from) > r.StateSize {
		copy(to, from)
	}
	for k := range r.Steps + 1 {
		written, states := to[first+k*stride:], from[first+k*stride:][:len(r.order)]
		for place, state := range r.order {
			written[state] = states[place]
		}
	}
}

func (r *reordered) Factor(d *nlp.Derivatives, weight []float64) bool {
	r.enter(r.weight, weight, r.StateAt(0), r.Model.Path.Width())
	return r.inner.Factor(d, r.weight)
}

func (r *reordered) Solve(rhs, defect, step, costateStep []float64) {
	r.enter(r.rhs, rhs, r.StateAt(0), r.Model.Path.Width())
	r.enter(r.defect, defect, 0, len(r.order))
	if costateStep == nil {
		r.inner.Solve(r.rhs, r.defect, r.step, nil)
	} else {
		r.inner.Solve(r.rhs, r.defect, r.step, r.costate)
		r.leave(costateStep, r.costate, 0, len(r.order))
	}
	r.leave(step, r.step, r.StateAt(0), r.Model.Path.Width())
}
