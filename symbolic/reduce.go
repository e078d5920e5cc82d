package symbolic

import (
	"fmt"
	"slices"

	"github.com/ocpc/ocpc/runtime/kernel"
)

// passes take a problem, in this order, from what its author wrote to plain states,
// controls, params, totals and constraints. Each leaves alone a model that lacks its feature.
var passes = []func(*reduction){
	(*reduction).orientRelations,
	(*reduction).noteBentControls,
	(*reduction).placeSurfaces,
	(*reduction).splitAtFreeSwitches,
	(*reduction).chooseGrid,
	(*reduction).queueLags,
	(*reduction).relaxIntegers,
	(*reduction).boundOnceFixed,
	(*reduction).applyJumps,
	(*reduction).boundExtremes,
	(*reduction).rewriteKinks,
	(*reduction).followDefaults,
	(*reduction).markFixedSwitches,
	(*reduction).gatherMoments,
	(*reduction).limitTotals,
	(*reduction).splitAlgebraics,
	(*reduction).guardSteps,
	(*reduction).rampControls,
	(*reduction).holdIdleControls,
	(*reduction).orderBoundaries,
	(*reduction).avoidOverflow,
}

// reduction is a problem on its way through the passes. What they add comes after what the author named.
type reduction struct {
	*Problem
	written *Problem
	g       *Graph
	// layout takes what the passes have to tell the runtime.
	layout kernel.Model
	// fraction is a Time symbol for the position within a step.
	fraction Expr

	markTimes []Expr
	// lagTimes has the length of each delay, and lagStates the first of its sources and of its queue.
	lagTimes  []Expr
	lagStates [][2]Expr
	marks     map[markKey]Expr
	previous  map[Expr]Expr
	// ramps has the two symbols between which each scalar control runs, if any does.
	ramps [][2]Expr
	// stepwise has the controls that are constant over each step whatever the others are.
	stepwise map[Expr]bool
	// weights has the first weight of each integer control, or Zero.
	weights []Expr
	// rewritten has the indices of the constraints that belong to the rewrite of the kinks.
	rewritten map[int]bool
	// notes say, in the model's words, what the passes did.
	notes []string
}

func reduce(p *Problem) *reduction {
	r := newReduction(p)
	for _, pass := range passes {
		pass(r)
	}
	return r
}

// Rewrites says, in the model's words, what [Derive] makes of its kinks, extremes and whole numbers.
func Rewrites(p *Problem) []string { return slices.Compact(reduce(p).notes) }

func (r *reduction) note(format string, args ...any) {
	r.notes = append(r.notes, fmt.Sprintf(format, args...))
}

func newReduction(p *Problem) *reduction {
	return &reduction{
		Problem: p.clone(), written: p, g: p.Graph, fraction: p.Graph.Symbol(Time),
		marks: map[markKey]Expr{}, previous: map[Expr]Expr{}, stepwise: map[Expr]bool{}, rewritten: map[int]bool{},
	}
}

// placing is what the passes note on a relation.
type placing struct {
	// negated is set if the author's left side minus the right is Right - Left.
	negated bool
	// except is a condition on the node under which the relation does not hold.
	except Expr
	site   site
	// share is the time that a soft relation stands for at a node, or Zero for the usual.
	share Expr
	// slack is an added control or param that is meant to make the relation tight.
	slack Expr
}

// site is where in its constraint's scope a relation is taken.
type site uint8

const (
	atNodes     site = iota
	atNodesOnly      // and it means nothing between them
	atStepEnds       // from the node at which the step starts
	afterSteps       // from the node at which the step ends
	atFirstNode
	atLastNode
	beforeStart // in the start stage
)

// orientRelations remembers which way round each relation was written, before passes add to them.
func (r *reduction) orientRelations() {
	for _, c := range r.Constraints {
		for i := range c.Relations {
			// The first half of a chain has the middle term on its right.
			opensChain := i+1 < len(c.Relations) && c.Relations[i+1].Element == c.Relations[i].Element
			c.Relations[i].negated = c.Relations[i].Reversed != opensChain
		}
	}
}

func (r *reduction) avoidOverflow() { r.rewrite(r.g.withoutOverflow) }

