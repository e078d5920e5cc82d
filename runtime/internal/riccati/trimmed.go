package riccati

import (
	"slices"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Trimmed is a [Solver] that leaves out a problem's idle states, which are 0 at every node whatever the inputs.
// Their steps are 0, and their costates follow from the others'.
type Trimmed struct {
	full *nlp.Problem
	// idle is what the rest was built for.
	idle   []bool
	solver Solver
	// pointAt and stateAt have the full problem's place of each element of the trimmed one's vectors, and jacobianAt of each entry of a node.
	pointAt, stateAt []int
	jacobianAt       [3][]int

	derivatives, given                 *nlp.Derivatives
	weight, rhs, defect, step, costate []float64
}

// NewTrimmed returns one for a problem. It allocates again whenever the idle states change.
func NewTrimmed(p *nlp.Problem) *Trimmed {
	t := &Trimmed{full: p}
	t.build()
	return t
}

func (t *Trimmed) build() {
	t.idle = slices.Clone(t.full.Idle)
	// A slot's new number is the old less the idle states before it.
	before := make([]int32, len(t.idle)+1)
	for j, isIdle := range t.idle {
		if before[j+1] = before[j]; isIdle {
			before[j+1]++
		}
	}
	renumber := func(slot int32, states int) (int32, bool) {
		return slot - before[min(int(slot), states)], int(slot) >= states || !t.idle[slot]
	}
	model := *t.full.Model
	for id, stage := range []*kernel.Stage{&model.Start, &model.Path, &model.End} {
		was := *stage
		*stage = kernel.Stage{States: was.States - int(before[was.States]), Inputs: was.Inputs, Rows: was.Rows, Next: was.Next - int(before[was.Next])}
		t.jacobianAt[id] = nil
		for n, e := range was.Jacobian {
			row, hasRow := renumber(e.Row, was.Next)
			if column, hasColumn := renumber(e.Column, was.States); hasRow && hasColumn {
				stage.Jacobian, t.jacobianAt[id] = append(stage.Jacobian, kernel.Entry{Row: row, Column: column}), append(t.jacobianAt[id], n)
			}
		}
		for _, e := range was.Hessian { // an idle state has no curvature
			row, _ := renumber(e.Row, was.States)
			column, _ := renumber(e.Column, was.States)
			stage.Hessian = append(stage.Hessian, kernel.Entry{Row: row, Column: column})
		}
	}
	p := nlp.New(&model, t.full.Steps)
	p.Portable, t.pointAt, t.stateAt = t.full.Portable, nil, nil
	for i := range t.full.Stages {
		stage := &t.full.Stages[i]
		for at := range stage.Nodes * stage.Width() {
			if _, kept := renumber(int32(at%stage.Width()), stage.States); kept {
				t.pointAt = append(t.pointAt, stage.PointAt+at)
			}
		}
	}
	for at := range t.full.StateSize {
		if !t.idle[at%len(t.idle)] {
			t.stateAt = append(t.stateAt, at)
		}
	}
	t.solver, t.derivatives = newRecursion(p), p.NewDerivatives()
	t.weight, t.rhs, t.step, t.defect, t.costate = p.NewPoint(), p.NewPoint(), p.NewPoint(), p.NewStates(), p.NewStates()
}

func gather(to, from []float64, places []int) {
	for i, at := range places {
		to[i] = from[at]
	}
}

func scatter(to, from []float64, places []int) {
	clear(to)
	for i, at := range places {
		to[at] = from[i]
	}
}

// Factor is [Solver.Factor].
func (t *Trimmed) Factor(d *nlp.Derivatives, weight []float64) bool {
	if !slices.Equal(t.idle, t.full.Idle) {
		t.build()
	}
	for i, places := range t.jacobianAt {
		stage := &t.full.Stages[i]
		for k := range stage.Nodes {
			gather(t.derivatives.Jacobian[i][k*len(places):], d.Jacobian[i][k*len(stage.Jacobian):], places)
		}
	}
	t.given, t.derivatives.Hessian = d, d.Hessian
	gather(t.weight, weight, t.pointAt)
	return t.solver.Factor(t.derivatives, t.weight)
}

// Solve is [Solver.Solve].
func (t *Trimmed) Solve(rhs, defect, step, costateStep []float64) {
	gather(t.rhs, rhs, t.pointAt)
	gather(t.defect, defect, t.stateAt)
	if costateStep == nil {
		t.solver.Solve(t.rhs, t.defect, t.step, nil)
		scatter(step, t.step, t.pointAt)
		return
	}
	t.solver.Solve(t.rhs, t.defect, t.step, t.costate)
	scatter(step, t.step, t.pointAt)
	scatter(costateStep, t.costate, t.stateAt)
	p, states := t.full, len(t.idle)
	for k, pattern := p.Steps, p.Model.Path.Jacobian; k >= 0; k-- {
		costate := costateStep[k*states:]
		for j, slope := range p.State(rhs, k) {
			if t.idle[j] {
				costate[j] = slope
			}
		}
		for n := 0; k < p.Steps && n < len(pattern); n++ {
			if e := pattern[n]; int(e.Column) < states && t.idle[e.Column] {
				costate[e.Column] += t.given.Jacobian[nlp.Path][k*len(pattern)+n] * costate[states+int(e.Row)]
			}
		}
	}
}
