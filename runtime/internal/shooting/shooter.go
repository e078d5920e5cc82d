// Package shooting makes the cost a function of the inputs alone: the states
// follow by integration, and the gradient by one adjoint pass.
//
// Its vectors list the params and free initial values, and then the controls
// step by step. Their inner product integrates the controls over time, so a
// gradient is ∂H/∂u and iteration counts do not grow with N.
package shooting

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/vec"
)

// Iterate is a choice of the inputs and what follows from it.
type Iterate struct {
	Inputs []float64
	// Gradient is that of Merit.
	Gradient []float64
	// Merit is Cost plus the penalty.
	Cost, Merit float64
}

// CopyFrom makes x equal to another iterate.
func (x *Iterate) CopyFrom(other *Iterate) {
	copy(x.Inputs, other.Inputs)
	copy(x.Gradient, other.Gradient)
	x.Cost, x.Merit = other.Cost, other.Merit
}

// Penalty is a method's price for the problem's limits.
type Penalty interface {
	// Price returns the penalty at a point, and writes its slope in the value of each limit.
	Price(point, slopes []float64) float64
}

// Shooter evaluates iterates.
type Shooter struct {
	*nlp.Evaluator
	// Penalty is nil for a problem with bounds alone.
	Penalty Penalty
	// Current is the method's iterate.
	Current *Iterate
	// Point and Slopes belong to the iterate that was evaluated last.
	Point, Slopes []float64
	// Least and Most are the bounds on the inputs.
	Least, Most []float64
	// Params is how many inputs come before the controls.
	Params int
	// H is the weight of a control in the inner product.
	H float64

	multiplier, costate, gradient []float64

	steepest float64 // the largest variation met in this solve
	softCost float64 // at the last record
	farthest float64 // inputs beyond this size have run away
	probe    *Iterate
	offset   []float64
}

// New returns a shooter for a problem.
func New(p *nlp.Problem) *Shooter {
	s := &Shooter{
		Evaluator: nlp.NewEvaluator(p), Params: p.Model.Start.Inputs,
		Point: p.NewPoint(), Slopes: make([]float64, p.ConditionSize),
		multiplier: p.NewPoint(), costate: p.NewStates(), gradient: p.NewPoint(),
	}
	s.Least, s.Most, s.offset = s.NewVector(), s.NewVector(), s.NewVector()
	s.Current, s.probe = s.NewIterate(), s.NewIterate()
	return s
}

// NewVector returns a zero for each input.
func (s *Shooter) NewVector() []float64 { return make([]float64, len(s.InputAt)) }

// NewIterate returns room for an iterate.
func (s *Shooter) NewIterate() *Iterate {
	return &Iterate{Inputs: s.NewVector(), Gradient: s.NewVector()}
}

// Evaluate integrates the states, and reports whether all is finite.
func (s *Shooter) Evaluate(x *Iterate) bool {
	for i, at := range s.InputAt {
		s.Point[at] = x.Inputs[i]
	}
	x.Cost = s.Rollout(s.Point)
	x.Merit = x.Cost
	if s.Penalty != nil {
		x.Merit += s.Penalty.Price(s.Point, s.Slopes)
	}
	return nlp.IsFinite(x.Merit) && nlp.AllFinite(s.Point)
}

// Differentiate is Evaluate followed by the adjoint pass for the gradient.
func (s *Shooter) Differentiate(x *Iterate) bool {
	return s.Evaluate(x) && s.Sweep(1, x.Gradient)
}

// Sweep writes the gradient of costWeight·cost plus the limits weighed by
// Slopes, at the iterate evaluated last, and reports whether it is finite.
func (s *Shooter) Sweep(costWeight float64, gradient []float64) bool {
	for i := range s.Limits {
		s.multiplier[s.Limits[i].At] = 0
	}
	for i := range s.Limits {
		s.multiplier[s.Limits[i].At] += s.Slopes[i]
	}
	s.Adjoint(s.Point, costWeight, s.multiplier, s.costate, s.gradient)
	for i, at := range s.InputAt[:s.Params] {
		gradient[i] = s.gradient[at]
	}
	controls, perTime := gradient[s.Params:], 1/s.H
	for i, at := range s.InputAt[s.Params:] {
		controls[i] = s.gradient[at] * perTime
	}
	return nlp.AllFinite(gradient)
}

// Move sets to = from + step·direction, clipped to the bounds.
func (s *Shooter) Move(to, from []float64, step float64, direction []float64) {
	least, most, direction, to := s.Least[:len(from)], s.Most[:len(from)], direction[:len(from)], to[:len(from)]
	for i, u := range from {
		u += step * direction[i]
		if u < least[i] {
			u = least[i]
		} else if u > most[i] {
			u = most[i]
		}
		to[i] = u
	}
}

// Blocked reports whether input i is on a bound that stops a move with the sign of direction.
func (s *Shooter) Blocked(inputs []float64, i int, direction float64) bool {
	return direction <= 0 && inputs[i] <= s.Least[i] || direction >= 0 && inputs[i] >= s.Most[i]
}

// FreeGradient writes the gradient with zeros at the active bounds.
func (s *Shooter) FreeGradient(free []float64, x *Iterate) {
	for i, g := range x.Gradient {
		if s.Blocked(x.Inputs, i, -g) {
			g = 0
		}
		free[i] = g
	}
}

// Dot is the inner product.
func (s *Shooter) Dot(a, b []float64) float64 {
	return vec.Plain.Dot(a[:s.Params], b) + s.H*vec.Plain.Dot(a[s.Params:], b[s.Params:])
}

// Norm is the length that goes with Dot.
func (s *Shooter) Norm(a []float64) float64 { return math.Sqrt(s.Dot(a, a)) }

// Weight is the weight of input i in the inner product.
func (s *Shooter) Weight(i int) float64 {
	if i < s.Params {
		return 1
	}
	return s.H
}

// Reach is the largest element of a direction, each relative to the size of its input.
func (s *Shooter) Reach(direction []float64) float64 {
	reach := 0.0
	for i, u := range s.Current.Inputs {
		if move := math.Abs(direction[i]); move > reach*size(u) {
			reach = move / size(u)
		}
	}
	return reach
}

// size is the length of a large move of an input.
func size(input float64) float64 {
	if input = math.Abs(input); input > 1 {
		return input
	}
	return 1
}

// Prices is a linear penalty with a given slope for each limit. It makes the merit the Lagrangian.
type Prices struct {
	Problem *nlp.Problem
	Slopes  []float64
}

// Price implements [Penalty].
func (p *Prices) Price(point, slopes []float64) float64 {
	copy(slopes, p.Slopes)
	total := 0.0
	for i, l := range p.Problem.Limits {
		total += slopes[i] * (point[l.At] - l.Value)
	}
	return total
}
