package descent

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// Exact is the fraction of the slope that an exact line search leaves.
const Exact = 1e-3

const (
	maxTrials = 40
	// sufficient is the share of the promised fall that a step must deliver.
	sufficient = 1e-4
	// stretch limits the growth of the step from one trial to the next.
	stretch = 10
	// margin keeps a trial off the ends of its bracket, and retreat shortens a step that was not finite.
	margin, retreat = 1e-3, 0.2
)

// sample is the merit and its slope at a step along the clipped line.
type sample struct {
	step, merit, slope float64
	// promised is the change in the merit to first order.
	promised float64
	clipped  bool
}

// search looks for the minimum along direction, and leaves it in best. It
// returns the step, or 0 if none lowers the merit. Where merits differ only by
// rounding it goes by the slopes, which are still accurate there.
func (d *Descent) search(step, slope float64) (found float64) {
	start, noise := sample{merit: d.Current.Merit, slope: slope}, d.Noise()
	low, high, least := start, sample{step: math.Inf(1)}, start.merit
	quadratic := d.Model.LinearQuadratic && d.Penalty == nil
	lastWidth := math.Inf(1)
	for trial := range maxTrials {
		at, previous := d.sample(step), low
		descends := at.promised < 0 && at.merit <= min(start.merit+sufficient*at.promised, least)+noise
		if descends {
			d.trial, d.best, found, least = d.best, d.trial, step, min(least, at.merit)
		}
		if quadratic && trial == 0 && !at.clipped && at.slope > slope {
			// The slope is linear in the step, so its zero is the exact minimum.
			step = secant(start, at)
			continue
		}
		if descends && (math.Abs(at.slope) <= d.lineTol*-slope || d.RanAway(d.best)) {
			break
		}
		if descends && at.slope < 0 {
			low = at
		} else {
			high = at
		}
		switch width := high.step - low.step; {
		case math.IsInf(width, 1):
			step = extrapolate(previous, low)
		case found > 0 && width <= min(d.lineTol, retreat)*high.step:
			return found // the minimum is at a kink
		case trial%2 == 0 && width > lastWidth/2:
			step, lastWidth = low.step+width/2, width
		default:
			step = interpolate(low, high, noise)
			if trial%2 == 0 {
				lastWidth = width
			}
		}
	}
	return found
}

func (d *Descent) sample(step float64) sample {
	from, to := d.Current, d.trial
	d.Move(to.Inputs, from.Inputs, step, d.direction)
	if !d.Differentiate(to) {
		return sample{step: step, merit: math.Inf(1), slope: math.NaN()}
	}
	at := sample{step: step, merit: to.Merit}
	for i, move := range d.direction {
		weight := d.Weight(i)
		at.promised += weight * from.Gradient[i] * (to.Inputs[i] - from.Inputs[i])
		if move != 0 && d.Blocked(to.Inputs, i, move) {
			at.clipped = true
		} else {
			at.slope += weight * to.Gradient[i] * move
		}
	}
	return at
}

// secant is the step at which the line through two slopes is zero.
func secant(a, b sample) float64 { return a.step + (b.step-a.step)*a.slope/(a.slope-b.slope) }

func extrapolate(previous, last sample) float64 {
	if last.slope > previous.slope {
		return min(secant(previous, last), stretch*last.step)
	}
	return stretch * last.step
}

// interpolate returns the minimum of the cubic through the ends of a bracket.
func interpolate(low, high sample, noise float64) float64 {
	width, rise := high.step-low.step, high.merit-low.merit
	if !nlp.IsFinite(rise) {
		return low.step + retreat*width
	}
	step := secant(low, high)
	if math.Abs(rise) > 100*noise {
		bend := low.slope + high.slope - 3*rise/width
		root := math.Sqrt(bend*bend - low.slope*high.slope)
		step = high.step - width*(high.slope+root-bend)/(high.slope-low.slope+2*root)
	}
	if !(low.step <= step && step <= high.step) {
		return low.step + retreat*width
	}
	return min(max(step, low.step+margin*width), high.step-margin*width)
}
