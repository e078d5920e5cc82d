// Package plant integrates a model under given controls as the real system would
// move: over any part of a step, and to a tolerance, however coarse the grid.
package plant

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/implicit"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Plant is a state that walks along the steps of a problem.
type Plant struct {
	// Record has the state where the walk is, and the inputs there, laid out as a node's record.
	Record []float64
	// Cost is that of the path so far.
	Cost float64

	problem *nlp.Problem
	// model has the kernels in use, and stiff the implicit ones once they have been needed.
	model, stiff *kernel.Model
	frame        kernel.Frame
	// node is the step that the walk is in, and next has what its end brings to the states that do not flow.
	node int
	next []float64
	// from and to are the part of that step over which the controls run from start to end.
	from, to   float64
	start, end []float64
	control    stepControl
}

// New returns a plant for problems of one model.
func New(p *nlp.Problem) *Plant {
	path, vector := &p.Model.Path, func(length int) []float64 { return make([]float64, length) }
	return &Plant{
		Record: vector(path.Width()), next: vector(path.Next), control: newStepControl(p.Model.Flowing + 1),
		frame: kernel.Frame{
			Input: vector(len(p.Input)), Shared: vector(len(p.Shared)), Timed: vector(path.Timed), Limit: vector(2 * len(path.Conditions)),
			Point: vector(path.Width()), Next: vector(path.Next), Cost: vector(1), Out: vector(len(p.Model.Constraints)),
		},
	}
}

// Start begins a walk from a whole state. It takes the model as written, with the
// generated kernels unless the problem's are implicit, and borrows the evaluator's scratch.
func (p *Plant) Start(e *nlp.Evaluator, generated *kernel.Model, state []float64) {
	p.problem, p.model, p.frame.Scratch = e.Problem, generated, e.Frames[nlp.Path].Scratch
	if isImplicit(e.Model) {
		p.model = e.Model
	}
	copy(p.frame.Input, e.Input)
	if knob := generated.Rewriting; knob > 0 {
		p.frame.Input[knob] = 0
		e.EachWidth(func(knob int) { p.frame.Input[knob] = 0 })
	}
	clear(p.Record)
	copy(p.Record, state)
	p.Cost = 0
	p.control.reset()
}

// isImplicit is [implicit.Is] without its allocations.
func isImplicit(model *kernel.Model) bool {
	return model.Integrator == implicit.Radau || model.Integrator == implicit.Gauss || model.Integrator == implicit.Euler
}

// State returns the whole state where the walk is.
func (p *Plant) State() []float64 { return p.Record[:p.model.Path.States] }

// Steer sets the controls, which run straight from start to end between two fractions of step k.
// The walk must be at the first of those. The algebraic variables follow the controls at once.
func (p *Plant) Steer(k int, from, to float64, start, end []float64) {
	p.node, p.from, p.to, p.start, p.end = k, from, to, start, end
	p.frame.Node = p.problem.Fields(k)
	p.setControls(p.Record, from)
	if count := kernel.Scalars(p.model.Algebraics); count > 0 {
		const instant = 0x1p-50
		copy(p.frame.Point, p.Record)
		p.run(from, instant)
		if settled := p.frame.Next[p.model.AlgebraicState:][:count]; nlp.AllFinite(settled) {
			copy(p.Record[p.model.AlgebraicInput:], settled)
		}
	}
}

// CoversStep reports whether Steer was given a whole step.
func (p *Plant) CoversStep() bool { return p.from == 0 && p.to == 1 }

// Move goes on to the end of what Steer has set. After an error, the walk is where it could not go on.
func (p *Plant) Move() error {
	if !p.model.Discrete && !p.problem.IsStill(p.node) {
		return p.integrate()
	}
	reached := p.control.fine
	copy(reached, p.Record[:p.model.Flowing])
	reached[p.model.Flowing] = 0
	if p.take(reached, 0, 1); !nlp.AllFinite(reached[:p.model.Flowing]) {
		return &BreakdownError{Step: p.node, State: firstNotFinite(reached)}
	}
	p.accept(reached)
	return nil
}

// EndStep changes the states that change once a step, such as those of prev.
func (p *Plant) EndStep() { copy(p.Record[p.model.Flowing:], p.next[p.model.Flowing:]) }

// Look runs the path's kernels where Steer has left the walk. The frame has the rows and their limits, until the next call.
func (p *Plant) Look() *kernel.Frame {
	const short = 0x1p-30
	copy(p.frame.Point, p.Record)
	if p.model.Discrete {
		p.run(0, 1)
	} else {
		p.run(p.from, short)
	}
	return &p.frame
}

// setControls gives a record the controls. One that the kernels hold constant takes its value at a fraction of the step.
func (p *Plant) setControls(record []float64, fraction float64) {
	for j, start := range p.start {
		slope := (p.end[j] - start) / (p.to - p.from)
		if ramp := p.problem.Ramp(j); ramp.Start == ramp.End {
			record[ramp.Start] = start + slope*(fraction-p.from)
		} else {
			record[ramp.Start], record[ramp.End] = start-slope*p.from, start+slope*(1-p.from)
		}
	}
	WeighIntegers(p.model, record)
}

// WeighIntegers gives each value of a node's integer controls its share.
func WeighIntegers(model *kernel.Model, record []float64) {
	for _, integer := range model.Integers {
		for value := integer.Least; integer.Weights > 0 && value <= integer.Most; value++ {
			record[integer.Weights+value-integer.Least] = max(0, 1-math.Abs(record[integer.Slot]-float64(value)))
		}
	}
}

// take moves the flowing states, which are followed by a cost, over a piece of the step.
func (p *Plant) take(flowing []float64, from, length float64) {
	f, count := &p.frame, p.model.Flowing
	copy(f.Point, p.Record)
	copy(f.Point, flowing[:count])
	p.setControls(f.Point, from+length/2)
	if p.run(from, length); from == 0 {
		copy(p.next, f.Next)
	}
	copy(flowing[:count], f.Next)
	flowing[count] += f.Cost[0]
}

func (p *Plant) run(from, length float64) {
	f := &p.frame
	f.Input[kernel.InputPart], f.Input[kernel.InputParts] = from/length, 1/length
	p.model.Setup(f, 1)
	p.model.Path.Prepare(f, 1)
	p.model.Path.Values(f, 1)
}

func (p *Plant) accept(flowing []float64) {
	copy(p.Record, flowing[:p.model.Flowing])
	p.Cost += flowing[p.model.Flowing]
}
