package plant

import (
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime/internal/implicit"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// BreakdownError is where a walk could not go on.
type BreakdownError struct {
	Step     int
	Fraction float64
	// State is the one to blame. It is not finite, unless TooFast.
	State   int
	TooFast bool
}

// Error says what kind of fault it is.
func (f *BreakdownError) Error() string {
	if f.TooFast {
		return "changes too fast to be integrated"
	}
	return "is not finite"
}

func firstNotFinite(values []float64) int {
	return slices.IndexFunc(values, func(x float64) bool { return !nlp.IsFinite(x) })
}

// stepControl chooses the pieces of a step by taking each whole and in two halves.
// Its vectors have the flowing states and then the cost.
type stepControl struct {
	coarse, fine []float64
	// sizes has the largest of each so far.
	sizes []float64
	// length is that of the next piece, in steps.
	length float64
}

func newStepControl(size int) stepControl {
	return stepControl{coarse: make([]float64, size), fine: make([]float64, size), sizes: make([]float64, size)}
}

func (c *stepControl) reset() {
	clear(c.sizes)
	c.length = math.Inf(1)
}

// compare returns the largest difference of the two results as a multiple of what is allowed, and the state that has it.
// A cost that is not finite does not stop the states.
func (c *stepControl) compare(tolerance float64) (excess float64, worst int) {
	const rounding, tiny = 1e-14, 1e-20
	states := len(c.fine) - 1
	if i := max(firstNotFinite(c.fine[:states]), firstNotFinite(c.coarse[:states])); i >= 0 {
		return math.Inf(1), i
	}
	floor := tiny + rounding*nlp.Largest(c.fine[:states])
	for i, x := range c.fine {
		if own := math.Abs(x-c.coarse[i]) / (tolerance*max(c.sizes[i], math.Abs(x)) + floor); own > excess {
			if excess = own; i < states {
				worst = i
			}
		}
	}
	return excess, worst
}

// extrapolate takes the leading term of the error out of the fine result (Richardson).
func (c *stepControl) extrapolate(order int, costSoFar float64) {
	for i, x := range c.fine {
		c.fine[i] += (x - c.coarse[i]) / float64(int(1)<<order-1)
		c.sizes[i] = max(c.sizes[i], math.Abs(x))
	}
	if cost := &c.sizes[len(c.sizes)-1]; nlp.IsFinite(costSoFar) {
		*cost = max(*cost, math.Abs(costSoFar))
	}
}

// accuracy returns the order of the integrator in use, and the relative error of a piece that it is held to.
func (p *Plant) accuracy() (order int, tolerance float64) {
	switch p.model.Integrator {
	case "euler", implicit.Euler:
		return 1, 1e-7
	case "heun":
		return 2, 1e-8
	case implicit.Radau:
		return 5, 1e-9
	}
	return 4, 1e-9
}

const (
	// After suspectTries pieces in one step the model may be stiff.
	suspectTries = 200
	// Each patience pieces loosen the tolerance tenfold, up to loosest, so that a state that chatters about a kink gets through.
	patience, loosest = 3000, 1e-4
	mostTries         = 300_000
	shortestPiece     = 0x1p-48
)

func (p *Plant) integrate() error {
	const safety, mostGrowth, mostCut = 0.8, 5, 0.1
	c, states := &p.control, p.model.Flowing
	order, tolerance := p.accuracy()
	for at, tries := p.from, 1; at < p.to; tries++ {
		if tries == suspectTries && p.turnImplicit() {
			order, tolerance = p.accuracy()
		} else if tries%patience == 0 {
			tolerance = min(10*tolerance, loosest)
		}
		end := min(at+c.length, p.to)
		length := end - at
		copy(c.coarse, p.Record[:states])
		c.coarse[states] = 0
		copy(c.fine, c.coarse)
		p.take(c.coarse, at, length)
		p.take(c.fine, at, length/2)
		p.take(c.fine, at+length/2, length/2)
		excess, worst := c.compare(tolerance)
		shortest := shortestPiece * max(1, at)
		isShortest := c.length <= shortest
		if isFinite := nlp.IsFinite(excess); tries > mostTries || isShortest && !isFinite {
			return &BreakdownError{Step: p.node, Fraction: at, State: worst, TooFast: isFinite}
		}
		if excess <= 1 || isShortest {
			c.extrapolate(order, p.Cost)
			if p.accept(c.fine); end == p.to && length < c.length {
				break // the last piece says little about the next
			}
			at = end
		}
		c.length = max(shortest, length*min(mostGrowth, max(mostCut, safety*math.Pow(excess, -1/float64(order+1)))))
	}
	return nil
}

// turnImplicit changes to an implicit method, if the model has one and it is stability that keeps the pieces short. It allocates.
func (p *Plant) turnImplicit() bool {
	if p.model.Rates == nil || isImplicit(p.model) {
		return false
	}
	point := p.problem.NewPoint()
	for k := range p.problem.Steps {
		copy(point[p.problem.StateAt(k):], p.Record)
	}
	const stiffPiece = 0.5 // at the tolerance, a motion that matters takes far shorter ones
	if largest, _ := implicit.Stiffness(p.problem, point); largest*p.control.length < stiffPiece {
		return false
	}
	if p.stiff == nil {
		p.stiff = implicit.Bind(p.model, implicit.Radau, 1)
	}
	p.model, p.frame.Scratch = p.stiff, make([]float64, p.stiff.Scratch)
	return true
}
