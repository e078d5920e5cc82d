package grid

import (
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/vec"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Transfer carries a solution to the problem of an evaluator, which is the same
// model on another grid. New nodes get the states that the controls lead to.
func Transfer(e *nlp.Evaluator, to *nlp.Solution, p *nlp.Problem, from *nlp.Solution) {
	path, next := &p.Model.Path, make([]float64, p.Model.Path.Next)
	copy(to.Point[:e.StateAt(0)], from.Point)
	copy(to.Multipliers[:e.Stages[nlp.Path].ConditionAt], from.Multipliers)
	copy(to.Multipliers[e.Stages[nlp.End].ConditionAt:], from.Multipliers[p.Stages[nlp.End].ConditionAt:])
	// The nodes that both grids have are matched in order, since several may share a position.
	old := 0
	for k, position := range e.Position {
		for old < p.Steps && (p.Phase[old] < e.Phase[k] || p.Position[old] < position-nlp.Near) {
			old++
		}
		step, fraction := p.Find(e.Phase[k], position)
		shared := p.Phase[old] == e.Phase[k] && p.Position[old] <= position+nlp.Near
		first, second, weight := step, step+1, fraction
		if shared {
			first, second, old = old, old, min(old+1, p.Steps)
		}
		state := e.State(to.Point, k)
		vec.Plain.Blend(state, p.State(from.Point, first), weight, p.State(from.Point, second))
		vec.Plain.Blend(to.Costate[k*path.States:][:path.States], from.Costate[first*path.States:], weight, from.Costate[second*path.States:])
		if !shared && k > 0 && nlp.AllFinite(e.Step(to.Point, k-1, next)) {
			copy(state, next)
		}
		if k == e.Steps {
			break
		}
		transferInputs(e.Problem, to.Point, k, p, from.Point, !shared)
		share := 0.0
		if !e.IsStill(k) {
			share = (e.Position[k+1] - position) / (p.Position[step+1] - p.Position[step])
		}
		for j, c := range path.Conditions {
			multiplier := &to.Multipliers[e.Stages[nlp.Path].ConditionAt+k*len(path.Conditions)+j]
			source := from.Multipliers[p.Stages[nlp.Path].ConditionAt+j:]
			switch *multiplier = 0; {
			case p.Model.Constraints[c.Constraint].Path && share > 0:
				*multiplier = share * source[step*len(path.Conditions)]
			case shared && first < p.Steps:
				*multiplier = source[first*len(path.Conditions)]
			}
		}
	}
	e.Clip(to.Point)
	if len(p.Model.Lags) > 0 { // a queue's places mean other times on another grid
		given := make([]bool, path.States)
		for j := range kernel.Scalars(p.Model.States) {
			given[j] = true
		}
		e.Complete(to.Point, next, given)
	}
	to.Warmth = from.Warmth
}

// transferInputs sets the inputs of step k of problem q. Algebraic variables at a new node continue their states.
func transferInputs(q *nlp.Problem, to []float64, k int, p *nlp.Problem, from []float64, isNew bool) {
	path, record := &q.Model.Path, to[q.StateAt(k):]
	start, end := q.Position[k], q.Position[k+1]
	middle, _ := p.Find(q.Phase[k], (start+end)/2)
	copy(q.Controls(to, k), p.Controls(from, middle))
	at := func(ramp kernel.Ramp, position, inwards float64) float64 {
		step, _ := p.Find(q.Phase[k], position+inwards*(end-start))
		values := from[p.StateAt(step):]
		fraction := (position - p.Position[step]) / (p.Position[step+1] - p.Position[step])
		return values[ramp.Start] + fraction*(values[ramp.End]-values[ramp.Start])
	}
	const inwards = 0.01
	for _, ramp := range q.Model.Ramps {
		if record[ramp.End] = at(ramp, end, -inwards); ramp.Start >= path.States && ramp.Start != ramp.End {
			record[ramp.Start] = at(ramp, start, inwards)
		}
	}
	if m := q.Model; isNew {
		copy(record[m.AlgebraicInput:][:kernel.Scalars(m.Algebraics)], record[m.AlgebraicState:])
	}
	for _, at := range q.InputAt[q.Model.Start.Inputs+k*path.Inputs:][:path.Inputs] {
		to[at] = min(max(to[at], q.Lower[at]), q.Upper[at])
	}
}
