package newton

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/vec"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// side is an inequality sign·(point[at] - limit) + slack - elastic = 0, where
// only a soft one has an elastic.
type side struct {
	at, index   int32
	sign, limit float64
}

// gap is negative where the limit has room.
func (s *side) gap(point []float64) float64 { return s.sign * (point[s.at] - s.limit) }

// equality is a hard limit point[at] = limit.
type equality struct {
	at              int32
	isInput         bool
	limit, written  float64
	perUnit, weight float64
	multiplier      float64
}

// indexFor returns the condition that bears the multiplier, as two opposite inequalities may make up the equality.
func (e *equality) indexFor(p *nlp.Problem) int32 {
	if e.multiplier < 0 {
		return p.LowerBy[e.at]
	}
	return p.UpperBy[e.at]
}

// limits are the conditions in force. Every side has a pair of a slack and a
// multiplier, both positive. After those come the pairs of the soft sides'
// elastics, whose multipliers make up the rest of the weight.
type limits struct {
	// sides has the bounds on inputs, then the other hard limits, then the soft ones.
	sides                []side
	firstHard, firstSoft int
	equalities           []equality
	dual                 []float64 // by pair
	// damping is the slope, over mu, with which each pair's slack is drawn
	// back, or the barrier would drive one that costs nothing to infinity.
	damping []float64
	// The rest is by side. slots and offset give the gaps, and owners places the multipliers in a solution.
	slots, owners vec.Slots
	offset        []float64
	// perUnit is the inverse of the slot's unit, and squaredUnit its square, but 0 for a bound.
	perUnit, squaredUnit []float64
	// written turns a violation of a hard limit into the units of the constraint as written.
	written []float64
	// price is the cost of a unit of violation, and 0 unless the side is soft.
	price []float64
	// mostSlack is as far as a warm start may raise a slack, which for a bound is a part of the range.
	mostSlack, zeros []float64
	// gathered is the problem's edition that these lists are for, or 0 while they are those of restoration.
	gathered int
}

func newLimits(p *nlp.Problem) limits {
	sides, equalities := 0, 0
	for i := range p.Stages {
		stage := &p.Stages[i]
		for _, c := range stage.Conditions {
			// Opposite inequalities may coincide, and restoration splits an equality in two.
			sides += stage.Nodes
			if c.Side == kernel.Equal {
				sides += stage.Nodes
			}
			if c.Side != kernel.Lower {
				equalities += stage.Nodes
			}
		}
	}
	vector := func() []float64 { return make([]float64, sides) }
	return limits{
		sides: make([]side, 0, sides), equalities: make([]equality, 0, equalities),
		dual: make([]float64, 2*sides), damping: make([]float64, 2*sides), slots: vec.NewSlots(sides), owners: vec.NewSlots(sides),
		offset: vector(), perUnit: vector(), squaredUnit: vector(), written: vector(), price: vector(), mostSlack: vector(), zeros: vector(),
	}
}

func (l *limits) add(s side, written, price float64) {
	i := len(l.sides)
	l.sides, l.offset[i], l.written[i], l.price[i], l.squaredUnit[i] = append(l.sides, s), -s.sign*s.limit, written, price, 0
	l.slots.Add(s.at, s.sign)
	l.owners.Add(s.index, s.sign)
}

// forgetMultipliers zeroes those of all the limits.
func (l *limits) forgetMultipliers() {
	clear(l.dual)
	for i := range l.equalities {
		l.equalities[i].multiplier = 0
	}
}

func (l *limits) pairs() int { return 2*len(l.sides) - l.firstSoft }

// elastic returns the pair of the elastic of soft side i.
func (l *limits) elastic(i int) int { return i + len(l.sides) - l.firstSoft }

// gather lists the limits of the cost's problem or, when restoring, of the violation's.
func (w *workspace) gather() {
	if w.gathered == w.Edition && !w.restoring {
		return
	}
	w.sides, w.equalities, w.gathered = w.sides[:0], w.equalities[:0], w.Edition
	w.slots.Clear()
	w.owners.Clear()
	for _, at := range w.InputAt {
		w.addHard(at, 1, true)
	}
	w.firstHard = len(w.sides)
	for i := range w.Limits {
		// Each slot is listed once, by its tightest limit.
		if l := &w.Limits[i]; l.Hard() && (l.Side != kernel.Lower && w.UpperBy[l.At] == l.Index ||
			l.Side == kernel.Lower && w.LowerBy[l.At] == l.Index && math.IsInf(w.Upper[l.At], 1)) {
			w.addHard(l.At, l.Unit, false)
		}
	}
	w.firstSoft = len(w.sides)
	if w.restoring {
		w.firstSoft, w.gathered = w.firstHard, 0
	} else {
		w.addSoft()
	}
	w.dual, w.damping = w.dual[:w.pairs()], w.damping[:w.pairs()]
	w.vec.Fill(w.mostSlack, math.Inf(1))
	for i, at := range w.slots.At()[:w.firstHard] {
		w.mostSlack[i] = mostLoosened * (w.Upper[at] - w.Lower[at])
	}
}

func (w *workspace) addHard(at int32, written float64, isInput bool) {
	lower, upper := w.Lower[at], w.Upper[at]
	if upper-lower <= roundoff*math.Abs(lower) && nlp.IsFinite(lower) && (isInput || !w.restoring) {
		w.equalities = append(w.equalities, equality{at: at, isInput: isInput, limit: lower, written: written})
		return
	}
	if lower > -hugeLimit {
		w.add(side{at: at, index: w.LowerBy[at], sign: -1, limit: lower}, written, 0)
	}
	if upper < hugeLimit {
		w.add(side{at: at, index: w.UpperBy[at], sign: 1, limit: upper}, written, 0)
	}
}

// hugeLimit and beyond is how people write that there is none.
const hugeLimit = 1e19

func (w *workspace) addSoft() {
	for i := range w.Limits {
		l := &w.Limits[i]
		if l.Hard() {
			continue
		}
		if l.Side != kernel.Upper {
			w.add(side{at: l.At, index: l.Index, sign: -1, limit: l.Value}, 0, l.Weight)
		}
		if l.Side != kernel.Lower {
			w.add(side{at: l.At, index: l.Index, sign: 1, limit: l.Value}, 0, l.Weight)
		}
	}
}

// sumMultipliers fills the point vector of multipliers.
func (w *workspace) sumMultipliers() {
	clear(w.multiplier)
	w.vec.Scatter(&w.slots, w.multiplier, w.dual)
	for i := range w.equalities {
		w.multiplier[w.equalities[i].at] += w.equalities[i].multiplier
	}
}

// dampingRate puts the balance of damping and barrier a thousand units out.
const dampingRate = 1e-3

// releaseDamping lets go of the slacks that have passed the point where the
// damping balances the barrier, as only the cost can have drawn them there.
func (w *workspace) releaseDamping() {
	const wellPast = 3
	for i := range w.sides {
		if size := max(w.now.slack[i], 1/w.perUnit[i]); w.damping[i]*size > wellPast {
			w.damping[i] = dampingRate / size
		}
	}
}
