package riccati

import (
	"sync/atomic"

	"github.com/ocpc/ocpc/runtime/internal/crew"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/tile"
	"github.com/ocpc/ocpc/runtime/internal/vec"
)

// condensed eliminates the states, and factorises the dense Hessian in all the inputs of the horizon. That takes
// time quadratic in the steps but only linear in the Jacobian's entries, so it suits many states with few controls.
type condensed struct {
	*nlp.Problem
	unit   tile.Unit
	crew   *crew.Crew
	stages [3]*condensedStage
	weight []float64

	// reduced has the lower triangle of that Hessian, without the inputs' weights, in the places of matrix.
	// It lasts for as long as the fingerprint of what it is made of stays the same, as in a quadratic program.
	matrix      tile.Matrix
	reduced     []float64
	fingerprint vec.Fingerprint
	// sweeps has the memory of each core, and nextStrip hands out the columns.
	sweeps    []sweep
	nextStrip atomic.Int32
	// Where the dynamics are unstable, condensing would square their growth, so the recursion takes over.
	unstable atomic.Bool
	fallback *recursion

	*elimination
	work, factors []float64
	substitute    *tile.Map
	// inputs has a number for each, and slope is a padded record.
	inputs, slope []float64
	padded
}

// condensedStage adds the transposed Jacobians and the whole Hessians to a stage.
type condensedStage struct {
	*stage
	transposes, curvatures records
	timesHessian           *tile.Map
	sweepPlan
}

func newCondensed(p *nlp.Problem) *condensed {
	c := &condensed{Problem: p, unit: tile.NewUnit(p.Portable), crew: crew.New(condensingWork(p.Model, p.Steps)), padded: newPadded(p), weight: p.NewPoint()}
	for i := range p.Stages {
		c.stages[i] = newCondensedStage(c.unit, &p.Stages[i])
	}
	c.sweeps, c.slope = make([]sweep, c.crew.Size()), make([]float64, c.mostVariables()*tile.Side)

	var space tile.Space
	inputs := len(p.InputAt)
	c.matrix, c.inputs = space.PlaceSpread(tile.Dense(inputs, inputs).Lower()), make([]float64, tile.Pad(inputs))
	c.reduced = tile.NewArray(int(space))
	c.elimination, c.substitute = newElimination(c.unit, &space, c.matrix, 0, inputs), c.unit.NewMap()
	c.work, c.factors = tile.NewArray(int(space)), tile.NewArray(c.size)
	for g := range c.gains.Down {
		c.substitute.Add(g*tile.Side, g*tile.Side, []tile.Piece{{Matrix: c.gains.Rows(g, g+1)}}, nil)
	}
	return c
}

func (c *condensed) mostVariables() int {
	return max(c.stages[nlp.Start].variables, c.stages[nlp.Path].variables)
}

func newCondensedStage(unit tile.Unit, described *nlp.Stage) *condensedStage {
	s := &condensedStage{stage: newStage(unit, described), timesHessian: unit.NewMap()}
	var first, second tile.Space
	transposed, hessian := first.PlaceByColumns(s.jacobian.Transposed()), tile.NewMatrix(s.variables*tile.Side, s.variables*tile.Side)
	s.transposes = newRecords(unit, s.Nodes, len(s.Jacobian), int(first))
	for n, e := range s.Jacobian {
		s.transposes.spread.Add(transposed.At(s.column(e.Column), s.row(e.Row)), n)
	}
	for _, e := range s.Hessian {
		hessian.Set(s.column(e.Row), s.column(e.Column))
	}
	hessian = second.PlaceByColumns(hessian.Symmetric())
	s.curvatures = newRecords(unit, s.Nodes, len(s.Hessian), int(second))
	for _, mirrored := range []bool{false, true} {
		for n, e := range s.Hessian {
			if mirrored {
				e.Row, e.Column = e.Column, e.Row
			}
			s.curvatures.spread.Add(hessian.At(s.column(e.Row), s.column(e.Column)), n)
		}
	}
	for i := range s.variables {
		s.timesHessian.Add(i*tile.Side, i*tile.Side, s.overRecord(hessian.Rows(i, i+1)), nil)
	}
	s.sweepPlan = newSweepPlan(unit, s.stage, transposed, hessian)
	return s
}

