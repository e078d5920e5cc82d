package large

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/tile"
)

// implicitPlan has the derivatives of an implicit step, by the implicit function theorem. They are dense.
// T, the slopes of the variables at the stages, has a row of tiles for each variable, as the factoring has for each state.
type implicitPlan struct {
	*factoring
	results
	space tile.Space
	// coupling has the factor of each stage's rates in each stage's equation.
	coupling [][]float64
	// moved is the Jacobian of the change so far, and weighted the stages' Hessians.
	tangent, moved, weighted tile.Matrix
	// ones are the places that always hold 1.
	ones []int
	// begin gives each stage the slopes of the change so far, and finish solves for T and takes the change from it.
	// first and later give the step the substep's curvature Tᵀ·weighted·T, or add it.
	begin, finish, first, later *tile.Program
}

func newImplicitPlan(unit tile.Unit, in *integrator, coupling [][]float64) *implicitPlan {
	p := &implicitPlan{coupling: coupling, begin: unit.NewProgram(), finish: unit.NewProgram(), first: unit.NewProgram(), later: unit.NewProgram()}
	n, variables, stages := in.states, in.own.Variables(), len(coupling)
	p.factoring = newFactoring(unit, &p.space, n, stages, in.rates.Jacobian[:in.flowEntries])
	p.tangent, p.weighted = tile.NewMatrix(variables*tile.Side, variables), tile.NewMatrix(variables*tile.Side, variables*tile.Side)
	spread, last := tile.NewMatrix(n, n*tile.Side), tile.NewMatrix(n*tile.Side, n)
	for stage := range stages {
		for i := range int32(variables) {
			if row := p.rowOf(i, stage); int(i) < n {
				p.tangent.Fill(row, row+1, 0, variables)
				spread.Set(int(i), row)
			} else {
				p.tangent.Set(row, int(i))
			}
		}
		for _, e := range in.rates.Hessian {
			p.weighted.Set(p.rowOf(e.Row, stage), p.rowOf(e.Column, stage))
		}
	}
	for i := range n {
		last.Set(p.rowOf(int32(i), stages-1), i)
	}
	p.moved, p.weighted = p.space.PlaceSpread(tile.Dense(n, variables)), p.space.PlaceByColumns(p.weighted.Symmetric())
	p.space.PlaceSpread(p.tangent)
	for _, m := range []tile.Matrix{p.space.Place(spread), p.space.Place(last), p.tangent.Rows(n, variables)} {
		for row, column := range m.Elements() {
			p.ones = append(p.ones, m.At(row, column))
		}
	}
	flowing := p.tangent.Rows(0, n)
	p.begin.Add(tile.Sum{Into: flowing, Products: []tile.Product{{Left: spread, Right: p.moved}}})
	p.planSolve(p.finish, &p.space, flowing)
	p.finish.Add(tile.Sum{Into: p.moved, Products: []tile.Product{{Left: last, Right: flowing}}})

	pushed := []tile.Product{{Left: p.weighted, Right: p.tangent}}
	pulled := p.space.PlaceSpread(include(tile.NewMatrix(variables*tile.Side, variables), pushed))
	p.finish.Add(tile.Sum{Into: pulled, Products: pushed})
	curvature, congruence := patternOf(variables, in.own.Hessian), []tile.Product{{Left: p.tangent, Right: pulled}}
	curvature = p.space.PlaceSpread(include(curvature, congruence).Lower())
	if p.first.Add(tile.Sum{Into: curvature, Products: congruence}); in.substeps > 1 {
		p.later.Add(tile.Sum{Into: curvature, Start: curvature, Products: congruence})
	}
	p.results = newResults(unit, in, p.moved, curvature)
	return p
}

// rowOf returns that of a variable at a stage.
func (p *implicitPlan) rowOf(variable int32, stage int) int {
	if int(variable) < len(p.turns) {
		return p.turns[variable]*tile.Side + stage
	}
	return int(variable)*tile.Side + stage
}

