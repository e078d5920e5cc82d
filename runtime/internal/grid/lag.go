package grid

import (
	"fmt"
	"math"
	"strings"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// history has the lengths of a model's delays, and what a controller has kept of the past.
type history struct {
	lengths []float64
	// kept has the pieces of each delayed value from writtenUntil on. Before that, the model's own past holds.
	kept         [][]piece
	writtenUntil float64 // as a shift of the horizon
	// times are those of a problem's nodes.
	times []float64
}

// piece is a value that runs straight from mean - rise to mean + rise.
type piece struct{ from, to, mean, rise float64 }

// slight is the part of a delay that counts as no time.
const slight = 1e-9

// project returns the mean and the rise, over a window, of the straight line that is nearest to the piece there.
func (p piece) project(from, to float64) (shapes [2]float64) {
	a, b := max(p.from, from), min(p.to, to)
	if b-a <= 1e-6*(to-from) {
		return shapes
	}
	// Simpson's rule is exact for these products.
	for i, weight := range [...]float64{1. / 6, 4. / 6, 1. / 6} {
		t, value := a+float64(i)*(b-a)/2, p.mean
		if p.rise != 0 {
			value += p.rise * (2*(t-p.from)/(p.to-p.from) - 1)
		}
		value *= weight * (b - a) / (to - from)
		shapes[0], shapes[1] = shapes[0]+value, shapes[1]+3*value*(2*(t-from)/(to-from)-1)
	}
	return shapes
}

func lagError(lag *kernel.Lag, format string, args ...any) error {
	field, reason := strings.Join(lag.Data, ", "), fmt.Sprintf("the delay in %s (line %d) ", lag.Text, lag.Line)+fmt.Sprintf(format, args...)
	if field == "" {
		return &runtime.OptionError{Option: "steps", Reason: reason}
	}
	return &runtime.DataError{Field: field, Reason: reason}
}

func (s *Source) measureLags() error {
	model := s.Base.Model
	if len(model.Lags) == 0 {
		return nil
	}
	s.frame.Out = s.history.lengths
	model.LagTimes(&s.frame, 1)
	for i, length := range s.history.lengths {
		if !(length >= 0) || math.IsInf(length, 1) {
			return lagError(&model.Lags[i], "must be a finite time from 0, not %g", length)
		} else if model.Discrete && length != math.Trunc(length) {
			return lagError(&model.Lags[i], "must be a whole number of steps, not %g", length)
		}
	}
	return nil
}

// mostEchoes bounds the nodes that one delay adds.
const mostEchoes = 100_000

// listEchoes makes nodes of the multiples of each delay: under an accuracy for the
// kinks that it carries forward, and on any grid where a step would reach into itself.
func (s *Source) listEchoes(cuts []float64) error {
	l, longest := &s.layout, 0.0
	for k := 1; k < len(cuts); k++ {
		phase := int(cuts[k-1])
		longest = max(longest, (cuts[k]-cuts[k-1])*(l.boundaries[phase+1]-l.boundaries[phase]))
	}
	first, last := l.boundaries[0], l.boundaries[len(l.boundaries)-1]
	for i, length := range s.history.lengths {
		const felt = 4 // later kinks are too mild for an integrator of fourth order to notice
		lag := &s.Base.Model.Lags[i]
		// A value that moves within its step takes one more to enter the queue.
		spacing, origin, end := length/float64(lag.Sources), first, last
		switch {
		case length == 0:
			continue
		case longest > spacing*(1+slight) && (last-first)/spacing > mostEchoes:
			return lagError(lag, "is %g, too short beside the horizon; make it 0", length)
		case longest > spacing*(1+slight):
		case l.grid.Adaptive:
			spacing, origin = length, first+s.history.writtenUntil-s.Base.Input[kernel.InputShift]
			end = min(last, origin+felt*length*(1+slight))
		default:
			continue
		}
		for m := 1.0; origin+m*spacing < end; m++ {
			l.add(event{time: origin + m*spacing, series: echo}, true)
		}
	}
	return nil
}

// timesOf returns the times of a problem's nodes.
func (s *Source) timesOf(p *nlp.Problem) []float64 {
	times := s.history.times[:0]
	first, _ := s.Span()
	for k := range p.Steps + 1 {
		if phase := p.Phase[k]; p.Model.Discrete {
			times = append(times, first+float64(k))
		} else {
			times = append(times, first-p.Reference[0]+p.Reference[phase]+(p.Position[k]-float64(phase))*(p.Reference[phase+1]-p.Reference[phase]))
		}
	}
	s.history.times = times
	return times
}

// fillLags tells each node where its step's value is due, and what the past adds.
func (s *Source) fillLags(p *nlp.Problem) error {
	if len(p.Model.Lags) == 0 {
		return nil
	}
	if p.Idle == nil {
		p.Idle = make([]bool, p.Model.Path.States)
		for _, lag := range p.Model.Lags {
			for j := lag.Queue; j < lag.Queue+lag.Shapes*lag.Places; j++ {
				p.Idle[j] = (j-lag.Queue+1)%lag.Places != 0 // the nearest place is read
			}
		}
	}
	times := s.timesOf(p)
	for i := range p.Model.Lags {
		lag, length := &p.Model.Lags[i], s.history.lengths[i]
		for k := range times {
			clear(p.Fields(k)[lag.Fields:][:lag.FieldCount()])
		}
		written := piece{from: math.Inf(-1), to: times[0] + s.history.writtenUntil - p.Input[kernel.InputShift], mean: 1}
		for j, first := 0, 0; j < len(times) && length > 0; j++ {
			// The last node, and a step with no length, take the value just after their time.
			from := times[j] - length
			to := max(times[min(j+1, p.Steps)]-length, from+1e-5*min(length, (times[p.Steps]-times[0])/float64(p.Steps)))
			addShapes(p.Fields(j)[lag.Written(0):][:lag.Shapes], written.project(from, to))
			for n := 0; from < times[0] && n < len(s.history.kept[i]); n++ {
				addShapes(p.Fields(j)[lag.Kept(0):][:lag.Shapes], s.history.kept[i][n].project(from, to))
			}
			for times[first+1] <= from {
				first++
			}
			for k := first; k < p.Steps && times[k] < to; k++ {
				if !weigh(lag, p.Fields(k+1), j-k-1, piece{from: times[k], to: times[k+1]}, from, to) {
					return lagError(lag, "spans %d steps here, and the model was compiled for %d; "+
						"give the model more steps, or a longer delay as the default", j-k, lag.Places+1)
				}
			}
			// A place that has once been used stays so, since a solution may still have values there.
			for shape := range lag.Shapes {
				past := lag.Queue + (shape+1)*lag.Places
				clear(p.Idle[past-min(max(0, j-first-1), lag.Places) : past])
			}
		}
	}
	return nil
}

func addShapes(fields []float64, shapes [2]float64) {
	for i := range fields {
		fields[i] += shapes[i]
	}
}

// weigh sends a step's value to a place in the queue, for a window. It reports whether the queue has that place, if it is needed.
func weigh(lag *kernel.Lag, fields []float64, place int, step piece, from, to float64) bool {
	for source, unit := range [...]piece{{step.from, step.to, 1, 0}, {step.from, step.to, 0, 3}} {
		shapes := unit.project(from, to)
		if source == lag.Sources || shapes == [2]float64{} {
			break
		} else if place > lag.Places {
			return false
		}
		for shape := range lag.Shapes {
			fields[lag.Weight(max(0, place), shape, source)] = shapes[shape]
		}
	}
	return true
}

// Remember keeps what a solution says of the delayed values over a time, before the horizon moves on by that.
// Without a solution, they go on as they were.
func (s *Source) Remember(p *nlp.Problem, solution *nlp.Solution, dt float64) {
	h := &s.history
	if len(h.kept) > 0 && len(h.kept[0]) == 0 && solution.Warmth == nlp.Cold {
		h.writtenUntil += dt
		return
	}
	for i := 0; i < len(h.kept) && dt > 0; i++ {
		lag, kept := &p.Model.Lags[i], h.kept[i]
		now, _ := s.Span()
		for k, times := 0, s.timesOf(p); k < p.Steps && solution.Warmth != nlp.Cold && times[k] < now+dt*(1-slight); k++ {
			step, sources := piece{from: times[k], to: times[k+1]}, p.State(solution.Point, k+1)[lag.Source:]
			if step.mean = sources[0]; lag.Sources > 1 {
				step.rise = 3 * sources[1]
			}
			if to := min(step.to, now+dt); to > step.from {
				shapes := step.project(step.from, to)
				kept = append(kept, piece{step.from, to, shapes[0], shapes[1]})
			}
		}
		if last := kept[len(kept)-1]; last.to < now+dt*(1-slight) {
			kept = append(kept, piece{from: last.to, to: now + dt, mean: last.mean + last.rise})
		}
		// The delay may grow, so twice its length is kept. One flat piece stands for all that is older.
		for len(kept) > 2 && kept[1].to < now+dt-2*h.lengths[i] {
			kept[1].from, kept[1].rise = kept[0].from, 0
			kept = kept[:copy(kept, kept[1:])]
		}
		h.kept[i] = kept
	}
}

// Forget drops the past that has been kept, and the integer controls in force.
func (s *Source) Forget() {
	for i := range s.history.kept {
		s.history.kept[i] = s.history.kept[i][:0]
	}
	s.history.writtenUntil = 0
	clear(s.InForce)
}
