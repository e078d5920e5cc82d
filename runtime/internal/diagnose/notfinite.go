package diagnose

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// hugeValue is a size that a state or input hardly has unless it is running away.
const hugeValue = 1e12

const (
	adviceOnDomain   = "Keep it inside its domain with a bound, a guess or a guard such as if(...)"
	adviceOnOverflow = "It overflows: give a guess or bounds that keep it small or, if the model is stiff, raise substeps or steps"
	adviceOnBlowUp   = "The states blow up: give a guess that keeps them small or, if the model is stiff, raise substeps or steps"
)

// notFinite traces the first value or slope that is not finite, at the
// method's point or, failing that, where its inputs lead.
func (s *Scene) notFinite() string {
	rolled := slices.Clone(s.point)
	s.eval.Rollout(rolled)
	for _, point := range [...][]float64{s.point, rolled} {
		for _, trace := range [...]func(*node) string{s.traceValue, s.traceSlope} {
			for n := range s.nodes(point) {
				if found := trace(n); found != "" {
					return found
				}
			}
		}
	}
	return ""
}

func (s *Scene) traceValue(n *node) string {
	f := &n.frame
	if j := firstNotFinite(f.Point[:n.Variables()]); j >= 0 {
		return fmt.Sprintf("%s starts as %s at %s. Give a guess for it that is finite", n.Names[j], describe(f.Point[j]), s.atNode(n.number))
	}
	n.Values(f, 1)
	results := slices.Concat(f.Next, f.Point[n.Variables():], f.Cost)
	output := firstNotFinite(results)
	if output < 0 {
		return ""
	}
	if found := s.traceSeries(n); found != "" {
		return found
	}
	advice := adviceOnDomain
	blownUp := slices.ContainsFunc(f.Point[:n.States], func(x float64) bool { return math.Abs(x) > hugeValue })
	if blownUp {
		advice = adviceOnBlowUp
	}
	sightings := n.watch()
	if i := slices.IndexFunc(sightings, sighting.fails); i >= 0 {
		if v := sightings[i]; math.IsInf(v.value, 0) && !slices.Contains(v.operands, 0) && !blownUp {
			advice = adviceOnOverflow
		}
		return sentences(s.failure(sightings[i]), advice)
	}
	if found := s.infiniteDatum(); found != "" {
		return found
	}
	if !blownUp && output < n.Next && n.States > 0 && !s.model.Discrete {
		advice = "If the model is stiff, raise substeps or steps; otherwise give a guess, and check the data"
	}
	return fmt.Sprintf("%s is %s at %s%s. %s", s.outputName(n, output), describe(results[output]), s.atNode(n.number), n.whereLargest(), advice)
}

func (s *Scene) failure(v sighting) string {
	return fmt.Sprintf("%s is %s at %s%s", v.name(), describe(v.value), s.at(v.time), v.where())
}

// traceSeries names a series that is NaN at a node. Only its default expression can be.
func (s *Scene) traceSeries(n *node) string {
	for _, series := range s.model.Series {
		for i, name := range series.ScalarNames() {
			if math.IsNaN(n.frame.Node[1+series.Offset+i]) {
				return fmt.Sprintf("the series %s is not a number at %s. Correct its default, or give it values",
					withLine(name, series.Line), s.atNode(n.number))
			}
		}
	}
	return ""
}

// infiniteDatum names infinite data that no limit uses, for a limit is the one place where they belong.
func (s *Scene) infiniteDatum() string {
	p, series := s.eval.Problem, s.model.Series
	for i, datum := range slices.Concat(s.model.Data, series) {
		if slices.ContainsFunc(s.model.Constraints, func(c kernel.Constraint) bool { return slices.Contains(c.Data, datum.Name) }) {
			continue
		}
		values, records := p.Input[kernel.InputData:], 1
		if i >= len(s.model.Data) {
			values, records = p.Node[1:], p.Steps+1
		}
		for k := range records {
			if j := firstNotFinite(values[k*p.NodeWidth()+datum.Offset:][:datum.Size()]); j >= 0 {
				return withLine(datum.ScalarNames()[j], datum.Line) + " is infinite, and the model with it. Give it a finite value"
			}
		}
	}
	return ""
}

