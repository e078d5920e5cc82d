package symbolic

import (
	"fmt"
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime/kernel"
)

// queueLags passes each delayed value through a queue of states, which has a place for each step to come.
// A step's value goes in as its mean and its rise, which keeps integrals of fourth order and jumps sharp.
// The runtime says by weights which places it goes to, so the delay and the grid can change without a compile.
func (r *reduction) queueLags() {
	delayed := map[Expr]Expr{}
	for _, lag := range r.Lags {
		delayed[lag.Symbol] = r.queue(lag)
		r.lagTimes = append(r.lagTimes, lag.Time)
	}
	r.substitute(delayed)
	r.substituteInLets(delayed)
}

func (r *reduction) queue(lag Lag) Expr {
	g, h := r.g, &r.Horizon
	described := kernel.Lag{Text: lag.Text, Line: lag.Line, Data: r.dataIn(lag.Time), Places: r.placesFor(lag), Sources: 2, Shapes: 2}
	if steps, isConst := g.Value(g.Div(g.Mul(lag.Time, g.Const(float64(h.Steps))), r.length())); r.isHeld(lag.Of) {
		described.Sources = 1
		if h.Discrete || isConst && math.Abs(steps-math.Round(steps)) < 1e-9 && h.Nodes == nil && len(h.Phases) == 0 && !h.Adaptive {
			described.Shapes = 1
		}
	}
	described.Fields = r.newFields(described.FieldCount())
	shapes := []Expr{One, g.Sub(g.scale(2, r.fraction), One)}
	sources := r.lastStepOf(lag, shapes[:described.Sources])
	first := len(r.Delays)

	past := g.Sub(h.Time, lag.Time)
	if !h.Discrete {
		const inwards = 1e-9 // so that a jump of the past at an end of the step stays outside it
		past = g.Sub(past, g.Mul(g.scale(inwards, r.stepLength()), shapes[1]))
	}
	if h.Discrete {
		past = g.Apply(OpMin, past, g.Sub(g.Add(h.Start, h.Shift), One))
	} else if !h.Adaptive {
		past = g.Apply(OpMin, past, g.Add(h.Start, h.Shift))
	}
	past = g.Select(g.Apply(OpLess, Zero, r.field(described.Written(0))), g.Substitute(map[Expr]Expr{h.Time: past}, lag.Past)[0], Zero)

	value := Zero
	for shape, polynomial := range shapes[:described.Shapes] {
		inflow := func(place int) (sum Expr) {
			for i, source := range sources {
				sum = g.Add(sum, g.Mul(r.field(described.Weight(place, shape, i)), source))
			}
			return sum
		}
		behind := Zero
		for place := described.Places; place > 0; place-- {
			text, symbol := fmt.Sprintf("%s, %d steps before it is due", lag.Text, place-1), g.Symbol(Previous)
			r.Delays = append(r.Delays, Delay{Symbol: symbol, AtEnd: g.Symbol(Final), Value: g.Add(behind, inflow(place)), Text: text, Line: lag.Line})
			behind = symbol
		}
		if described.Sources == 1 {
			behind = g.Add(behind, inflow(0))
		}
		known := g.Add(r.field(described.Kept(shape)), g.Mul(r.field(described.Written(shape)), past))
		value = g.Add(value, g.Mul(polynomial, g.Add(behind, known)))
	}
	r.layout.Lags, r.lagStates = append(r.layout.Lags, described), append(r.lagStates, [2]Expr{sources[0], r.Delays[min(first, len(r.Delays)-1)].Symbol})
	return g.Select(g.Apply(OpEqual, lag.Time, Zero), lag.Of, value)
}

// isHeld reports whether a running symbol is constant over each step.
func (r *reduction) isHeld(symbol Expr) bool {
	_, controls := scalars(r.Controls)
	isRamp := r.Controlled == LinearControls || r.Horizon.Adaptive && r.Controlled != ConstantControls ||
		slices.ContainsFunc(r.Rates, func(rate Rate) bool { return rate.Of == symbol })
	return r.Horizon.Discrete || slices.Contains(controls, symbol) && !isRamp
}

// lastStepOf returns states that have the means, over the step before, of a delayed value times each shape.
func (r *reduction) lastStepOf(lag Lag, shapes []Expr) (states []Expr) {
	g, text := r.g, "the mean of "+r.nameOf(lag.Of)+" over a step"
	if len(shapes) == 1 {
		r.Delays = append(r.Delays, Delay{Symbol: g.Symbol(Previous), AtEnd: g.Symbol(Final), Value: lag.Of, Text: text, Line: lag.Line})
		return []Expr{r.Delays[len(r.Delays)-1].Symbol}
	}
	for _, shape := range shapes {
		state := g.Symbol(State)
		states, r.States = append(states, state), append(r.States, hidden(text, lag.Line, state))
		r.Dynamics = append(r.Dynamics, Dynamics{
			Rate: g.Div(g.Mul(shape, lag.Of), g.Select(r.isStill(), One, r.stepLength())), impulse: g.Neg(state),
			Line: lag.Line, AtStart: g.Symbol(Initial), AtEnd: g.Symbol(Final),
		})
	}
	return states
}

// The queues of a model with an accuracy share adaptivePlaces. One whose delay is data gets sparePlaces or more.
const adaptivePlaces, leastAdaptivePlaces, sparePlaces = 320, 64, 64

// placesFor returns how many steps a delay may span.
func (r *reduction) placesFor(lag Lag) int {
	h, atDefaults := &r.Horizon, r.atGuess()
	shortest := atDefaults(r.length()) / float64(h.Steps)
	for i := 1; i < len(h.Nodes); i++ {
		shortest = min(shortest, h.Nodes[i]-h.Nodes[i-1])
	}
	for _, phase := range h.Phases {
		shortest = min(shortest, atDefaults(r.g.Sub(phase.End, phase.Start))/float64(phase.Steps))
	}
	most := max(h.Steps, h.MostSteps)
	steps := int(math.Ceil(min(atDefaults(lag.Time)/shortest/float64(h.Steps), 1)*float64(most) - 1e-9))
	_, isConst := r.g.Value(lag.Time)
	switch {
	case h.Adaptive:
		return max(2*steps, leastAdaptivePlaces, min(adaptivePlaces/2, adaptivePlaces/len(r.Lags)))
	case !isConst:
		return max(steps, min(most, max(2*steps, sparePlaces)))
	case h.Discrete:
		return max(0, steps-1)
	}
	// Each time that the model names may add a node.
	named := len(r.Moments) + len(h.Phases) + len(r.Constraints) + 2*len(r.Totals)
	return max(steps+min(steps, named), len(r.Lags)*2)
}
