package check

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

const (
	// tolerance is the relative error up to which an entry is right.
	tolerance = 1e-7
	// margin is how many times its uncertainty an estimate must be from an entry to speak against it.
	margin = 30
	// sharpness is how well, relatively, two steps must agree before they speak against an entry.
	sharpness = 1e-4
	// rounding is the error of one evaluation, relative to its largest terms.
	rounding = 4e-16
	// A change that fails to show may have been rounded away inside the model, as
	// in log(1 + exp(-40*x)), so that counts against a slope only if it promised more than this.
	hiddenChange = 1e-9

	firstStep = 0.02
	stepRatio = 7.3 // not a power of two, whose rounding errors would repeat
	rungs     = 16
)

// probe is a list of functions of one number, with their compiled slopes.
type probe struct {
	x        *float64
	evaluate func(results []float64)
	slopes   []float64
	// sizes are those of the terms in each function, which set its rounding error.
	sizes []float64
}

// estimate is a slope by finite differences.
type estimate struct{ slope, uncertainty float64 }

func (e estimate) admits(slope float64) bool {
	return math.Abs(slope-e.slope) <= margin*e.uncertainty+10*tolerance*math.Abs(e.slope)
}

// evidence is what ever shorter steps show about one slope. No one step suits
// all models, and at a kink or an edge none does, so each estimate carries its
// own uncertainty and only a sharp one can condemn an entry.
type evidence struct {
	verdict
	settled bool
	// central and skew are the mean and the difference of the one-sided slopes at the last step.
	central, skew float64
	// against is the sharpest estimate that excludes the compiled slope, and support the sharpest that does not.
	against, support estimate
}

// compare judges each of the probe's slopes.
func (p probe) compare(report func(i int, v verdict)) {
	x, count := *p.x, len(p.slopes)
	here, ahead, behind := make([]float64, count), make([]float64, count), make([]float64, count)
	p.evaluate(here)
	all, vague := make([]evidence, count), estimate{math.NaN(), math.Inf(1)}
	for i := range all {
		all[i] = evidence{verdict: verdict{compiled: p.slopes[i]}, central: math.NaN(), against: vague, support: vague}
	}
	step, open := firstStep*max(1, math.Abs(x)), count
	for rung := 0; rung < rungs && open > 0 && step > 1e-12*math.Abs(x); rung++ {
		step = (x + step) - x // exactly representable
		*p.x = x + step
		p.evaluate(ahead)
		*p.x = x - step
		p.evaluate(behind)
		for i := range all {
			if e := &all[i]; !e.settled {
				if e.weigh(behind[i], here[i], ahead[i], step, p.sizes[i]); e.settled {
					open--
				}
			}
		}
		step /= stepRatio
	}
	*p.x = x
	for i := range all {
		report(i, all[i].conclude())
	}
}

// astronomical is a value at which the model has blown up, so that the terms of its slopes may overflow.
const astronomical = 1e50

func (e *evidence) weigh(behind, here, ahead, step, size float64) {
	central, skew := (ahead-behind)/(2*step), (ahead-2*here+behind)/step
	// Richardson's extrapolation. On a smooth function the skew shrinks with the step; at a kink it stays.
	correction := (central - e.central) / (stepRatio*stepRatio - 1)
	roughness := math.Abs(central-e.central) + math.Abs(skew-e.skew/stepRatio)
	e.central, e.skew = central, skew
	// One more step after the first that agrees makes the reported error that of the code, not of the tolerance.
	e.settled = e.standing == right
	for _, slope := range [...]float64{central + correction, central} {
		gap := math.Abs(e.compiled - slope)
		if nlp.IsFinite(slope) && gap <= tolerance*math.Abs(slope) && (e.standing != right || gap < math.Abs(e.compiled-e.expected)) {
			e.expected, e.standing, e.settled = slope, right, e.settled || gap <= tolerance*tolerance*math.Abs(slope)
		}
	}
	if e.standing == right {
		return
	}
	noise := rounding * max(1, size, math.Abs(ahead), math.Abs(behind)) / step
	if math.Abs(central) <= 0.01*math.Abs(e.compiled) {
		noise = max(noise, hiddenChange/step)
	}
	found := estimate{central + correction, roughness + noise}
	switch {
	case !nlp.IsFinite(found.uncertainty), math.Abs(here) > astronomical:
	case !found.admits(e.compiled):
		// On a chaotic or violently curved function, every step may be too long.
		sharp := roughness <= max(sharpness*math.Abs(found.slope), margin*rounding*max(1, math.Abs(here))/step)
		if sharp && found.uncertainty < e.against.uncertainty {
			e.against = found
		}
	default:
		if found.uncertainty < e.support.uncertainty {
			e.support = found
		}
		// Shorter steps only add rounding error.
		e.settled = noise > roughness && math.IsNaN(e.against.slope)
	}
}

func (e *evidence) conclude() verdict {
	// Estimates that contradict each other mean structure finer than the step, and prove nothing.
	contradicted := !math.IsNaN(e.support.slope) && !e.support.admits(e.against.slope)
	if e.standing == undecided && !math.IsNaN(e.against.slope) && !contradicted {
		e.expected, e.standing = e.against.slope, wrong
	}
	return e.verdict
}
