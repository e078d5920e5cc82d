package newton

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/vec"
)

const (
	// noise is the size below which a quantity tells nothing of its unit.
	noise = 1e-11
	// largestHint is the largest round bound that is believed to show a unit.
	largestHint = 1e5
	// justAboveZero is a lower bound that is there to guard a logarithm or a root, and shows no unit.
	justAboveZero = 1e-6
	// A size that has grown risingGrowth times in a step says little yet. Below ofPeak of its peak, it is small by accident.
	risingGrowth, ofPeak = 1.5, 1e-3
	// ofBound is the part of its bound that a quantity is expected to reach.
	ofBound = 0.1
	// sampledNodes is how many nodes' Jacobians are looked at.
	sampledNodes = 4
)

// quantity is one slot of a stage, over all its nodes.
type quantity struct {
	// size is its largest value now, peak in any iterate, and basis when the unit was chosen.
	size, peak, basis float64
	// bound is its largest limit, and target the largest that it must reach.
	bound, target float64
	// rising is set while it grows quickly, so that its size says little yet.
	rising bool
	// first is its first unit, and reach how far a unit of something else moves it.
	unit, first, reach float64
}

func (q *quantity) known() bool { return q.peak > noise || q.target > noise || q.bound > noise }

// scaling follows the typical sizes of the slots and of the cost.
type scaling struct {
	*nlp.Problem
	vec     vec.Unit
	columns vec.Columns

	// stages has the quantities of each stage. The end's states are the path's.
	stages [3][]quantity
	// slopes has the size of each entry of their Jacobians.
	slopes [3][]float64
	// of and metric are point vectors: each slot's unit, and the weights of the squared length of a step.
	of, metric []float64
	// perVariable is a point vector of the inverse units, with 0 for the rows.
	perVariable []float64
	// perState is the inverse of each state's unit, and perDefect a state vector of those.
	perState, perDefect []float64
	// cost is the unit of the cost, and firstCost what it was at the start. sloped is set once the cost has had a slope.
	cost, firstCost float64
	sloped          bool
	// offsetCost, unless 0, is the unit of a cost that rides on a large constant.
	offsetCost float64
	// growing is set if an unknown has just grown, and largest is the size of the largest.
	growing bool
	largest float64
}

func newScaling(p *nlp.Problem) *scaling {
	u := &scaling{
		Problem: p, vec: newUnit(p), columns: newColumns(p),
		of: p.NewPoint(), metric: p.NewPoint(), perVariable: p.NewPoint(), perDefect: p.NewStates(),
	}
	u.perState = u.perDefect[:p.Model.Path.States]
	for i := range p.Stages {
		u.stages[i], u.slopes[i] = make([]quantity, p.Stages[i].Width()), make([]float64, len(p.Stages[i].Jacobian))
	}
	return u
}

// newColumns has room for a point's and a Hessian's records.
func newColumns(p *nlp.Problem) vec.Columns {
	width := 0
	for i := range p.Stages {
		width = max(width, p.Stages[i].Width(), len(p.Stages[i].Hessian))
	}
	return vec.NewColumns(width)
}

// forget starts afresh, with hints from the limits and the present point.
func (u *scaling) forget(point []float64, regularised bool) {
	for i := range u.Stages {
		stage, quantities := &u.Stages[i], u.stages[i]
		clear(quantities)
		for j := range stage.Conditions {
			slot := stage.Conditions[j].Slot
			q := &quantities[slot]
			for k := 0; k < stage.Nodes; k += 1 + stage.Nodes/sampledNodes {
				at := stage.PointAt + (stage.Nodes-1-k)*stage.Width() + slot
				lower, upper := u.Lower[at], u.Upper[at]
				q.target = vec.Larger(q.target, vec.Larger(lower, -upper))
				for _, limit := range [...]float64{math.Abs(lower), math.Abs(upper)} {
					if showsUnit(limit) {
						q.bound = vec.Larger(q.bound, limit)
					}
				}
				// On a state, such a bound may well be a goal in small units. A value off the bound speaks for itself.
				isInput := stage.States <= slot && slot < stage.Variables()
				if isInput && 0 < lower && lower <= justAboveZero && upper > largestHint && point[at] <= lower {
					q.bound = 1 / ofBound
				}
			}
		}
	}
	for j := range u.perState {
		path, end := &u.stages[nlp.Path][j], &u.stages[nlp.End][j]
		path.bound, path.target = max(path.bound, end.bound), max(path.target, end.target)
	}
	u.cost = 0
	u.measureSizes(point, regularised)
	u.chooseOwn()
	u.spread()
}

