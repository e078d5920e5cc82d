package diagnose

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/verify"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// A constraint takes part in a conflict if it is within touching of its limit,
// and its multipliers are at least a share of the largest constraint's.
const (
	touching = 1e-3
	share    = 1e-5
)

// party is a constraint, or a state's equation, with a part in a conflict.
type party struct {
	constraint int // or -1
	size       float64
	text       string
}

func largestFirst(parties []party) []party {
	parties = slices.DeleteFunc(parties, func(p party) bool { return p.text == "" })
	slices.SortStableFunc(parties, func(a, b party) int { return cmp.Compare(b.size, a.size) })
	return parties
}

func texts(parties []party) []string {
	var texts []string
	for _, p := range parties {
		texts = append(texts, p.text)
	}
	return texts
}

func (s *Scene) infeasible() string {
	broken := s.broken()
	if len(broken) == 0 {
		return ""
	}
	cause := "no point nearby meets all the constraints: at best, " + list(texts(broken))
	holding := slices.DeleteFunc(s.holding(), func(p party) bool {
		return slices.ContainsFunc(broken, func(b party) bool { return b.constraint == p.constraint })
	})
	advice := "Loosen it or make it soft"
	if len(holding) > 0 {
		cause += ", in conflict with " + list(texts(holding))
	}
	if len(broken)+len(holding) > 1 {
		advice = "Loosen one of these or make it soft"
	}
	if !s.model.LinearQuadratic {
		advice += "; if a solution should exist, try another guess or more starts"
	}
	if coarse := verify.Coarseness(s.eval.Problem, s.solution); coarse != "" {
		advice += ". The cause may also be that " + coarse
	}
	return sentences(cause, advice)
}

// broken lists the hard constraints that the point violates, and then the worst state's equation.
func (s *Scene) broken() []party {
	parties := make([]party, len(s.model.Constraints))
	for i := range s.eval.Limits {
		l := &s.eval.Limits[i]
		c, _, node := s.eval.Locate(int(l.Index))
		if amount := l.Unit * l.Excess(s.point); l.Hard() && amount > max(s.feasTol, parties[c.Constraint].size) {
			parties[c.Constraint] = party{c.Constraint, amount, fmt.Sprintf("%s is missed by %.3g at %s", s.constraintName(c), amount, s.atNode(node))}
		}
	}
	dynamics, states := party{constraint: -1}, s.model.Path.States
	for k := range s.eval.Steps + 1 {
		for i, x := range s.eval.State(s.point, k) {
			if gap := math.Abs(x - s.next[k*states+i]); gap > max(s.feasTol, dynamics.size) {
				name := withLine("the equation of "+s.model.Path.Names[i], s.stateLine(i))
				if k == 0 {
					name = "the initial value of " + s.model.Path.Names[i]
				}
				dynamics.size, dynamics.text = gap, fmt.Sprintf("%s is missed by %.3g at %s", name, gap, s.atNode(k))
			}
		}
	}
	return append(largestFirst(parties), largestFirst([]party{dynamics})...)
}

// holding lists the hard constraints that keep the violation from shrinking.
func (s *Scene) holding() []party {
	type span struct {
		name        string
		weight      float64
		first, last int
		element     int
		timeless    bool // on params or the start alone
	}
	spans, heaviest := make([]span, len(s.model.Constraints)), 0.0
	for index, multiplier := range s.conflictMultipliers() {
		c, stage, node := s.eval.Locate(index)
		if multiplier == 0 || c.Soft {
			continue
		}
		limit := stage.Limit[2*(index-stage.ConditionAt)]
		value := s.point[stage.PointAt+(node-stage.FirstNode)*stage.Width()+c.Slot]
		if !(math.Abs(value-limit) <= touching*max(1, math.Abs(limit))) {
			continue
		}
		p := &spans[c.Constraint]
		if p.name == "" {
			p.name, p.first, p.element = s.constraintName(c), node, c.Element
		} else if p.element != c.Element {
			p.name = s.statementName(c.Constraint)
		}
		p.timeless = stage.States == 0
		p.weight, p.last = p.weight+math.Abs(multiplier)*max(1, math.Abs(limit)), node
		heaviest = max(heaviest, p.weight)
	}
	var parties []party
	for i, p := range spans {
		if p.weight <= share*heaviest {
			continue
		}
		when := " at " + s.atNode(p.first)
		if p.timeless {
			when = ""
		} else if p.last > p.first {
			when = fmt.Sprintf(" from %s to %.6g", s.atNode(p.first), s.eval.Time(s.point, float64(p.last)))
		}
		parties = append(parties, party{i, p.weight, p.name + when})
	}
	return largestFirst(parties)
}

// conflictMultipliers are the method's or, if it left none, the push of the violations on the inputs' bounds.
func (s *Scene) conflictMultipliers() []float64 {
	if slices.ContainsFunc(s.solution.Multipliers, func(m float64) bool { return m != 0 }) {
		return s.solution.Multipliers
	}
	e := s.eval
	point, pull, gradient, multipliers := slices.Clone(s.point), e.NewPoint(), e.NewPoint(), make([]float64, e.ConditionSize)
	e.Rollout(point)
	for i := range e.Limits {
		if l := &e.Limits[i]; l.Hard() && l.Excess(point) > 0 {
			pull[l.At] += point[l.At] - l.Value
		}
	}
	e.Adjoint(point, 0, pull, e.NewStates(), gradient)
	for _, at := range e.InputAt {
		e.SetBoundMultiplier(multipliers, at, -gradient[at])
	}
	return multipliers
}

func (s *Scene) unbounded() string {
	runaways := s.runaways(0)
	if len(runaways) == 0 {
		return ""
	}
	return fmt.Sprintf("%s improves without end as the unknowns run away: %s. Bound them, add an end condition, or check the signs in the objective",
		withLine("the objective", s.model.ObjectiveLine), list(runaways))
}

// runaways describes the largest states, controls and params, if they are beyond a size.
func (s *Scene) runaways(beyond float64) []string {
	var parties []party
	add := func(name string, first, stride, nodes int) {
		peak := 0
		for k := range nodes {
			if math.Abs(s.point[first+k*stride]) >= math.Abs(s.point[first+peak*stride]) {
				peak = k
			}
		}
		value := s.point[first+peak*stride]
		text := fmt.Sprintf("%s reaches %.3g", name, value)
		if stride > 0 {
			text += " at " + s.atNode(peak)
		}
		if math.Abs(value) > beyond {
			parties = append(parties, party{size: math.Abs(value), text: text})
		}
	}
	path := &s.eval.Stages[nlp.Path]
	for j, name := range s.model.Start.Names {
		add(name, j, 0, 1)
	}
	for j, name := range path.Names {
		if j < kernel.Scalars(s.model.States) {
			add(name, path.PointAt+j, path.Width(), path.Nodes+1)
		} else if j >= path.States {
			add(name, path.PointAt+j, path.Width(), path.Nodes)
		}
	}
	parties = largestFirst(parties)
	if len(parties) == 0 {
		return nil
	}
	// Half the orders of magnitude separate what runs away from what stays behind.
	least := min(parties[0].size, math.Sqrt(parties[0].size))
	return texts(slices.DeleteFunc(parties, func(p party) bool { return p.size < least }))
}
