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
	at               int32
	isInput          bool
	limit, written   float64
	perUnit, stiffen float64
	multiplier       float64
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
func (s *Solver) gather() {
	s.dropLimits()
	s.gathered = s.Edition
	for _, at := range s.InputAt {
		s.addHard(at, 1, true)
	}
	s.firstHard = len(s.sides)
	for i := range s.Limits {
		// Each slot is listed once, by its tightest limit.
		if l := &s.Limits[i]; l.Hard() && (l.Side != kernel.Lower && s.UpperBy[l.At] == l.Index ||
			l.Side == kernel.Lower && s.LowerBy[l.At] == l.Index && math.IsInf(s.Upper[l.At], 1)) {
			s.addHard(l.At, l.Unit, false)
		}
	}
	s.firstSoft = len(s.sides)
	if s.restoring {
		s.firstSoft = s.firstHard
	} else {
		s.addSoft()
	}
	s.dual, s.damping = s.dual[:s.pairs()], s.damping[:s.pairs()]
	for i := range s.sides {
		side := &s.sides[i]
		s.slots.Add(side.at, side.sign)
		s.offset[i] = -side.sign * side.limit
	}
}

func (s *Solver) addHard(at int32, written float64, isInput bool) {
	lower, upper := s.Lower[at], s.Upper[at]
	if upper-lower <= 1e-14*math.Abs(lower) && nlp.IsFinite(lower) && (isInput || !s.restoring) {
		s.equalities = append(s.equalities, equality{at: at, isInput: isInput, limit: lower, written: written})
		return
	}
	if lower > -hugeLimit {
		s.sides = append(s.sides, side{at: at, index: s.LowerBy[at], sign: -1, limit: lower, written: written})
	}
	if upper < hugeLimit {
		s.sides = append(s.sides, side{at: at, index: s.UpperBy[at], sign: 1, limit: upper, written: written})
	}
}

// hugeLimit and beyond is how people write that there is none.
const hugeLimit = 1e19

func (s *Solver) addSoft() {
	for i := range s.Limits {
		l := &s.Limits[i]
		if l.Hard() {
			continue
		}
		if l.Side != kernel.Upper {
			s.sides = append(s.sides, side{at: l.At, index: l.Index, sign: -1, limit: l.Value, weight: l.Weight})
		}
		if l.Side != kernel.Lower {
			s.sides = append(s.sides, side{at: l.At, index: l.Index, sign: 1, limit: l.Value, weight: l.Weight})
		}
	}
}

// sumMultipliers fills the point vector of multipliers.
func (s *Solver) sumMultipliers() {
	clear(s.multiplier)
	s.slots.Scatter(s.multiplier, s.dual)
	for i := range s.equalities {
		s.multiplier[s.equalities[i].at] += s.equalities[i].multiplier
	}
}

// dampingRate puts the balance of damping and barrier a thousand units out.
const dampingRate = 1e-3

// releaseDamping lets go of the slacks that have passed the point where the
// damping balances the barrier, as only the cost can have drawn them there.
func (s *Solver) releaseDamping() {
	for i := range s.sides {
		if size := max(s.now.slack[i], 1/s.sides[i].perUnit); s.damping[i]*size > 3 {
			s.damping[i] = dampingRate / size
		}
	}
}