// showsUnit reports whether a limit is a real one. People write a large power of ten for none.
func showsUnit(limit float64) bool {
	const surelyNone, round = 1e15, 1e-3
	if limit <= largestHint || limit > surelyNone {
		return limit <= largestHint
	}
	digits := math.Log10(limit)
	return math.Abs(digits-math.Round(digits)) > round
}

// measureSizes looks at the present point, and reports whether a unit is out of date.
func (u *scaling) measureSizes(point []float64, regularised bool) (stale bool) {
	const growth, outgrown, shrunk = 1.002, 3, 8
	const ofUnit, ofUnitIfRegularised = 0.5, 1e-7 // below which growth tells nothing
	u.growing, u.largest = false, 0
	// Added curvature can make the first steps towards infinity very short.
	telling := ofUnit
	if regularised {
		telling = ofUnitIfRegularised
	}
	for i := range u.Stages {
		stage := &u.Stages[i]
		// The path's records are followed by the last node's states.
		values := point[stage.PointAt:][:stage.Nodes*stage.Width()+min(stage.States, stage.Next)]
		first := 0
		if i == nlp.End {
			first = stage.States
		}
		if first < stage.Width() {
			u.vec.MeasureColumns(&u.columns, values, stage.Width())
		}
		for j := first; j < stage.Width(); j++ {
			q, size := &u.stages[i][j], u.columns.Largest[j]
			if !nlp.IsFinite(size) {
				size = largestOf(values[j:], stage.Width(), stage.Nodes)
			}
			if j < stage.Variables() {
				u.growing, u.largest = u.growing || size > growth*q.size && size > telling*q.unit, vec.Larger(u.largest, size)
			}
			q.size, q.peak, q.rising = size, vec.Larger(q.peak, size), size > risingGrowth*q.size
			stale = stale || size > outgrown*q.unit || j < stage.Variables() && !q.rising && vec.Larger(size, ofPeak*q.peak) < q.basis/shrunk
		}
	}
	return stale
}

// largestOf returns the largest finite size among every stride-th value.
func largestOf(values []float64, stride, count int) float64 {
	largest := 0.0
	for k := range count {
		if size := math.Abs(values[k*stride]); size > largest && size <= math.MaxFloat64 {
			largest = size
		}
	}
	return largest
}

// chooseOwn gives each quantity the unit that its own values and limits suggest.
func (u *scaling) chooseOwn() {
	for i := range u.stages {
		for j := range u.stages[i] {
			q := &u.stages[i][j]
			least := q.basis
			if !q.rising {
				least /= risingGrowth
			}
			if q.basis = vec.Larger(vec.Larger(q.size, ofPeak*q.peak), least); q.peak > noise || q.target > noise {
				q.unit = vec.Larger(vec.Larger(q.basis, q.target), nlp.Within(ofBound*q.bound, 0, 1))
			} else if q.bound > noise {
				q.unit = q.bound
			} else {
				q.unit = 1
			}
		}
	}
}

func (u *scaling) spread() {
	copy(u.stages[nlp.End], u.stages[nlp.Path][:len(u.perState)])
	for i := range u.Stages {
		stage := &u.Stages[i]
		for j := range u.stages[i] {
			q := &u.stages[i][j]
			u.of[stage.PointAt+j], u.perVariable[stage.PointAt+j] = q.unit, 0
			if j < stage.Variables() {
				u.perVariable[stage.PointAt+j] = 1 / q.unit
			}
		}
		repeat(u.of[stage.PointAt:][:stage.Nodes*stage.Width()], stage.Width())
		repeat(u.perVariable[stage.PointAt:][:stage.Nodes*stage.Width()], stage.Width())
	}
	u.vec.Scale(u.metric, 1/float64(u.Steps), u.perVariable)
	u.vec.Multiply(u.metric, u.metric, u.perVariable)
	for j := range u.perState {
		u.perState[j] = 1 / u.stages[nlp.Path][j].unit
	}
	repeat(u.perDefect, len(u.perState))
}

// repeat fills a vector with copies of its first record.
func repeat(vector []float64, width int) {
	for done := width; done < len(vector); done *= 2 {
		copy(vector[done:], vector[:done])
	}
}

// choose takes the slots' units from their own sizes and from the Jacobian.
func (u *scaling) choose(d *nlp.Derivatives) {
	u.chooseOwn()
	u.sampleSlopes(d)
	u.inferControls()
	u.followJacobian()
	u.spread()
}
