package symbolic

import (
	"maps"
	"slices"

	"github.com/ocpc/ocpc/runtime/kernel"
)

// stage is one stage of the canonical form. Its expressions read only
// ArrayPoint, ArrayInput and ArrayNode.
type stage struct {
	// variables are the loads of the states and then the inputs.
	variables []Expr
	states    int
	names     []string
	// binding replaces the problem's symbols by their values in this stage.
	binding map[Expr]Expr

	// next and cost are what the node itself contributes; in continuous time
	// the path stage's flow adds to both.
	next []Expr
	cost Expr
	flow *flow
	// rates is set in continuous time. In a large model it takes the place of the flow.
	rates *rates
	// impulses are added to the flowing states.
	impulses []Expr

	rows       []Expr
	rowNotes   []string
	conditions []condition
}

func (s *stage) width() int { return len(s.variables) + len(s.rows) }

// slots are the values that conditions can limit.
func (s *stage) slots() []Expr { return slices.Concat(s.variables, s.rows) }

func (s *stage) bind(g *Graph, e Expr) Expr { return g.Substitute(s.binding, e)[0] }

// newStage binds the given states and inputs. Time is at a fraction of the node's step.
func (f *form) newStage(states []carried, inputNames []string, inputs []Expr, fraction Expr) *stage {
	g := f.g
	s := &stage{states: len(states), binding: maps.Clone(f.inputBinding)}
	add := func(name string, symbols ...Expr) {
		load := g.Load(Slot{ArrayPoint, len(s.variables)})
		s.variables, s.names = append(s.variables, load), append(s.names, name)
		for _, symbol := range symbols {
			s.binding[symbol] = load
		}
	}
	for _, state := range states {
		add(state.name, state.running, state.atEnd)
	}
	for i, symbol := range inputs {
		add(inputNames[i], symbol)
	}
	delete(s.binding, Zero)
	for _, d := range f.Dynamics {
		if !d.Free {
			s.binding[d.AtStart] = s.bind(g, d.Initial)
		}
	}
	s.binding[f.Horizon.Time], s.binding[f.fraction] = s.bind(g, f.timeAt(fraction)), fraction
	return s
}

func (f *form) buildStages(parts objectiveParts) {
	g := f.g
	var first, next, rates []Expr
	for _, state := range f.state {
		first, next, rates = append(first, state.first), append(next, state.next), append(rates, state.rate)
	}
	names, symbols := f.startInputs()
	start := f.newStage(nil, names, symbols, Zero)
	start.next, start.cost = g.Substitute(start.binding, first...), start.bind(g, parts.start)

	names, symbols = scalars(slices.Concat(f.Controls, f.Algebraics))
	path := f.newStage(f.state, names, symbols, f.partStart())
	path.next, path.cost = g.Substitute(path.binding, next...), path.bind(g, parts.summand)
	if !f.Horizon.Discrete {
		// A step that is run in parts pays its summand only once.
		isFirstPart := g.Select(g.Apply(OpEqual, f.input(kernel.InputPart), Zero), One, Zero)
		path.cost = g.Mul(isFirstPart, path.cost)
		for _, state := range f.state[:f.flowing] {
			path.impulses = append(path.impulses, g.Mul(isFirstPart, path.bind(g, state.impulse)))
		}
		if path.rates = f.newRates(path, append(rates[:f.flowing], parts.integrand)); !f.large {
			path.flow = f.newFlow(path)
		}
		for i := 0; f.large && i < f.flowing; i++ {
			path.next[i], path.impulses[i] = g.Add(path.next[i], path.impulses[i]), Zero
		}
	}

	end := f.newStage(f.state, nil, nil, Zero)
	end.cost = end.bind(g, parts.end)
	f.stages = [3]*stage{StageStart: start, StagePath: path, StageEnd: end}
}
