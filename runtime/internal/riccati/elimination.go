package riccati

import (
	"github.com/ocpc/ocpc/runtime/internal/crew"
	"github.com/ocpc/ocpc/runtime/internal/tile"
)

// stripWidth is how many columns of tiles are worked on together, so that they stay in the cache.
const stripWidth = 12

// elimination takes the inputs out of a symmetric matrix M, which lies in a work array, four at a time from the last.
// For each four, a record keeps the gains K = -R⁻¹·S, where R is their tile on the diagonal and S their rows before it.
// It keeps R⁻¹ as factors, since the inverse itself would lose what a heavy weight fixes.
type elimination struct {
	// states and inputs count tiles.
	states, inputs int
	// gains has K, and factors has for each four the tiles Aᵀ and T, where -R⁻¹ = Tᵀ·A. size is a record's length.
	gains, factors tile.Matrix
	size           int
	pivots         []pivot
	// corner eliminates among the inputs, and strips does the same to the states' columns.
	corner []substitution
	strips [][]substitution
	// backward takes a padded slope over the variables to that over the states, and each input's step if those before it stay.
	backward *tile.Map

	work, record []float64
}

// pivot has the places of a tile R and of its factors, and the number of its inputs.
type pivot struct{ at, factors, inputs int }

// substitution finds four inputs' gains in some columns: S takes in the later inputs, Y = A·S, and K = Tᵀ·Y.
type substitution struct{ takeIn, scale, gain *tile.Program }

// newElimination takes the lower triangle of M.
func newElimination(unit tile.Unit, space *tile.Space, m tile.Matrix, states, inputs int) *elimination {
	e := &elimination{states: states, inputs: tile.Count(inputs), backward: unit.NewMap()}
	rows := m.Rows(states, m.Down)
	e.gains, e.factors = tile.NewMatrix(inputs, m.Across*tile.Side), tile.NewMatrix(inputs, 2*tile.Side)
	for g := range e.inputs {
		e.gains.Rows(g, g+1).Include(rows.Part(g, g+1, 0, states+g))
	}
	e.factors.Fill(0, inputs, 0, 2*tile.Side)
	var record tile.Space
	record.PlaceSpread(e.gains)
	record.Place(e.factors)
	e.size = int(record)
	scaled := space.Place(tile.Dense(tile.Side, m.Across*tile.Side))

	substitute := func(g, left, right, past int) substitution {
		s := substitution{unit.NewProgram(), unit.NewProgram(), unit.NewProgram()}
		own, later := rows.Part(g, g+1, left, past), e.gains.Part(g+1, e.inputs, states+g, states+g+1)
		s.takeIn.Add(tile.Sum{Into: own, Start: own, Products: []tile.Product{{Left: later, Right: rows.Part(g+1, e.inputs, left, past)}}})
		y := scaled.Columns(left, right)
		s.scale.Add(tile.Sum{Into: y, Products: []tile.Product{{Left: e.factors.Part(g, g+1, 0, 1), Right: rows.Part(g, g+1, left, right)}}})
		s.gain.Add(tile.Sum{Into: e.gains.Part(g, g+1, left, right), Products: []tile.Product{{Left: e.factors.Part(g, g+1, 1, 2), Right: y}}})
		return s
	}
	for g := e.inputs - 1; g >= 0; g-- {
		e.pivots = append(e.pivots, pivot{m.At((states+g)*tile.Side, (states+g)*tile.Side), e.factors.At(g*tile.Side, 0), min(tile.Side, inputs-g*tile.Side)})
		e.corner = append(e.corner, substitute(g, states, states+g, states+g+1))
	}
	width := stripWidth / 2
	if e.inputs == 1 {
		width = 4 * stripWidth // nothing is read twice
	}
	for left := 0; left < states; left += width {
		var strip []substitution
		for g, right := e.inputs-1, min(left+width, states); g >= 0; g-- {
			strip = append(strip, substitute(g, left, right, right))
		}
		e.strips = append(e.strips, strip)
	}
	e.planBackward()
	return e
}

func (e *elimination) planBackward() {
	// A few rows of tiles at a time, so that the processor can fetch them ahead.
	const panel = 4
	for past := e.inputs; past > 0; past -= panel {
		first := max(0, past-panel)
		add := func(j int) {
			e.backward.Add(j*tile.Side, j*tile.Side, nil, []tile.Piece{{Matrix: e.gains.Part(first, past, j, j+1), Input: (e.states + first) * tile.Side}})
		}
		for g := past - 2; g >= first; g-- {
			add(e.states + g)
		}
		for j := range e.states + first {
			add(j)
		}
	}
	for factor := range 2 {
		for g := range e.inputs {
			at := (e.states + g) * tile.Side
			e.backward.Add(at, tile.NoStart, nil, []tile.Piece{{Matrix: e.factors.Part(g, g+1, factor, factor+1), Input: at}})
		}
	}
}

// run fills a record, and reports whether all pivots were positive.
func (e *elimination) run(c *crew.Crew, work, record []float64) bool {
	for i, p := range e.pivots {
		s := &e.corner[i]
		s.takeIn.Run(work, record, work)
		if !invert((*[tile.Size]float64)(work[p.at:]), (*[2 * tile.Size]float64)(record[p.factors:]), p.inputs) {
			return false
		}
		s.finish(work, record)
	}
	e.work, e.record = work, record
	c.Run(e, len(e.strips))
	return true
}

// Do works on a strip.
func (e *elimination) Do(strip int) {
	for i := range e.strips[strip] {
		s := &e.strips[strip][i]
		s.takeIn.Run(e.work, e.record, e.work)
		s.finish(e.work, e.record)
	}
}

func (s *substitution) finish(work, record []float64) {
	s.scale.Run(work, record, work)
	s.gain.Run(record, record, work)
}

// invert writes Aᵀ and T for the lower triangle of R = L·D·Lᵀ: T = L⁻¹ and A = -D⁻¹·T. Their other elements stay 0.
func invert(r *[tile.Size]float64, factors *[2 * tile.Size]float64, size int) bool {
	a, t := (*[tile.Size]float64)(factors[:]), (*[tile.Size]float64)(factors[tile.Size:])
	d0 := r[0]
	e0 := -1 / d0
	if a[0], t[0] = e0, 1; size == 1 || !(d0 > 0) {
		return d0 > 0
	}
	// Each m is minus an element of L, and each s the element of R that it eliminates.
	m10, m20, m30 := r[4]*e0, r[8]*e0, r[12]*e0
	d1 := r[5] + m10*r[4]
	e1 := -1 / d1
	if a[1], a[5], t[4], t[5] = e1*m10, e1, m10, 1; size == 2 || !(d1 > 0) {
		return d1 > 0
	}
	s21, s31 := r[9]+m20*r[4], r[13]+m30*r[4]
	m21, m31 := s21*e1, s31*e1
	d2, t20 := r[10]+m20*r[8]+m21*s21, m20+m21*m10
	e2 := -1 / d2
	if a[2], a[6], a[10], t[8], t[9], t[10] = e2*t20, e2*m21, e2, t20, m21, 1; size == 3 || !(d2 > 0) {
		return d2 > 0
	}
	s32 := r[14] + m30*r[8] + m31*s21
	m32 := s32 * e2
	d3, t30, t31 := r[15]+m30*r[12]+m31*s31+m32*s32, m30+m31*m10+m32*t20, m31+m32*m21
	e3 := -1 / d3
	a[3], a[7], a[11], a[15], t[12], t[13], t[14], t[15] = e3*t30, e3*t31, e3*m32, e3, t30, t31, m32, 1
	return d3 > 0
}
