package vec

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

// Gather writes, for each slot, start plus the signed element of from.
func (u Unit) Gather(s *Slots, to, start, from []float64) {
	at := s.at
	signs := s.signs[:len(at)]
	to, start, from = to[:len(at)], start[:len(at)], from[:s.reach]
	done := len(at) & u.mask
	if done > 0 {
		gatherAVX2(to[:done], start, signs, at, from)
	}
	for i := done; i < len(at); i++ {
		to[i] = start[i] + signs[i]*from[at[i]]
	}
}

// Scatter adds each slot's signed value to its element of to.
func (s *Slots) Scatter(to, values []float64) {
	values, signs := values[:len(s.at)], s.signs[:len(s.at)]
	for i, at := range s.at {
		to[at] += signs[i] * values[i]
	}
}

// ScatterUnsigned is Scatter without the signs.
func (s *Slots) ScatterUnsigned(to, values []float64) {
	values = values[:len(s.at)]
	for i, at := range s.at {
		to[at] += values[i]
	}
}