func (c *condensed) Factor(d *nlp.Derivatives, weight []float64) bool {
	copy(c.weight, weight)
	for _, at := range c.InputAt {
		c.weight[at] = 0
	}
	if fingerprint := c.load(d); fingerprint != c.fingerprint {
		c.fingerprint = fingerprint
		c.unstable.Store(false)
		c.nextStrip.Store(0)
		c.crew.Run(c, len(c.sweeps))
	}
	if c.unstable.Load() {
		if c.fallback == nil {
			c.fallback = newRecursion(c.Problem)
		}
		return c.fallback.Factor(d, weight)
	}
	copy(c.work, c.reduced)
	for i, at := range c.InputAt {
		c.work[c.matrix.At(i, i)] += weight[at]
	}
	return c.run(c.crew, c.work, c.factors)
}

// load puts the derivatives in tiles, and returns a fingerprint of them and the weights.
func (c *condensed) load(d *nlp.Derivatives) vec.Fingerprint {
	fingerprint := vec.Fingerprint(0).With(c.weight)
	for i, s := range c.stages {
		for k := s.Nodes - 1; k >= 0; k-- {
			var jacobian, hessian []float64 // empty where they are the following node's
			if s.slopes.load(d.Jacobian[i], k) {
				jacobian = d.Jacobian[i][k*len(s.Jacobian):][:len(s.Jacobian)]
				s.transposes.take(d.Jacobian[i], k)
			}
			if s.transposes.owner[k] = s.slopes.owner[k]; s.curvatures.load(d.Hessian[i], k) {
				hessian = d.Hessian[i][k*len(s.Hessian):][:len(s.Hessian)]
			}
			fingerprint = fingerprint.With(jacobian, hessian)
		}
	}
	return fingerprint
}

func (c *condensed) Solve(rhs, defect, step, costateStep []float64) {
	if c.unstable.Load() {
		c.fallback.Solve(rhs, defect, step, costateStep)
		return
	}
	copy(c.defect, defect)
	clear(c.inputs)
	c.rollOut()
	c.pullBack(rhs)
	c.backward.Run(c.inputs, c.inputs, c.factors, c.inputs)
	c.substitute.Run(c.inputs, c.inputs, c.factors, c.inputs)
	c.rollOut()
	if copy(step, c.step); costateStep != nil {
		c.pullBack(rhs)
		copy(costateStep, c.costate)
	}
}

// rollOut finds the step from the inputs.
func (c *condensed) rollOut() {
	inputs := c.inputs
	for _, s := range c.stages {
		for k := range s.Nodes {
			step := c.step[s.PointAt+k*s.Width():]
			inputs = inputs[copy(step[s.States:s.Variables()], inputs):]
			clear(step[s.Variables():][:tile.Side]) // what the last tile overhangs must be finite
			s.advance.Run(step, c.defect[s.NextAt+k*s.Next:], s.slopes.of(k), step)
		}
	}
}

// pullBack finds the costates at the step, and leaves the cost's slopes in inputs.
func (c *condensed) pullBack(rhs []float64) {
	for at, w := range c.weight {
		c.rhs[at] = rhs[at] + w*c.step[at]
	}
	past := len(c.InputAt)
	for i := nlp.End; i >= nlp.Start; i-- {
		s := c.stages[i]
		for k := s.Nodes - 1; k >= 0; k-- {
			at := s.PointAt + k*s.Width()
			copy(s.pull, c.rhs[at+s.Variables():at+s.Width()])
			copy(s.pull[s.rows*tile.Side:], c.slope[:s.Next])
			s.pullBack.Run(c.slope, c.rhs[at:], s.slopes.of(k), s.pull)
			s.timesHessian.Run(c.slope, c.slope, s.curvatures.of(k), c.step[at:])
			copy(c.costate[s.CostateAt+k*s.States:], c.slope[:s.States])
			past -= copy(c.inputs[past-s.Inputs:past], c.slope[s.states*tile.Side:])
		}
	}
}
