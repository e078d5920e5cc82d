// Package check compares a model's compiled derivatives with finite
// differences, and its vector kernels with the portable ones.
//
// A node's kernels depend on that node alone, so the check differentiates a
// sample of nodes, one at a time, and its cost hardly grows with the steps.
package check

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

const (
	points = 5
	// A path stage gets up to mostNodes a point, and fewer as its variables times its entries near workPerPoint.
	mostNodes    = 6
	workPerPoint = 200_000
)

// ErrNoPoint means that the check found nowhere to compare.
var ErrNoPoint = errors.New("found no point at which the model is finite; give a guess at which it is")

type checker struct {
	eval     *nlp.Evaluator
	random   *rand.Rand
	findings map[Kind]*Finding
}

// Run checks the kernels of a prepared problem. It tries the same points every time.
func Run(p *nlp.Problem) (*Report, error) {
	c := &checker{eval: nlp.NewEvaluator(p), random: rand.New(rand.NewPCG(1, 2)), findings: map[Kind]*Finding{}}
	for _, kind := range kinds {
		c.findings[kind] = &Finding{Kind: kind}
	}
	report := &Report{Model: p.Model.Name}
	var pathNodes []*node
	// The model's own guess comes first, and is the only one needed unless it is outside the domain.
	for attempt := -1; attempt < nlp.Nudges && report.Points < points; {
		point := c.point(attempt)
		nodes := c.sample(point)
		if nodes == nil {
			attempt++
			continue
		}
		report.Points++
		for _, n := range nodes {
			c.derivatives(n)
		}
		for _, n := range [...]*node{nodes[0], nodes[1], nodes[len(nodes)-1]} {
			c.sensitivities(n)
			c.eval.Model.Setup(&n.frame, 1)
			n.Prepare(&n.frame, 1)
		}
		c.wholeGradient(point)
		pathNodes = append(pathNodes, nodes[1:len(nodes)-1]...)
	}
	if report.Points == 0 {
		return nil, ErrNoPoint
	}
	c.loops(pathNodes)
	if c.findings[Gradient].Wrong > 0 {
		c.findings[Hessian].Compared = 0 // it was compared with the differences of a wrong gradient
	}
	for _, kind := range kinds {
		if f := c.findings[kind]; f.Compared > 0 {
			report.Findings = append(report.Findings, *f)
		}
	}
	return report, nil
}

func (c *checker) add(kind Kind, place string, v verdict, name func() string) {
	c.findings[kind].add(v, func() string { return name() + " at " + place })
}

// weight returns a random multiplier that is neither small nor large.
func (c *checker) weight() float64 {
	return math.Copysign(0.5+c.random.Float64(), c.random.Float64()-0.5)
}

// scatter moves a value by up to a fraction of its size, and keeps it strictly between its limits.
func (c *checker) scatter(x, lower, upper, fraction float64) float64 {
	if lower == upper {
		lower, upper = math.Inf(-1), math.Inf(1)
	}
	x = min(max(x, lower), upper)
	reach := math.Abs(x)
	if reach < 1e-9 {
		reach = 1
	}
	from, to := max(lower, x-fraction*reach), min(upper, x+fraction*reach)
	return from + (0.01+0.98*c.random.Float64())*(to-from)
}

// point returns a start with scattered inputs. Its states are guessed, or else
// rolled out as far as that stays sane and then held.
func (c *checker) point(attempt int) []float64 {
	e, point := c.eval, c.eval.NewPoint()
	if attempt < 0 {
		e.Guess(point)
	} else {
		e.Nudge(point, attempt)
	}
	for _, at := range e.InputAt {
		point[at] = c.scatter(point[at], e.Lower[at], e.Upper[at], 0.2)
	}
	rolled := slices.Clone(point)
	e.Rollout(rolled)
	held, sane := e.State(rolled, 0), true
	ceiling := 1e3 * max(1, nlp.Largest(held))
	for k := range e.Steps + 1 {
		if sane = sane && nlp.Largest(e.State(rolled, k)) <= ceiling; sane {
			held = e.State(rolled, k)
		}
		for i, x := range held {
			if !e.Model.Path.Guessed[i] {
				e.State(point, k)[i] = x
			}
		}
	}
	return point
}

// sample returns the start node, some path nodes and the end node, or nil if a stage is nowhere finite.
func (c *checker) sample(point []float64) []*node {
	path := &c.eval.Model.Path
	wanted := min(max(workPerPoint/(1+path.Variables()*(len(path.Jacobian)+len(path.Hessian))), 1), mostNodes)
	nodes := []*node{c.near(point, nlp.Start, 0)}
	order := c.random.Perm(c.eval.Steps)
	for _, k := range append(order[:min(len(order), 10*mostNodes)], 0) {
		if len(nodes) > wanted {
			break
		}
		if n := c.near(point, nlp.Path, k); n != nil {
			nodes = append(nodes, n)
		}
	}
	if nodes = append(nodes, c.near(point, nlp.End, 0)); len(nodes) < 3 || slices.Contains(nodes, nil) {
		return nil
	}
	return nodes
}

// near returns a node with random multipliers at a finite point near the given one, or nil.
func (c *checker) near(point []float64, stage, k int) *node {
	e, n := c.eval, newNode(c.eval.Problem, stage, k)
	n.frame.CostWeight[0] = c.weight()
	for i := range n.costates() {
		n.costates()[i] = c.weight()
	}
	for _, condition := range n.Conditions {
		n.frame.Multiplier[condition.Slot] = c.weight()
	}
	record := n.PointAt + k*n.Width()
	for _, fraction := range [...]float64{0.3, 0.3, 0.1, 0.1, 0.01, 0.01, 1e-3, 1e-4, 1e-6, 0} {
		for j := range n.Variables() {
			n.frame.Point[j] = c.scatter(point[record+j], e.Lower[record+j], e.Upper[record+j], fraction)
		}
		if n.finite() {
			return n
		}
	}
	return nil
}