// TraceLimit says why a limit at a node is not a number, or returns "".
func (s *Scene) TraceLimit(stage *nlp.Stage, number int) string {
	for n := range s.nodes(s.point) {
		if n.Stage != stage || n.number != number {
			continue
		}
		moved := n.watchMoved(pattern)
		for i, v := range n.watch() {
			// A limit does not depend on the point.
			if v.fails() && slices.Equal(v.operands, moved[i].operands) {
				return s.failure(v)
			}
		}
	}
	return ""
}

func (s *Scene) traceSlope(n *node) string {
	f := &n.frame
	n.Derivatives(f, 1)
	var what string
	if i := firstNotFinite(f.Jacobian); i >= 0 {
		what = fmt.Sprintf("the slope of %s in %s", s.outputName(n, int(n.Jacobian[i].Row)), n.Names[n.Jacobian[i].Column])
	} else if j := firstNotFinite(f.CostGradient); j >= 0 {
		what = fmt.Sprintf("the slope of %s in %s", s.outputName(n, n.Next+n.Rows), n.Names[j])
	} else if i := firstNotFinite(f.Hessian); i >= 0 {
		what = "the curvature of the model in " + n.Names[n.Hessian[i].Column]
	} else {
		return ""
	}
	const advice = "Keep away from that point with a bound or a guess, or add a small constant, as in sqrt(x + 1e-8)"
	if v, found := n.steepSite(); found {
		return fmt.Sprintf("%s has no finite slope at %s%s. %s", v.name(), s.at(v.time), v.where(), advice)
	}
	return fmt.Sprintf("%s is not finite at %s%s. %s", what, s.atNode(n.number), n.whereLargest(), advice)
}

// steepSite finds an operation whose slope or curvature is infinite where its value is not, and whose operand can move.
func (n *node) steepSite() (sighting, bool) {
	here := n.watch()
	moved := n.watchMoved(func(j int) float64 { return 1e-3 * pattern(j) })
	for i, v := range here {
		if v.reached && !v.Kink && v.steep() && !slices.Equal(v.operands, moved[i].operands) {
			return v, true
		}
	}
	return sighting{}, false
}

func (v sighting) steep() bool {
	function, _, _ := strings.Cut(v.Text, "(")
	first, last := v.operands[0], v.operands[len(v.operands)-1]
	switch {
	case len(v.operands) == 1 && (function == "asin" || function == "acos"):
		return math.Abs(first) == 1
	case len(v.operands) == 1:
		return first == 0 && v.value == 0 && function != "tan" && function != "sinh"
	case function == "hypot" || function == "atan2":
		return first == 0 && last == 0
	}
	// 0/b is 0 too, but only a power's text has a caret after its first operand.
	_, rest, _ := strings.Cut(v.Text, v.Operands[0])
	return first == 0 && last < 2 && last != 1 && strings.IndexAny(strings.TrimLeft(rest, ") ."), "^*") == 0
}

// where gives the operands that are not plain numbers, as ", where 0.5 - t = -0.025".
func (v sighting) where() string {
	var known []string
	for i, text := range v.Operands {
		if _, err := strconv.ParseFloat(text, 64); err != nil {
			known = append(known, fmt.Sprintf("%s = %.6g", text, v.operands[i]+0))
		}
	}
	if len(known) == 0 {
		return ""
	}
	return ", where " + list(known)
}

func (n *node) whereLargest() string {
	if n.Variables() == 0 {
		return ""
	}
	largest := 0
	for j, x := range n.frame.Point[:n.Variables()] {
		if math.Abs(x) > math.Abs(n.frame.Point[largest]) {
			largest = j
		}
	}
	return fmt.Sprintf(", where %s = %.6g", n.Names[largest], n.frame.Point[largest])
}

// outputName names an element of the next state, a row or the cost, numbered in that order.
func (s *Scene) outputName(n *node, i int) string {
	switch {
	case i < n.Next && n.States == 0:
		return "the initial value of " + s.model.Path.Names[i]
	case i < n.Next:
		return withLine("the next value of "+n.Names[i], s.stateLine(i))
	case i < n.Next+n.Rows:
		slot := n.Variables() + i - n.Next
		return s.constraintName(&n.Conditions[slices.IndexFunc(n.Conditions, func(c kernel.Condition) bool { return c.Slot == slot })])
	}
	return withLine("the objective", s.model.ObjectiveLine)
}

func firstNotFinite(values []float64) int {
	return slices.IndexFunc(values, func(x float64) bool { return !nlp.IsFinite(x) })
}

func describe(x float64) string {
	if math.IsNaN(x) {
		return "not a number"
	}
	return "infinite"
}
