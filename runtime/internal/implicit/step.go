package implicit

import (
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/vec"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// step is the work on one node. A vector of stages has, for each state, its value at each stage, which keeps a band a band.
type step struct {
	*integrator
	f *kernel.Frame
	// from and length are the part of the step to cover, and the length of a substep.
	from, length float64

	// point is where the rates are taken, and start the node's own variables.
	point, start []float64
	// stages has a vector for each substep, and weights each substep's multipliers of the rates, stage by stage.
	stages, weights []float64
	// rate and slope have the rates and their Jacobian, stage by stage. factored is the slope in matrix.
	rate, slope, factored []float64
	factoredLength        float64
	matrix                lu
	change, check, before []float64

	// tangent has the slopes of the states in the node's variables, and stageTangent those of the stages.
	tangent, stageTangent, curvature, product, dense []float64
	costate, gradient, out                           []float64
	ownNext, ownJacobian, ownHessian                 []float64
}

// carve shares out the scratch beyond what the generated kernels use, and returns how much that takes.
func (s *step) carve(in *integrator, scratch []float64) (used int) {
	s.integrator, used = in, in.original.Scratch
	take := func(length int) []float64 {
		if used += length; scratch == nil {
			return nil
		}
		return scratch[used-length : used : used]
	}
	n, count, variables, own := in.unknowns(), len(in.c), in.own.Variables(), in.own
	s.point, s.start, s.stages, s.weights = take(variables+1), take(variables), take(in.substeps*n), take(in.substeps*(n+count))
	s.rate, s.slope, s.factored = take(n+count), take(count*len(in.rates.Jacobian)), take(count*len(in.rates.Jacobian))
	s.matrix = lu{n, in.band, take(n * n), take(n), take(n), take(n), take(n)}
	s.change, s.check, s.before = take(n), take(n), take(n)
	s.tangent, s.stageTangent, s.curvature = take(in.states*variables), take(n*variables), take(len(in.rates.Hessian))
	s.product, s.dense = take(variables*variables), take(max(variables, own.Next+own.Rows)*variables)
	s.costate, s.gradient, s.out = take(in.states), take(variables), take(len(in.original.DataDefaults)+3*len(in.original.SeriesLists))
	s.ownNext, s.ownJacobian, s.ownHessian = take(own.Next), take(len(own.Jacobian)), take(len(own.Hessian))
	return used
}

func (s *step) open(in *integrator, f *kernel.Frame) {
	s.carve(in, f.Scratch)
	parts := f.Input[kernel.InputParts]
	s.f, s.from, s.length = f, f.Input[kernel.InputPart]/parts, 1/(parts*float64(in.substeps))
}

func (s *step) stagesOf(substep int) []float64 { return s.stages[substep*s.unknowns():][:s.unknowns()] }

// state returns state r at the start of a substep.
func (s *step) state(substep, r int) float64 {
	if substep == 0 {
		return s.start[r]
	}
	return s.stagesOf(substep - 1)[(r+1)*len(s.c)-1]
}

// visit points the frame at a stage.
func (s *step) visit(substep, stage int, length float64) {
	for r, y := 0, s.stagesOf(substep); r < s.states; r++ {
		s.point[r] = y[r*len(s.c)+stage]
	}
	s.point[len(s.start)], s.f.Point = s.from+float64(substep)*s.length+s.c[stage]*length, s.point
}

func (s *step) rateAt(stage int) []float64 { return s.rate[stage*(s.states+1):][:s.states+1] }

func (s *step) slopeAt(stage int) []float64 {
	return s.slope[stage*len(s.rates.Jacobian):][:len(s.rates.Jacobian)]
}

func (s *step) linearize(substep int, length float64) {
	for stage := range s.c {
		s.visit(substep, stage, length)
		s.f.Next, s.f.Jacobian = s.rateAt(stage), s.slopeAt(stage)
		s.rates.Linearize(s.f, 1)
	}
}

// coupling is the factor of state r's rate at stage j in its equation for stage i.
func (s *step) coupling(r, i, j int, length float64) float64 {
	switch {
	case !s.isAlgebraic(r):
		return length * s.a[i][j]
	case i == j:
		return 1
	}
	return 0
}

// residual writes by how much the stages' equations are off, with the sign of a Newton step.
func (s *step) residual(to []float64, substep int, length float64) {
	count, y := len(s.c), s.stagesOf(substep)
	for r := range s.states {
		for i := range count {
			if s.isAlgebraic(r) {
				to[r*count+i] = s.rate[i*(s.states+1)+r]
				continue
			}
			sum := 0.0
			for j, a := range s.a[i][:count] {
				sum += a * s.rate[j*(s.states+1)+r]
			}
			to[r*count+i] = s.state(substep, r) - y[r*count+i] + length*sum
		}
	}
}

// factor does nothing if the slopes are as they were, which for linear dynamics on equal steps they always are.
func (s *step) factor(length float64) bool {
	if length == s.factoredLength && vec.Same(s.slope, s.factored) {
		return true
	}
	m, count := &s.matrix, len(s.c)
	clear(m.entries)
	for i := range m.size {
		if !s.isAlgebraic(i / count) {
			m.row(i)[i] = 1
		}
	}
	for n, e := range s.rates.Jacobian {
		if r, column := int(e.Row), int(e.Column); r < s.states && column < s.states {
			for j := range count {
				slope, block := s.slopeAt(j)[n], m.entries[r*count*m.size+column*count+j:]
				if s.isAlgebraic(r) {
					block[j*m.size] -= slope
					continue
				}
				for i := range count {
					block[i*m.size] -= length * s.a[i][j] * slope
				}
			}
		}
	}
	if s.factoredLength = 0; !m.factor() {
		return false
	}
	copy(s.factored, s.slope)
	s.factoredLength = length
	return true
}

const (
	mostIterations = 40
	leastDamping   = 1e-4
	// quick is the rate of convergence at which a matrix is worth keeping.
	quick = 0.03
	// A correction is rounding below converged, and below noisy it is if it no longer shrinks.
	converged, noisy = 1e-13, 1e-8
)

// sizes measures two corrections against the stages.
func (s *step) sizes(a, b []float64, substep int) (first, second float64) {
	y := s.stagesOf(substep)
	floor, before, both := 1e-6*vec.Plain.Largest(y)+1e-300, s.before[:len(y)], 0.0
	a, b = a[:len(y)], b[:len(y)]
	for i, value := range y {
		per := 1 / (math.Abs(value) + math.Abs(before[i]) + floor)
		x, z := math.Abs(a[i])*per, math.Abs(b[i])*per
		if both += x + z; x > first {
			first = x
		}
		if z > second {
			second = z
		}
	}
	if math.IsNaN(both) {
		return both, both
	}
	return first, second
}

func (s *step) size(change []float64, substep int) float64 {
	size, _ := s.sizes(change, change, substep)
	return size
}

// iterate is Newton's method, damped by Deuflhard's natural test of monotonicity. It leaves the rates linearized at the solution.
func (s *step) iterate(substep int, length float64) bool {
	y := s.stagesOf(substep)
	s.linearize(substep, length)
	if s.factoredLength != 0 && s.iterateSimply(substep, length) {
		return true
	}
	for range mostIterations {
		if !s.factor(length) {
			return false
		}
		s.residual(s.change, substep, length)
		s.matrix.solve(s.change)
		if copy(s.before, y); s.size(s.change, substep) <= converged {
			return true
		}
		for damping := 1.0; ; damping /= 2 {
			whole, left := s.move(substep, length, damping)
			if left <= converged || whole <= noisy && left <= noisy {
				return true
			} else if left <= (1-damping/4)*whole {
				if damping == 1 && left <= quick*whole && s.iterateSimply(substep, length) {
					return true
				}
				break
			} else if damping < leastDamping {
				return false
			}
		}
	}
	return false
}

// move takes a part of the correction, and returns the sizes of that and of the next by the same matrix.
func (s *step) move(substep int, length, part float64) (whole, left float64) {
	for i, y := 0, s.stagesOf(substep); i < len(y); i++ {
		y[i] = s.before[i] + part*s.change[i]
	}
	s.linearize(substep, length)
	s.residual(s.check, substep, length)
	s.matrix.solve(s.check)
	return s.sizes(s.change, s.check, substep)
}

// iterateSimply goes on with the matrix as it is, even that of another node, for as long as the corrections shrink quickly.
func (s *step) iterateSimply(substep int, length float64) bool {
	s.residual(s.change, substep, length)
	s.matrix.solve(s.change)
	for range mostIterations {
		copy(s.before, s.stagesOf(substep))
		whole, left := s.move(substep, length, 1)
		if !(left <= quick*whole) {
			if !(left < whole) {
				copy(s.stagesOf(substep), s.before)
				s.linearize(substep, length)
			}
			return false
		} else if left <= converged {
			return true
		}
		copy(s.change, s.check)
	}
	return false
}

// solve finds a substep's stages from its start and, if that fails, by way of shorter steps.
func (s *step) solve(substep int) bool {
	const shortest = 0x1p-24
	for _, first := range [...]float64{1, 0x1p-4, shortest} {
		for i := range s.stagesOf(substep) {
			s.stagesOf(substep)[i] = s.state(substep, i/len(s.c))
		}
		for part := first; s.iterate(substep, part*s.length); part *= 4 {
			if part == 1 {
				return true
			}
		}
	}
	return false
}

// integrate finds all the stages, and returns the cost, or NaN. The tape, which
// may be empty, keeps them for the next kernel that is run at the same point.
func (s *step) integrate(record, tape []float64) (cost float64) {
	copy(s.start, record)
	copy(s.point, s.start)
	if !nlp.AllFinite(s.start) {
		return math.NaN()
	}
	taped := len(tape) > 0 && slices.Equal(tape[:len(s.start)], s.start)
	if taped {
		copy(s.stages, tape[len(s.start):])
	}
	for substep := range s.substeps {
		if (!taped || !s.holds(substep)) && !s.solve(substep) {
			return math.NaN()
		}
		for stage, weight := range s.b {
			cost += s.length * weight * s.rateAt(stage)[s.states]
		}
	}
	if len(tape) > 0 {
		copy(tape[copy(tape, s.start):], s.stages)
	}
	return cost
}

// holds reports whether taped stages still solve their equations, as they do unless the data have changed.
func (s *step) holds(substep int) bool {
	if s.linearize(substep, s.length); !s.factor(s.length) {
		return false
	}
	s.residual(s.change, substep, s.length)
	s.matrix.solve(s.change)
	copy(s.before, s.stagesOf(substep))
	return s.size(s.change, substep) <= 10*converged
}
