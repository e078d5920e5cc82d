package tile

// line is four elements of a vector, at into: those at start, plus the terms up to before straight
// with their tiles as they are, plus those up to before turned with their tiles transposed.
type line struct{ into, start, straight, turned int32 }

// Map multiplies matrices with a vector. Its lines run in order, so one may use the results of those before it.
// It works on four elements at a time, so its vectors need finite padding, and overwrites that of its result.
type Map struct {
	Unit
	lines                          []line
	terms                          []term
	results, starts, tiles, inputs int32
}

// NoStart begins a line at 0.
const NoStart = absent

// NewMap returns an empty map.
func (u Unit) NewMap() *Map { return &Map{Unit: u} }

// Piece is a row or a column of tiles, and where in the input the elements lie that it multiplies.
type Piece struct {
	Matrix
	Input int
}

// Add appends a line: the elements at start, plus rows of tiles times the input, plus transposed columns times the input.
func (m *Map) Add(into, start int, rows, columns []Piece) {
	added := line{into: int32(into), start: int32(start)}
	added.straight = m.addTerms(rows)
	added.turned = m.addTerms(columns)
	m.lines, m.results = append(m.lines, added), max(m.results, added.into+Side)
	if start != NoStart {
		m.starts = max(m.starts, added.start+Side)
	}
}

func (m *Map) addTerms(pieces []Piece) (end int32) {
	for _, piece := range pieces {
		for i, j := range piece.tiles() {
			added := term{piece.place(i, j), int32(piece.Input + (i+j)*Side)}
			m.terms, m.tiles, m.inputs = append(m.terms, added), max(m.tiles, added.left+Size), max(m.inputs, added.right+Side)
		}
	}
	return int32(len(m.terms))
}

// AddSymmetric appends the lines of a symmetric matrix, of which lower has the tiles up to the diagonal.
func (m *Map) AddSymmetric(into, start int, lower Matrix, input int) {
	// From the last row up, each tile is first met along its row, where the processor fetches ahead.
	for i := lower.Down - 1; i >= 0; i-- {
		m.Add(into+i*Side, start+i*Side, []Piece{{lower.Part(i, i+1, 0, i+1), input}}, []Piece{{lower.Part(i+1, lower.Down, i, i+1), input + (i+1)*Side}})
	}
}

// Run runs the lines.
func (m *Map) Run(result, start, tiles, input []float64) {
	if len(m.lines) == 0 {
		return
	}
	result, start, tiles, input = result[:m.results], start[:m.starts], tiles[:m.tiles], input[:m.inputs]
	if m.avx2 {
		sumLinesAVX2(m.lines, m.terms, result, start, tiles, input)
	} else {
		sumLines(m.lines, m.terms, result, start, tiles, input)
	}
}
