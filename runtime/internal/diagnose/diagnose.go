// Package diagnose says, in the model's own words, why a solve failed and what
// to try next. It looks only at the point that the method left, so it costs a
// successful solve nothing.
package diagnose

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/verify"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Scene is the end of a solve.
type Scene struct {
	eval  *nlp.Evaluator
	model *kernel.Model
	// point has its rows up to date, and next the states that its steps reach.
	point, next []float64
	solution    *nlp.Solution
	feasTol     float64
}

// New examines a solution, which it does not change. Violations up to feasTol do not count.
func New(e *nlp.Evaluator, solution *nlp.Solution, feasTol float64) *Scene {
	s := &Scene{
		eval: e, model: e.Model, feasTol: feasTol,
		point: slices.Clone(solution.Point), next: e.NewStates(), solution: solution,
	}
	s.eval.Values(s.point, s.next)
	return s
}

// Explain returns the cause of a failure and a next step. account is the method's own message.
func (s *Scene) Explain(status runtime.Status, account string) string {
	var found string
	switch status {
	case runtime.NotFinite:
		if found = s.notFinite(); found == "" {
			return sentences(account, "Give a guess, or bounds that keep the model inside its domain")
		}
	case runtime.Infeasible:
		found = s.infeasible()
	case runtime.Unbounded:
		found = s.unbounded()
	case runtime.Stalled:
		found = sentences(account, s.obstacle("Try a better guess, a looser tol, or units in which the values are nearer 1"))
	case runtime.IterationLimit:
		found = sentences(account, s.obstacle(""))
	default:
	}
	if found == "" {
		return account
	}
	return found
}

// obstacle names what may have kept a method from converging, or else returns the fallback.
func (s *Scene) obstacle(fallback string) string {
	if kink, found := s.kink(); found {
		return "The point lies on " + kink + ", where the slope jumps. " +
			"The methods auto and newton can solve on a kink; a jump may have to be smoothed, as by tanh"
	}
	if edge, found := s.edge(); found {
		return edge
	}
	if advice := verify.Coarseness(s.eval.Problem, s.solution); advice != "" {
		return "At this point " + advice
	}
	if runaways := s.runaways(hugeValue); len(runaways) > 0 {
		return "The problem may be unbounded: " + list(runaways) + ". Bound them, or give a guess"
	}
	if broken := s.broken(); len(broken) > 0 {
		return sentences("Still, "+broken[0].text, fallback)
	}
	return fallback
}

// sentences joins the parts that are not empty.
func sentences(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ". ")
}

// mostListed keeps a message readable.
const mostListed = 4

// list joins items as in prose.
func list(items []string) string {
	if len(items) > mostListed {
		items = append(items[:mostListed-1:mostListed-1], fmt.Sprintf("%d more", len(items)-mostListed+1))
	}
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

// at gives a time as "t = 0.5".
func (s *Scene) at(time float64) string { return fmt.Sprintf("%s = %.6g", s.model.Clock, time) }

func (s *Scene) atNode(k int) string { return s.at(s.eval.Time(s.point, float64(k))) }

// statementName gives a constraint as "arrive (line 8)".
func (s *Scene) statementName(constraint int) string {
	switch c := &s.model.Constraints[constraint]; {
	case c.Implied:
		return withLine(strings.Replace(c.Text, "the horizon has a positive length", "the positive length of the horizon", 1), c.Line)
	case c.Label == "":
		return withLine("`"+c.Text+"`", c.Line)
	default:
		return withLine(c.Label, c.Line)
	}
}

// constraintName is statementName with the condition's element, if the constraint has several.
func (s *Scene) constraintName(c *kernel.Condition) string {
	if s.model.Constraints[c.Constraint].Elements > 1 {
		return fmt.Sprintf("element %d of %s", c.Element+1, s.statementName(c.Constraint))
	}
	return s.statementName(c.Constraint)
}

// stateLine is the line of the equation for an element of the state, or 0 if the model has none.
func (s *Scene) stateLine(i int) int {
	if i < len(s.model.DynamicsLines) {
		return s.model.DynamicsLines[i]
	}
	return 0
}

func withLine(name string, line int) string {
	if line == 0 {
		return name
	}
	return fmt.Sprintf("%s (line %d)", name, line)
}
