package pgsj

import (
	"math"
	"sync/atomic"

	"github.com/ocpc/ocpc/runtime/internal/crew"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/shooting"
)

// rating is how good a point is. A point that blows up has all of it infinite.
type rating struct {
	// objective includes the soft limits.
	objective float64
	// integral is that of the violation, and violation the largest.
	integral, violation float64
}

func blownUp() rating { return rating{math.Inf(1), math.Inf(1), math.Inf(1)} }

// sample is a point of the search.
type sample struct {
	unknowns []float64
	rating
}

func (s *sample) copyFrom(other *sample) {
	copy(s.unknowns, other.unknowns)
	s.rating = other.rating
}

func newSamples(count, unknowns int) []sample {
	samples := make([]sample, count)
	for i := range samples {
		samples[i].unknowns = make([]float64, unknowns)
	}
	return samples
}

// pool rates samples on all cores. A rating depends on its sample alone, so it
// does not matter which worker takes which.
type pool struct {
	*coding
	workers []*worker
	// onPath is 1 for each limit that holds along the path, and otherwise 0.
	onPath []float64

	batch []sample
	taken atomic.Int64
	crew  *crew.Crew
}

type worker struct {
	lanes
	points [][]float64 // one for each lane
	costs  []float64
}

func newPool(c *coding, samples int) *pool {
	p := &pool{coding: c, onPath: make([]float64, c.ConditionSize), crew: crew.New(math.Inf(1))}
	width := laneCount(c.Problem)
	for range min(p.crew.Size(), (samples+width-1)/width) {
		w := &worker{lanes: newLanes(nlp.NewEvaluator(c.Problem)), costs: make([]float64, width)}
		for range width {
			w.points = append(w.points, c.NewPoint())
		}
		p.workers = append(p.workers, w)
	}
	return p
}

// reset follows a change of the problem's limits.
func (p *pool) reset() {
	for i := range p.Limits {
		p.onPath[i] = 1 - shooting.Measure(p.Problem, &p.Limits[i], 0)
	}
}

func (p *pool) rateAll(batch []sample) {
	p.batch = batch
	p.taken.Store(0)
	p.crew.Run(p, len(p.workers))
}

// Do has one worker rate samples until none is left.
func (p *pool) Do(worker int) {
	w := p.workers[worker]
	width := len(w.points)
	for {
		first := int(p.taken.Add(int64(width))) - width
		if first >= len(p.batch) {
			return
		}
		group := p.batch[first:min(first+width, len(p.batch))]
		for i := range group {
			p.decode(w.points[i], group[i].unknowns)
		}
		w.rollout(w.points, w.costs)
		for i := range group {
			group[i].rating = p.rate(w, w.points[i], w.costs[i])
		}
	}
}

// rate follows the integration of a point.
func (p *pool) rate(w *worker, point []float64, cost float64) rating {
	r := rating{objective: cost}
	if !nlp.IsFinite(r.objective) || !nlp.AllFinite(point) {
		return blownUp()
	}
	h := w.StepLength(point)
	for i := range p.Limits {
		l := &p.Limits[i]
		switch excess := l.Excess(point); {
		case excess <= 0:
		case l.Hard():
			r.integral += (1 + p.onPath[i]*(h-1)) * l.Unit * excess
			r.violation = max(r.violation, l.Unit*excess)
		default:
			r.objective += l.Weight * excess
		}
	}
	return r
}