func (s *implicitStepper) pullBack(_ int, costate []float64, costWeight float64) {
	clear(s.pulls.gradient)
	clear(s.costPulls.gradient)
	for substep := s.substeps - 1; substep >= 0; substep-- {
		if !s.factor(substep, s.length) {
			nlp.Fill(s.pulls.gradient, math.NaN())
			return
		}
		s.pullSubstep(substep, s.costPulls.gradient, nil, 1)
		s.pullSubstep(substep, s.pulls.gradient, costate[:s.states], costWeight)
	}
}

// pullSubstep takes a gradient from the end of a substep to its start, and leaves the multipliers of the rates in weights.
func (s *implicitStepper) pullSubstep(substep int, gradient, costate []float64, costWeight float64) {
	pull := s.correction
	clear(pull)
	addScaled(gradient[:len(costate)], 1, costate)
	for i, turn := range s.turns {
		pull[turn*tile.Side+s.stages-1], gradient[i] = gradient[i], 0
	}
	for stage, weight := range s.Weights {
		slopes := s.slopes.at(substep*s.stages+stage, 0)[s.flowEntries:]
		for n, e := range s.rates.Jacobian[s.flowEntries:] {
			if int(e.Column) < s.states {
				pull[s.rowOf(e.Column, stage)] += costWeight * weight * s.length * slopes[n]
			}
		}
	}
	s.solveTransposed.Run(pull, pull, s.work, pull)
	for stage, weight := range s.Weights {
		weights, slopes := s.weights.at(substep*s.stages+stage, 0), s.slopes.at(substep*s.stages+stage, 0)
		for r, turn := range s.turns {
			sum := 0.0
			for i, row := range s.coupling {
				sum += row[stage] * pull[turn*tile.Side+i]
			}
			weights[r], gradient[r] = s.length*sum, gradient[r]+pull[turn*tile.Side+stage]
		}
		weights[s.states] = costWeight * weight * s.length
		for n, e := range s.rates.Jacobian {
			if int(e.Column) >= s.states {
				gradient[e.Column] += weights[e.Row] * slopes[n]
			}
		}
	}
	addScaled(gradient[:len(costate)], -1, costate)
}

func (s *implicitStepper) differentiate(int) []float64 {
	s.differentiated.begin(s.length)
	for sample := range s.samples() {
		s.differentiated.note(s.slopes.at(sample, 0)[:s.flowEntries])
		s.differentiated.note(s.curvatures.at(sample, 0))
	}
	if s.differentiated.isSame {
		return s.work
	}
	work := s.work
	clear(work[s.moved.At(0, 0):s.tangent.At(0, 0)])
	for substep := range s.substeps {
		s.factor(substep, s.length) // a failure has made the gradient NaN
		s.begin.Run(work, work, work)
		for stage := range s.stages {
			s.spread(substep*s.stages+stage, stage)
		}
		s.finish.Run(work, work, work)
		for i := range s.states {
			work[s.moved.At(i, i)]--
		}
		if substep == 0 {
			s.first.Run(work, work, work)
		} else {
			s.later.Run(work, work, work)
		}
	}
	return work
}

// spread adds to the right sides for T what comes from one stage, and puts its Hessian in place.
func (s *implicitStepper) spread(sample, stage int) {
	slopes, curvatures := s.slopes.at(sample, 0), s.curvatures.at(sample, 0)
	for i := range s.states {
		s.work[s.tangent.At(s.rowOf(int32(i), stage), i)]++
	}
	for n, e := range s.rates.Jacobian[:s.flowEntries] {
		for i := 0; int(e.Column) >= s.states && i < s.stages; i++ {
			s.work[s.tangent.At(s.rowOf(e.Row, i), int(e.Column))] += s.length * s.coupling[i][stage] * slopes[n]
		}
	}
	for n, e := range s.rates.Hessian {
		i, j := s.rowOf(e.Row, stage), s.rowOf(e.Column, stage)
		s.work[s.weighted.At(i, j)], s.work[s.weighted.At(j, i)] = curvatures[n], curvatures[n]
	}
}
