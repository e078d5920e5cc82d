package implicit

import "github.com/ocpc/ocpc/runtime/kernel"

// refactor makes the matrix that of a substep's solution.
func (s *step) refactor(substep int) bool {
	if s.substeps > 1 {
		s.linearize(substep, s.length)
	}
	return s.factor(s.length)
}

func (s *step) weightsAt(substep, stage int) []float64 {
	return s.weights[(substep*len(s.c)+stage)*(s.states+1):][:s.states+1]
}

// adjoint finds the multiplier of every rate in costWeight·cost + costateᵀ·next, and the gradient of that.
func (s *step) adjoint(costate []float64, costWeight float64) bool {
	count, pull := len(s.c), s.change
	copy(s.costate, costate)
	clear(s.gradient)
	for substep := s.substeps - 1; substep >= 0; substep-- {
		if !s.refactor(substep) {
			return false
		}
		clear(pull)
		for r, value := range s.costate {
			pull[(r+1)*count-1] = value
		}
		for n, e := range s.rates.Jacobian {
			for j := 0; int(e.Row) == s.states && int(e.Column) < s.states && j < count; j++ {
				pull[int(e.Column)*count+j] += costWeight * s.length * s.b[j] * s.slopeAt(j)[n]
			}
		}
		s.matrix.solveTransposed(pull)
		clear(s.costate)
		for j := range count {
			weights := s.weightsAt(substep, j)
			clear(weights)
			weights[s.states] = costWeight * s.length * s.b[j]
			for r := range s.states {
				for i := range count {
					weights[r] += pull[r*count+i] * s.coupling(r, i, j, s.length)
				}
				if !s.isAlgebraic(r) {
					s.costate[r] += pull[r*count+j]
				}
			}
			for n, e := range s.rates.Jacobian {
				if int(e.Column) >= s.states {
					s.gradient[e.Column] += weights[e.Row] * s.slopeAt(j)[n]
				}
			}
		}
	}
	copy(s.gradient, s.costate)
	return true
}

// differentiate follows adjoint. It finds the tangent, adds the cost's slopes to costGradient, and leaves the Hessian in dense.
func (s *step) differentiate(costGradient []float64) {
	count, width := len(s.c), len(s.start)
	clear(s.tangent)
	clear(s.dense)
	for r := range s.states {
		s.tangent[r*width+r] = 1
	}
	for substep := range s.substeps {
		s.refactor(substep)
		for i := range s.unknowns() {
			if row := s.stageTangent[i*width:][:width]; s.isAlgebraic(i / count) {
				clear(row)
			} else {
				copy(row, s.tangent[i/count*width:])
			}
		}
		for n, e := range s.rates.Jacobian {
			for i := 0; int(e.Row) < s.states && int(e.Column) >= s.states && i < count; i++ {
				for j := range count {
					s.stageTangent[(int(e.Row)*count+i)*width+int(e.Column)] += s.coupling(int(e.Row), i, j, s.length) * s.slopeAt(j)[n]
				}
			}
		}
		s.matrix.solveMany(s.stageTangent, width)
		for stage, weight := range s.b {
			for n, e := range s.rates.Jacobian {
				if int(e.Row) == s.states {
					s.addSlopes(costGradient[:width], s.length*weight*s.slopeAt(stage)[n], e.Column, stage)
				}
			}
			s.addCurvature(substep, stage)
		}
		for r := range s.states {
			copy(s.tangent[r*width:][:width], s.stageTangent[((r+1)*count-1)*width:])
		}
	}
}

// addSlopes adds a multiple of the first slopes of a variable at a stage.
func (s *step) addSlopes(sum []float64, factor float64, variable int32, stage int) {
	if int(variable) < s.states {
		addScaled(sum, factor, s.stageTangent[(int(variable)*len(s.c)+stage)*len(s.start):])
	} else if int(variable) < len(sum) {
		sum[variable] += factor
	}
}

// addCurvature adds the lower triangle of Dᵀ·H·D, where D has the stage's slopes and H is the weighted rates' Hessian.
func (s *step) addCurvature(substep, stage int) {
	if len(s.curvature) == 0 {
		return
	}
	width := len(s.start)
	s.visit(substep, stage, s.length)
	s.f.Multiplier, s.f.Hessian = s.weightsAt(substep, stage), s.curvature
	s.rates.Curvature(s.f, 1)
	clear(s.product)
	for n, e := range s.rates.Hessian {
		if s.addSlopes(s.product[int(e.Row)*width:][:width], s.curvature[n], e.Column, stage); e.Row != e.Column {
			s.addSlopes(s.product[int(e.Column)*width:][:width], s.curvature[n], e.Row, stage)
		}
	}
	for _, i := range s.curved {
		row := s.dense[i*width:][:i+1]
		for _, r := range s.inHessian {
			addScaled(row, s.stageTangent[(r*len(s.c)+stage)*width+i], s.product[r*width:])
		}
		if i >= s.states {
			addScaled(row, 1, s.product[i*width:])
		}
	}
}

// gather adds the generated stage's entries to those in dense, and lists them.
func (s *step) gather(to []float64, pattern, ownPattern []kernel.Entry, own []float64) {
	width := len(s.start)
	for n, e := range ownPattern {
		s.dense[int(e.Row)*width+int(e.Column)] += own[n]
	}
	for n, e := range pattern {
		to[n] = s.dense[int(e.Row)*width+int(e.Column)]
	}
}
