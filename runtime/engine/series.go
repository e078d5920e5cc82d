package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/vec"
)

// nodeSlack, in steps, keeps rounding from holding a value for one node too long.
const nodeSlack = 1e-6

// series is one scalar series. It remembers the values as they were given and
// how far the horizon has moved since, so that many short moves add up.
type series struct {
	problem *nlp.Problem
	index   int
	// name is the scalar's, within the declared one.
	declared, name string

	// field is where the user sees the values, and shown the slice that we put there.
	field *[]float64
	shown []float64
	// times is where the user may give the values times of their own.
	times *[]float64
	// given is the user's own slice, for as long as source is a copy of it.
	given []float64

	digest    vec.Fingerprint // of the samples
	source    []float64
	moved     float64 // in steps
	isDefault bool    // still follows its default expression
}

func newSeries(p *nlp.Problem, index int, declared, name string) series {
	return series{
		problem: p, index: index, declared: declared, name: name, field: new([]float64), times: new([]float64),
		shown: make([]float64, p.Steps+1), source: make([]float64, p.Steps+1),
	}
}

func (s *series) inUse(k int) *float64 { return &s.problem.Node[k*s.problem.NodeWidth()+1+s.index] }

func (s *series) reset() {
	model := s.problem.Model
	list := model.SeriesLists[s.index]
	s.moved, s.isDefault, s.given, *s.times = 0, len(list) == 0, nil, nil
	if s.digest = 0; s.isDefault {
		return
	}
	for k := range s.source {
		s.source[k] = list[min(int(int64(k)*int64(model.Steps)/int64(s.problem.Steps)), len(list)-1)]
	}
	s.sample()
	s.show()
}

func (s *series) check(values []float64) error {
	if steps := s.problem.Steps; len(values) != steps && len(values) != steps+1 {
		return &runtime.DataError{Field: s.name, Reason: fmt.Sprintf("has %d values, but needs %d or %d", len(values), steps, steps+1)}
	}
	for k, value := range values {
		// Where the default expression itself is not finite, the solve traces that to its line.
		if unusable(s.problem.Model, s.declared, value) && (!s.isDefault || nlp.IsFinite(*s.inUse(k))) {
			return &runtime.DataError{Field: s.name, Reason: fmt.Sprintf("is %v at node %d", value, k)}
		}
	}
	return nil
}

// checkField also refuses writes to a slice that Advance has replaced. They may
// be meant for the nodes before the move or after it, so they cannot be taken over.
func (s *series) checkField() error {
	if s.hasSamples() {
		return s.checkSamples()
	}
	if err := s.check(*s.field); err != nil {
		return err
	}
	if &(*s.field)[0] != &s.shown[0] || slices.Equal(s.given, s.source[:len(s.given)]) || s.edited() {
		return nil
	}
	return &runtime.DataError{Field: s.name, Reason: "the slice that you assigned has changed, but Advance has since moved " +
		"the series to a slice of the solver's; write through the field in Data, or assign your slice again"}
}

func (s *series) hasSamples() bool { return len(*s.times) > 0 }

func (s *series) checkSamples() error {
	times, values := *s.times, *s.field
	if len(times) != len(values) {
		return &runtime.DataError{Field: s.name, Reason: fmt.Sprintf("has %d values for %d times", len(values), len(times))}
	}
	single := s.problem.Model.Grid.Series[s.index].Single
	for i, time := range times {
		var reason string
		switch {
		case !nlp.IsFinite(time) || i > 0 && time < times[i-1]:
			reason = "the times must be finite and in order"
		case single && i > 0 && time == times[i-1]:
			reason = "a sum that has a control takes only one sample at a time"
		case unusable(s.problem.Model, s.declared, values[i]):
			reason = fmt.Sprint("the value is ", values[i])
		default:
			continue
		}
		return &runtime.DataError{Field: s.name, Reason: fmt.Sprintf("at sample %d, with the time %g, %s", i, time, reason)}
	}
	return nil
}

// edited reports whether the field differs from the values in use.
func (s *series) edited() bool {
	for k, value := range *s.field {
		if math.Float64bits(value) != math.Float64bits(*s.inUse(k)) {
			return true
		}
	}
	return false
}

// pull takes over a slice of the user's, or changes to ours. It reports whether a value differs.
func (s *series) pull(all []series) bool {
	// Samples are read where they lie, so only a digest can tell a change.
	before := s.digest
	if s.digest = 0; s.hasSamples() {
		s.digest = vec.Fingerprint(0).With(*s.times, *s.field)
		return s.digest != before
	}
	values, changed := *s.field, s.edited()
	if &values[0] != &s.shown[0] {
		s.adopt(values, 0)
		if !partOfShown(values, all) {
			s.given = values
		}
	} else if changed {
		rest := s.moved - math.Floor(s.moved+nodeSlack)
		if s.problem.Model.Grid != nil && s.problem.Model.Grid.Cuts != nil {
			rest = 0
		}
		s.adopt(values, rest)
	}
	return changed || s.digest != before
}

// partOfShown reports whether values were cut from one of our slices, which change without the user.
func partOfShown(values []float64, all []series) bool {
	last := &values[:cap(values)][cap(values)-1]
	for i := range all {
		if shown := all[i].shown; last == &shown[len(shown)-1] {
			return true
		}
	}
	return false
}

func (s *series) adopt(values []float64, moved float64) {
	s.source[len(s.source)-1] = values[len(values)-1]
	copy(s.source, values)
	s.moved, s.isDefault, s.given = moved, false, nil
	s.sample()
}

func (s *series) advance(steps float64) {
	if !s.isDefault && !s.hasSamples() {
		s.moved = min(s.moved+steps, float64(len(s.source)))
		s.sample()
		s.show()
	}
}

// advanceInTime is advance on uneven steps. There, moved is a time.
func (s *series) advanceInTime(timeOf func(node int) float64, dt float64) {
	s.moved += dt
	from := 0
	for k := range s.source {
		for from+1 < len(s.source) && timeOf(from+1)-nodeSlack*(timeOf(from+1)-timeOf(from)) <= timeOf(k)+s.moved {
			from++
		}
		*s.inUse(k) = s.source[from]
	}
	s.show()
}

func (s *series) sample() {
	whole := int(s.moved + nodeSlack)
	for k := range s.source {
		*s.inUse(k) = s.source[min(k+whole, len(s.source)-1)]
	}
}

func (s *series) show() {
	for k := range s.shown {
		s.shown[k] = *s.inUse(k)
	}
	*s.field = s.shown
}
