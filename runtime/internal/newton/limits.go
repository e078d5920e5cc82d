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
	// perUnit is the inverse of the slot's unit.
	perUnit float64
	// written turns a violation into the units of the constraint as written.
	written float64
	// weight is the cost of a unit of violation, if the side is soft.
	weight float64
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
	// slots and offset give the gaps of all the sides at once.
	slots  vec.Slots
	offset []float64
	// squaredUnit is that of each side's slot.
	squaredUnit []float64
	// gathered is the problem's edition that these lists are for.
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
	return limits{
		sides: make([]side, 0, sides), equalities: make([]equality, 0, equalities),
		dual: make([]float64, 2*sides), damping: make([]float64, 2*sides),
		slots: vec.NewSlots(sides), offset: make([]float64, sides), squaredUnit: make([]float64, sides),
	}
}

func (l *limits) dropLimits() {
	l.sides, l.equalities, l.gathered = l.sides[:0], l.equalities[:0], 0
	l.slots.Clear()
}

func (l *limits) pairs() int { return 2*len(l.sides) - l.firstSoft }

// elastic returns the pair of the elastic of soft side i.
func (l *limits) elastic(i int) int { return i + len(l.sides) - l.firstSoft }

// gather lists the limits of the cost's problem or, when restoring, of the violation's.
func (w *workspace) gather() {
	w.dropLimits()
	w.gathered = w.Edition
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
		w.firstSoft = w.firstHard
	} else {
		w.addSoft()
	}
	w.dual, w.damping = w.dual[:w.pairs()], w.damping[:w.pairs()]
	for i := range w.sides {
		side := &w.sides[i]
		w.slots.Add(side.at, side.sign)
		w.offset[i] = -side.sign * side.limit
	}
}

func (w *workspace) addHard(at int32, written float64, isInput bool) {
	lower, upper := w.Lower[at], w.Upper[at]
	if upper-lower <= roundoff*math.Abs(lower) && nlp.IsFinite(lower) && (isInput || !w.restoring) {
		w.equalities = append(w.equalities, equality{at: at, isInput: isInput, limit: lower, written: written})
		return
	}
	if lower > -hugeLimit {
		w.sides = append(w.sides, side{at: at, index: w.LowerBy[at], sign: -1, limit: lower, written: written})
	}
	if upper < hugeLimit {
		w.sides = append(w.sides, side{at: at, index: w.UpperBy[at], sign: 1, limit: upper, written: written})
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
			w.sides = append(w.sides, side{at: l.At, index: l.Index, sign: -1, limit: l.Value, weight: l.Weight})
		}
		if l.Side != kernel.Lower {
			w.sides = append(w.sides, side{at: l.At, index: l.Index, sign: 1, limit: l.Value, weight: l.Weight})
		}
	}
}

// sumMultipliers fills the point vector of multipliers.
func (w *workspace) sumMultipliers() {
	clear(w.multiplier)
	w.slots.Scatter(w.multiplier, w.dual)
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
		if size := max(w.now.slack[i], 1/w.sides[i].perUnit); w.damping[i]*size > wellPast {
			w.damping[i] = dampingRate / size
		}
	}
}