// knob returns a new number that the runtime sets for all nodes, and its place.
func (r *reduction) knob() (value Expr, index int) {
	index = kernel.InputData + r.layout.Knobs + 2*r.seriesCount()
	for _, datum := range r.Data {
		index += len(datum.Symbols)
	}
	r.layout.Knobs++
	return r.input(index), index
}

// newFields returns the place of new numbers that the runtime sets for each node.
func (r *reduction) newFields(count int) (first int) {
	r.layout.Fields += count
	return 1 + r.seriesCount() + r.layout.Fields - count
}

func (r *reduction) seriesCount() (count int) {
	for _, series := range r.Series {
		count += len(series.Symbols)
	}
	return count
}

func (r *reduction) input(index int) Expr { return r.g.Load(Slot{ArrayInput, index}) }

func (r *reduction) field(index int) Expr { return r.g.Load(Slot{ArrayNode, index}) }

func (r *reduction) nodeNumber() Expr { return r.field(0) }

func hidden(name string, line int, symbol Expr, guess ...Expr) Variable {
	v := Variable{Declaration: Declaration{Name: name, Line: line, Symbols: []Expr{symbol}}, Guesses: map[int]Expr{}}
	if len(guess) > 0 {
		v.Guesses[0] = guess[0]
	}
	return v
}

func (r *reduction) addControl(name string, line int, guess ...Expr) Expr {
	symbol := r.g.Symbol(Control)
	r.Controls = append(r.Controls, hidden(name, line, symbol, guess...))
	return symbol
}

func (r *reduction) addParam(name string, line int, guess ...Expr) Expr {
	symbol := r.g.Symbol(Param)
	r.Params = append(r.Params, hidden(name, line, symbol, guess...))
	return symbol
}

// imply adds a constraint that the author did not write.
func (r *reduction) imply(text string, line int, scope Scope, relations ...Relation) *Constraint {
	r.Constraints = append(r.Constraints, Constraint{Text: text, Line: line, Scope: scope, Relations: relations})
	return &r.Constraints[len(r.Constraints)-1]
}

func (r *reduction) uses(relation Relation, kinds Kind) bool {
	return r.g.Uses(relation.Left, kinds) || r.g.Uses(relation.Right, kinds)
}

func (r *reduction) within(relation Relation, replacements map[Expr]Expr) Relation {
	sides := r.g.Substitute(replacements, relation.Left, relation.Right, relation.slack)
	relation.Left, relation.Right, relation.slack = sides[0], sides[1], sides[2]
	return relation
}

// leftLimits maps the symbols of the given kinds in the roots to their values as the step before ended.
func (r *reduction) leftLimits(kinds Kind, roots ...Expr) map[Expr]Expr {
	g, limits := r.g, map[Expr]Expr{}
	for _, e := range g.Cone(roots...) {
		if g.Op(e) != OpSymbol || !g.Uses(e, kinds) || e == r.Horizon.Phase {
			continue
		}
		if r.previous[e] == Zero {
			r.previous[e] = g.Symbol(Previous)
			r.Delays = append(r.Delays, Delay{
				Symbol: r.previous[e], AtEnd: g.Symbol(Final), Value: e, Text: r.nameOf(e) + " as the step before ends", late: true,
			})
		}
		limits[e] = r.previous[e]
	}
	return limits
}

func (r *reduction) nameOf(symbol Expr) string {
	declared := declarationsOf(slices.Concat(r.States, r.Controls, r.Algebraics))
	for _, series := range r.Series {
		declared = append(declared, series.Declaration)
	}
	for _, d := range declared {
		if i := slices.Index(d.Symbols, symbol); i >= 0 {
			return d.scalarNames()[i]
		}
	}
	return "a rate"
}

func declarationsOf(variables []Variable) (list []Declaration) {
	for _, v := range variables {
		list = append(list, v.Declaration)
	}
	return list
}

func (g *Graph) and(a, b Expr) Expr { return g.Apply(OpAnd, a, b) }
func (g *Graph) or(a, b Expr) Expr  { return g.Apply(OpOr, a, b) }
func (g *Graph) not(a Expr) Expr    { return g.Apply(OpNot, a) }
