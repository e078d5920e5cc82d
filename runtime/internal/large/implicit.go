package large

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/tile"
	"github.com/ocpc/ocpc/runtime/internal/vec"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// implicitStepper solves for the stages of one node at a time. It carries nothing over from
// another node but a factorisation of the very same matrix, so that the order of the nodes does not matter.
type implicitStepper struct {
	*worker
	*implicitPlan
	work []float64
	// These have a tile's row for each state, at its turn, and in it the stages.
	values, before, correction, next []float64
	// start is the states as the substep begins.
	start []float64
	// factored has the slopes behind the factorisation, and differentiated the slopes and curvatures behind the derivatives.
	factored, differentiated memo
}

func (p *implicitPlan) newStepper(w *worker) stepper {
	vector := func() []float64 { return make([]float64, w.states*tile.Side) }
	s := &implicitStepper{
		worker: w, implicitPlan: p, work: tile.NewArray(int(p.space)),
		values: vector(), before: vector(), correction: vector(), next: vector(), start: make([]float64, w.states),
	}
	for _, at := range p.ones {
		s.work[at] = 1
	}
	return s
}

func (s *implicitStepper) integrate(f *kernel.Frame, node, _ int, withSlopes bool) {
	record, change := s.enter(f, node).Point[:s.own.Variables()], s.change.at(0, 0)
	copy(s.start, record)
	change[s.states] = 0
	for substep := range s.substeps {
		for stage := range s.stages {
			copy(s.points.at(substep*s.stages+stage, 0), record)
		}
		if !s.solveStages(substep) {
			nlp.Fill(change, math.NaN())
			nlp.Fill(s.slopes.values, math.NaN())
			return
		}
		if withSlopes {
			s.evaluate(substep, s.length, s.rates.Linearize)
		}
		for stage, weight := range s.Weights {
			change[s.states] += weight * s.length * s.rate.at(stage, 0)[s.states]
		}
		copy(s.start, s.points.at((substep+1)*s.stages-1, 0))
	}
	for i, x := range s.start {
		change[i] = x - record[i]
	}
}

// evaluate runs a kernel of the rates at the stages.
func (s *implicitStepper) evaluate(substep int, length float64, rates kernel.Func) {
	for stage, fraction := range s.Fractions {
		g, sample := &s.frame, substep*s.stages+stage
		g.Point, g.Next, g.Jacobian = s.points.at(sample, 0), s.rate.at(stage, 0), s.slopes.at(sample, 0)
		for i, turn := range s.turns {
			g.Point[i] = s.values[turn*tile.Side+stage]
		}
		g.Point[s.own.Variables()] = s.from + float64(substep)*s.length + fraction*length
		rates(g, 1)
	}
}

// factor does nothing if the slopes are as they were, which for linear dynamics on equal steps they always are.
func (s *implicitStepper) factor(substep int, length float64) bool {
	s.factored.begin(length)
	for stage := range s.stages {
		s.factored.note(s.slopes.at(substep*s.stages+stage, 0)[:s.flowEntries])
	}
	if s.factored.isSame {
		return true
	}
	clear(s.work[:s.size])
	for turn := range s.turns {
		for stage := range s.stages {
			s.work[s.pivots[turn]+stage*(tile.Side+1)] = 1
		}
	}
	for n, e := range s.rates.Jacobian[:s.flowEntries] {
		if int(e.Column) >= s.states {
			continue
		}
		b := s.blocks[n]
		for j := range s.stages {
			slope := length * s.slopes.values[(substep*s.stages+j)*s.slopes.width+n]
			for i, row := range s.coupling {
				s.work[b.at+i*b.down+j*b.across] -= row[j] * slope
			}
		}
	}
	isRegular := s.run(s.work)
	if !isRegular {
		s.factored.forget()
	}
	return isRegular
}

// correct writes the step of Newton's method for the rates and the factorisation as they are.
func (s *implicitStepper) correct(to []float64, length float64) {
	for r, turn := range s.turns {
		for i, row := range s.coupling {
			sum := 0.0
			for j, a := range row {
				sum += a * s.rate.values[j*s.rate.width+r]
			}
			to[turn*tile.Side+i] = s.start[r] - s.values[turn*tile.Side+i] + length*sum
		}
	}
	s.solve.Run(to, to, s.work, to)
}

// measure compares a correction with the stages. It is NaN if any element is.
func (s *implicitStepper) measure(correction []float64) (largest float64) {
	floor, sum := 1e-4*nlp.Largest(s.values)+1e-300, 0.0
	for i, x := range correction {
		size := math.Abs(x) / (math.Abs(s.values[i]) + math.Abs(s.before[i]) + floor)
		if sum += size; size > largest {
			largest = size
		}
	}
	return largest + 0*sum
}

// solveStages starts from the substep's start and, if that fails, goes by way of shorter steps.
func (s *implicitStepper) solveStages(substep int) bool {
	for _, first := range [...]float64{1, 0x1p-4, 0x1p-24} {
		for i, turn := range s.turns {
			nlp.Fill(s.values[turn*tile.Side:][:s.stages], s.start[i])
		}
		for part := first; s.iterate(substep, part*s.length); part *= 4 {
			if part == 1 {
				return true
			}
		}
	}
	return false
}

// iterate is Newton's method, damped by Deuflhard's natural test of monotonicity. It keeps a factorisation for as long as the corrections shrink quickly.
func (s *implicitStepper) iterate(substep int, length float64) bool {
	// A correction is rounding below converged, and below noisy it is if it no longer shrinks.
	const mostFactorings, leastDamping, quick, converged, noisy = 40, 1e-4, 0.1, 1e-13, 1e-8
	for range mostFactorings {
		if s.evaluate(substep, length, s.rates.Linearize); !s.factor(substep, length) {
			return false
		}
		s.correct(s.correction, length)
		copy(s.before, s.values)
		for damping, isFresh := 1.0, true; ; {
			copy(s.values, s.before)
			addScaled(s.values, damping, s.correction)
			s.evaluate(substep, length, s.rates.Values)
			s.correct(s.next, length)
			whole, left := s.measure(s.correction), s.measure(s.next)
			if left <= converged || whole <= noisy && left <= noisy && (isFresh || left > quick*whole) {
				return true
			} else if damping == 1 && left <= quick*whole {
				s.correction, s.next, isFresh = s.next, s.correction, false
				copy(s.before, s.values)
			} else if left <= (1-damping/4)*whole {
				break
			} else if !isFresh {
				copy(s.values, s.before)
				break
			} else if damping /= 2; damping < leastDamping {
				return false
			}
		}
	}
	return false
}

// memo tells whether some lists are what they were the last time.
type memo struct {
	length float64
	held   []float64
	at     int
	isSame bool
}

func (m *memo) begin(length float64) { m.length, m.at, m.isSame = length, 0, length == m.length }

func (m *memo) forget() { m.length = 0 }

func (m *memo) note(list []float64) {
	if m.at += len(list); m.at > len(m.held) {
		m.held, m.isSame = append(m.held, list...), false
	} else if held := m.held[m.at-len(list) : m.at]; !vec.Same(held, list) {
		m.isSame = false
		copy(held, list)
	}
}
