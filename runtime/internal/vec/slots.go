package vec

import "math"

// Slots picks elements of a vector, each with a sign.
type Slots struct {
	at    []int32
	signs []float64
	// reach is the length that the vector needs. Checking it makes the unchecked assembly safe.
	reach int
}

// NewSlots returns an empty list with room for some slots.
func NewSlots(capacity int) Slots {
	return Slots{at: make([]int32, 0, capacity), signs: make([]float64, 0, capacity)}
}

// Clear empties the list.
func (s *Slots) Clear() { s.at, s.signs, s.reach = s.at[:0], s.signs[:0], 0 }

// Add appends a slot.
func (s *Slots) Add(at int32, sign float64) {
	s.at, s.signs, s.reach = append(s.at, at), append(s.signs, sign), max(s.reach, int(uint32(at))+1)
}

// Part returns the slots from first to before end.
func (s *Slots) Part(first, end int) Slots {
	return Slots{s.at[first:end], s.signs[first:end], s.reach}
}

// Gather writes, for each slot, start plus the signed element of from. It returns 0 if all those are finite, and otherwise NaN.
func (u Unit) Gather(s *Slots, to, start, from []float64) (timesZero float64) {
	at, signs := s.at, s.signs[:len(s.at)]
	to, start, from = to[:len(at)], start[:len(at)], from[:s.reach]
	if u.avx2 {
		return gatherAVX2(at, signs, to, start, from)
	}
	for i := range at {
		x := start[i] + signs[i]*from[at[i]]
		to[i] = x
		timesZero += x * 0
	}
	return timesZero
}

// GatherPositive writes factor times what Gather would, or 0 if that is negative.
func (u Unit) GatherPositive(s *Slots, to, start []float64, factor float64, from []float64) {
	at, signs := s.at, s.signs[:len(s.at)]
	to, start, from = to[:len(at)], start[:len(at)], from[:s.reach]
	if u.avx2 {
		gatherPositiveAVX2(at, signs, to, start, factor, from)
		return
	}
	for i := range at {
		to[i] = Larger(0, factor*(start[i]+signs[i]*from[at[i]]))
	}
}

// Mismatch returns the largest size that Gather would write, or NaN if one is not finite.
func (u Unit) Mismatch(s *Slots, start, from []float64) float64 {
	largest, timesZero := u.mismatch(s, start, from)
	return largest + timesZero
}

func (u Unit) mismatch(s *Slots, start, from []float64) (largest, timesZero float64) {
	at, signs := s.at, s.signs[:len(s.at)]
	start, from = start[:len(at)], from[:s.reach]
	if u.avx2 {
		return mismatchAVX2(at, signs, start, from)
	}
	for i := range at {
		x := start[i] + signs[i]*from[at[i]]
		largest = Larger(largest, math.Abs(x))
		timesZero += x * 0
	}
	return largest, timesZero
}

// Crosses reports whether Gather would write a number that is not negative.
func (u Unit) Crosses(s *Slots, start, from []float64) bool { return u.crossings(s, start, from) > 0 }

// crossings counts those.
func (u Unit) crossings(s *Slots, start, from []float64) (count float64) {
	at, signs := s.at, s.signs[:len(s.at)]
	start, from = start[:len(at)], from[:s.reach]
	if u.avx2 {
		return crossingsAVX2(at, signs, start, from)
	}
	for i := range at {
		crossed := 1.0
		if start[i]+signs[i]*from[at[i]] < 0 {
			crossed = 0
		}
		count += crossed
	}
	return count
}

// Scatter adds each slot's signed value to its element of to.
func (u Unit) Scatter(s *Slots, to, values []float64) {
	at, signs := s.at, s.signs[:len(s.at)]
	values, to = values[:len(at)], to[:s.reach]
	if u.avx2 {
		scatterAVX2(at, signs, to, values)
		return
	}
	for i := range at {
		to[at[i]] += signs[i] * values[i]
	}
}

// ScatterUnsigned is Scatter without the signs.
func (u Unit) ScatterUnsigned(s *Slots, to, values []float64) {
	at := s.at
	values, to = values[:len(at)], to[:s.reach]
	if u.avx2 {
		scatterUnsignedAVX2(at, to, values)
		return
	}
	for i := range at {
		to[at[i]] += values[i]
	}
}

// GatherUnsigned writes each slot's element of from.
func (u Unit) GatherUnsigned(s *Slots, to, from []float64) {
	at := s.at
	to, from = to[:len(at)], from[:s.reach]
	if u.avx2 {
		gatherUnsignedAVX2(at, to, from)
		return
	}
	for i := range at {
		to[i] = from[at[i]]
	}
}

// At returns the positions, which must not be changed.
func (s *Slots) At() []int32 { return s.at }
