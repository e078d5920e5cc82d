package multiplier

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/shooting"
	"github.com/ocpc/ocpc/runtime/internal/vec"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// term is what one limit adds to the augmented Lagrangian (8).
type term struct {
	at    int32
	value float64
	// The multiplier lies between least and most. That range makes it the λ of
	// an equality or the μ of an inequality, and a soft limit's weight caps it.
	multiplier, least, most float64
	penalty                 float64
	family                  *family
}

// family is one scalar constraint at all its nodes. They share a penalty.
type family struct {
	nodes int
	// penalty is c, and unit turns it into the model's units for one node.
	penalty, unit float64
	// residual is the largest one, now and an outer iteration ago.
	residual, before float64
}

// lagrangian is the augmented Lagrangian, as a penalty on the cost.
type lagrangian struct {
	shooter  *shooting.Shooter
	terms    []term
	families [3][]family // by stage and condition
	gradient []float64
}

func newLagrangian(s *shooting.Shooter) *lagrangian {
	l := &lagrangian{shooter: s, terms: make([]term, s.ConditionSize), gradient: s.NewVector()}
	for i := range l.families {
		l.families[i] = make([]family, len(s.Stages[i].Conditions))
	}
	return l
}

// Price returns the terms of (8). Their slopes are the next multipliers, (6) and (7).
func (l *lagrangian) Price(point, slopes []float64) float64 {
	total := 0.0
	for i := range l.terms {
		t := &l.terms[i]
		gap := point[t.at] - t.value
		next := t.multiplier + t.penalty*gap
		if next < t.least {
			next = t.least
		} else if next > t.most {
			next = t.most
		}
		slopes[i] = next
		if change := next - t.multiplier; change != 0 || next != 0 {
			total += next*gap - change*change/(2*t.penalty)
		}
	}
	return total
}

// reset is step 1: it takes the first multipliers from the solution, if it has any.
func (l *lagrangian) reset(solution *nlp.Solution, penalty float64) {
	s := l.shooter
	for _, families := range l.families {
		for j := range families {
			families[j] = family{penalty: penalty, before: math.Inf(1)}
		}
	}
	l.terms = l.terms[:len(s.Limits)]
	for i := range s.Limits {
		limit := &s.Limits[i]
		t := term{at: limit.At, value: limit.Value, family: l.familyOf(int(limit.Index))}
		if limit.Side != kernel.Upper {
			t.least = -limit.Weight
		}
		if limit.Side != kernel.Lower {
			t.most = limit.Weight
		}
		if known := solution.Multipliers[limit.Index]; solution.Warmth == nlp.WarmDuals && nlp.IsFinite(known) {
			t.multiplier = min(max(known, t.least), t.most)
		}
		t.family.nodes++
		l.terms[i] = t
	}
	for f := range l.all {
		f.unit = s.CostScale() / float64(f.nodes) / l.sensitivity(f)
	}
	l.spread()
}

func (l *lagrangian) familyOf(index int) *family {
	stage := nlp.End
	for index < l.shooter.Stages[stage].ConditionAt {
		stage--
	}
	families := l.families[stage]
	return &families[(index-l.shooter.Stages[stage].ConditionAt)%len(families)]
}

// all yields the families that are in force.
func (l *lagrangian) all(yield func(*family) bool) {
	for _, families := range l.families {
		for j := range families {
			if families[j].nodes > 0 && !yield(&families[j]) {
				return
			}
		}
	}
}

// sensitivity is the square of how far a large move of the inputs shifts the
// family's mean value. It is at least 1, as the slope may vanish at the start,
// unless a tiny distance to the limit confirms that the units are tiny.
func (l *lagrangian) sensitivity(f *family) float64 {
	const tiny, near = 1e-4, 100
	s, distance := l.shooter, 0.0
	for i := range l.terms {
		s.Slopes[i] = 0
		if t := &l.terms[i]; t.family == f {
			s.Slopes[i], distance = 1/float64(f.nodes), max(distance, math.Abs(s.Point[t.at]-t.value))
		}
	}
	if !s.Sweep(0, l.gradient) {
		return 1
	}
	shift := s.Variation(l.gradient)
	vec.Plain.Scale(l.gradient, -1, l.gradient)
	if shift = max(shift, s.Variation(l.gradient)); shift > tiny || distance < shift/near || distance >= near*shift {
		shift = max(1, shift)
	}
	return shift * shift
}

// spread hands the families' penalties to their terms.
func (l *lagrangian) spread() {
	for i := range l.terms {
		t := &l.terms[i]
		t.penalty = t.family.penalty * t.family.unit
	}
}

// measure compares the next multipliers with the present ones. A residual is
// their difference over the penalty, which is zero just where a limit holds
// and is complementary. It returns the largest in the model's units, and what
// removing them all would change in the objective.
func (l *lagrangian) measure() (worst, worth float64) {
	s := l.shooter
	for f := range l.all {
		f.residual = 0
	}
	for i := range l.terms {
		t := &l.terms[i]
		residual := math.Abs(s.Slopes[i]-t.multiplier) / t.penalty
		worth += residual*math.Abs(s.Slopes[i]) + s.Surcharge(i)
		residual *= s.Limits[i].Unit
		t.family.residual, worst = max(t.family.residual, residual), max(worst, residual)
	}
	return worst, worth
}

// update is (6) and (7).
func (l *lagrangian) update() {
	for i := range l.terms {
		l.terms[i].multiplier = l.shooter.Slopes[i]
	}
}
