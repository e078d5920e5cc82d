package riccati

import (
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/tile"
	"github.com/ocpc/ocpc/runtime/internal/vec"
)

// stage lays a stage out in tiles, and holds its nodes' Jacobians so. The
// columns are the states and then the inputs, and the rows are the stage's rows
// and then the next state, as in a point vector. Each of those begins a tile.
type stage struct {
	*nlp.Stage
	// These count tiles.
	states, variables, rows, outputs int

	jacobian tile.Matrix
	slopes   records
	// advance writes the rows and adds to the next state, in a point vector.
	// pullBack multiplies the transposed Jacobian with pull, and adds a record of a point vector.
	advance, pullBack *tile.Map
	pull              []float64
}

func newStage(unit tile.Unit, described *nlp.Stage) *stage {
	s := &stage{Stage: described, states: tile.Count(described.States), rows: tile.Count(described.Rows), advance: unit.NewMap(), pullBack: unit.NewMap()}
	s.variables, s.outputs = s.states+tile.Count(s.Inputs), s.rows+tile.Count(s.Next)
	s.jacobian, s.pull = tile.NewMatrix(s.outputs*tile.Side, s.variables*tile.Side), make([]float64, s.outputs*tile.Side)
	for _, e := range s.Jacobian {
		s.jacobian.Set(s.row(e.Row), s.column(e.Column))
	}
	var space tile.Space
	space.PlaceByColumns(s.jacobian)
	s.slopes = newRecords(unit, s.Nodes, len(s.Jacobian), int(space))
	for n, e := range s.Jacobian {
		s.slopes.spread.Add(s.jacobian.At(s.row(e.Row), s.column(e.Column)), n)
	}
	for i := range s.outputs {
		into, start := s.Variables()+i*tile.Side, tile.NoStart
		if i >= s.rows {
			start = (i - s.rows) * tile.Side
			into = s.Width() + start
		}
		s.advance.Add(into, start, s.overRecord(s.jacobian.Rows(i, i+1)), nil)
	}
	for j := range s.variables {
		s.pullBack.Add(j*tile.Side, s.slot(j), nil, []tile.Piece{{Matrix: s.jacobian.Columns(j, j+1)}})
	}
	return s
}

// column returns that of a variable.
func (s *stage) column(variable int32) int {
	if int(variable) >= s.States {
		return int(variable) - s.States + s.states*tile.Side
	}
	return int(variable)
}

// row returns that of one of the stage's Jacobian.
func (s *stage) row(output int32) int {
	if int(output) >= s.Next {
		return int(output) - s.Next
	}
	return int(output) + s.rows*tile.Side
}

// slot returns where column j of tiles begins in a record of a point vector.
func (s *stage) slot(j int) int {
	if j >= s.states {
		return s.States + (j-s.states)*tile.Side
	}
	return j * tile.Side
}

// overRecord makes a row of tiles multiply a record of a point vector.
func (s *stage) overRecord(row tile.Matrix) []tile.Piece {
	return []tile.Piece{{Matrix: row.Columns(0, s.states)}, {Matrix: row.Columns(s.states, row.Across), Input: s.States}}
}

// square returns a dense matrix over the variables, without the padding.
func (s *stage) square() tile.Matrix {
	m := tile.NewMatrix(s.variables*tile.Side, s.variables*tile.Side)
	for _, rows := range s.spans() {
		for _, columns := range s.spans() {
			m.Fill(rows[0], rows[1], columns[0], columns[1])
		}
	}
	return m
}

// spans has the columns of the states and of the inputs.
func (s *stage) spans() [2][2]int {
	return [2][2]int{{0, s.States}, {s.states * tile.Side, s.states*tile.Side + s.Inputs}}
}

// records holds a matrix for each node in tiles. A node whose values are those of the following one shares its tiles.
type records struct {
	spread        tile.Copy
	entries, size int
	tiles         []float64
	owner         []int
}

func newRecords(unit tile.Unit, nodes, entries, size int) records {
	return records{spread: tile.Copy{Unit: unit}, entries: entries, size: size, tiles: tile.NewArray(nodes * size), owner: make([]int, nodes)}
}

// load takes node k's values, after those of the nodes that follow it, and reports whether it needed tiles of its own.
func (r *records) load(values []float64, k int) bool {
	own := values[k*r.entries:][:r.entries]
	if k+1 < len(r.owner) && vec.Same(own, values[r.owner[k+1]*r.entries:][:r.entries]) {
		r.owner[k] = r.owner[k+1]
		return false
	}
	r.take(values, k)
	return true
}

// take gives node k tiles of its own.
func (r *records) take(values []float64, k int) {
	r.owner[k] = k
	r.spread.Run(r.of(k), values[k*r.entries:])
}

func (r *records) of(k int) []float64 { return r.tiles[r.owner[k]*r.size:] }

// padded has the vectors of a solve, with room for the last tile to overhang.
type padded struct{ rhs, defect, step, costate []float64 }

func newPadded(p *nlp.Problem) padded {
	vector := func(length int) []float64 { return make([]float64, length+tile.Side) }
	return padded{vector(p.PointSize), vector(p.StateSize), vector(p.PointSize), vector(p.StateSize)}
}
