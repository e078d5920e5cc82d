package large

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/tile"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// factoring is the plan for a sparse LU factorisation of the equations of an implicit step. Each state has a row and a column of
// tiles, at its turn, and the stages lie within a tile. There is pivoting only within the tiles on the diagonal, which have the identity in them.
type factoring struct {
	stages int
	turns  []int
	// upper begins as the matrix from the diagonal on, and lower as its transpose beyond the diagonal. They end as U and -Lᵀ.
	// back is the transpose of what goes with them: each pivot's inverse on the diagonal, and minus that times the pivot's row of U.
	upper, lower, back tile.Matrix
	// size is the length of those at the start of the work array, and negated has minus the present pivot's inverse, and its transpose.
	size    int
	negated tile.Matrix
	// pivots and inverses have the places of each turn's tile on the diagonal of upper and of back, and blocks that of each entry of the Jacobian.
	pivots, inverses []int
	blocks           []block
	// eliminations has, for each turn and one more, the work between two inversions.
	eliminations           []*tile.Program
	solve, solveTransposed *tile.Map
}

// block has where the tile of two states begins, and how far apart its rows and its columns are.
type block struct{ at, down, across int }

func newFactoring(unit tile.Unit, space *tile.Space, states, stages int, jacobian []kernel.Entry) *factoring {
	turns, neighbours := orderStates(states, jacobian)
	f := &factoring{stages: stages, turns: turns, upper: tile.NewMatrix(states*tile.Side, states*tile.Side), solve: unit.NewMap(), solveTransposed: unit.NewMap()}
	for i, turn := range turns {
		for j := range neighbours[i].members() {
			f.fill(f.upper, turn, turns[j])
		}
	}
	f.lower, f.negated = space.Place(f.upper.Clone()), tile.NewMatrix(tile.Side, 2*tile.Side)
	for turn := range states {
		f.fill(f.upper, turn, turn)
	}
	space.Place(f.upper)
	f.size, f.back = int(*space), space.PlaceByColumns(f.upper.Transposed())
	f.fill(f.negated, 0, 0)
	f.fill(f.negated, 0, 1)
	space.Place(f.negated)
	f.findPlaces(jacobian)

	spare := tile.Space(space.Take(states * tile.Size))
	f.eliminations = []*tile.Program{unit.NewProgram()}
	for k := range states {
		row, column, p := f.upper.Part(k, k+1, k, states), f.lower.Part(k, k+1, k+1, states), f.eliminations[k]
		p.Add(tile.Sum{Into: row, Start: row, Products: []tile.Product{{Left: f.lower.Part(0, k, k, k+1), Right: f.upper.Part(0, k, k, states)}}})
		room := spare
		unscaled := room.Place(column.Clone())
		p.Add(tile.Sum{Into: unscaled, Start: column, Products: []tile.Product{{Left: f.upper.Part(0, k, k, k+1), Right: f.lower.Part(0, k, k+1, states)}}})
		p, row = unit.NewProgram(), row.Columns(1, row.Across)
		p.Add(tile.Sum{Into: column, Products: []tile.Product{{Left: f.negated.Columns(0, 1), Right: unscaled}}})
		p.Add(tile.Sum{Into: row, Turned: f.back.Part(k+1, states, k, k+1), OnlyTurned: true, Products: []tile.Product{{Left: f.negated.Columns(1, 2), Right: row}}})
		f.eliminations = append(f.eliminations, p)
	}
	for k := range states {
		f.solve.Add(k*tile.Side, k*tile.Side, nil, []tile.Piece{{Matrix: f.lower.Columns(k, k+1)}})
		f.solveTransposed.Add(k*tile.Side, k*tile.Side, []tile.Piece{{Matrix: f.back.Part(k, k+1, 0, k)}}, nil)
	}
	for k := states - 1; k >= 0; k-- {
		f.solve.Add(k*tile.Side, tile.NoStart, nil, []tile.Piece{{Matrix: f.back.Columns(k, k+1)}})
		f.solveTransposed.Add(k*tile.Side, tile.NoStart, []tile.Piece{{Matrix: f.back.Part(k, k+1, k, k+1), Input: k * tile.Side}, {Matrix: f.lower.Rows(k, k+1)}}, nil)
	}
	return f
}

// fill gives a matrix a tile with an element for each pair of stages.
func (f *factoring) fill(m tile.Matrix, i, j int) {
	m.Fill(i*tile.Side, i*tile.Side+f.stages, j*tile.Side, j*tile.Side+f.stages)
}

// planSolve adds the solve for many right sides, in place.
func (f *factoring) planSolve(p *tile.Program, space *tile.Space, x tile.Matrix) {
	row := space.Place(x.Rows(0, 1).Clone())
	for k := range x.Down {
		p.Add(tile.Sum{Into: x.Rows(k, k+1), Start: x.Rows(k, k+1), Products: []tile.Product{{Left: f.lower.Columns(k, k+1), Right: x}}})
	}
	for k := x.Down - 1; k >= 0; k-- {
		p.Add(tile.Sum{Into: row, Products: []tile.Product{{Left: f.back.Columns(k, k+1), Right: x}}})
		p.Add(tile.Sum{Into: x.Rows(k, k+1), Start: row})
	}
}

func (f *factoring) findPlaces(jacobian []kernel.Entry) {
	for k := range f.turns {
		f.pivots, f.inverses = append(f.pivots, f.upper.At(k*tile.Side, k*tile.Side)), append(f.inverses, f.back.At(k*tile.Side, k*tile.Side))
	}
	f.blocks = make([]block, len(jacobian))
	for n, e := range jacobian {
		if int(e.Column) >= len(f.turns) {
			continue
		}
		if i, j := f.turns[e.Row]*tile.Side, f.turns[e.Column]*tile.Side; i > j {
			f.blocks[n] = block{f.lower.At(j, i), 1, tile.Side}
		} else {
			f.blocks[n] = block{f.upper.At(i, j), tile.Side, 1}
		}
	}
}

// run factorises the matrix in work, and reports whether it is regular.
func (f *factoring) run(work []float64) bool {
	negated := (*[2 * tile.Size]float64)(work[f.negated.At(0, 0):])
	for k, p := range f.eliminations {
		if p.Run(work, work, work); k == len(f.turns) {
			break
		}
		inverse, isRegular := invert((*[tile.Size]float64)(work[f.pivots[k]:]), f.stages)
		if !isRegular {
			return false
		}
		transposed := work[f.inverses[k]:][:tile.Size]
		for i := range f.stages {
			for j, x := range inverse[i][:f.stages] {
				negated[i*tile.Side+j], negated[tile.Size+j*tile.Side+i], transposed[j*tile.Side+i] = -x, -x, x
			}
		}
	}
	return true
}

// invert takes a tile's first rows and columns, up to three, by their cofactors.
func invert(t *[tile.Size]float64, size int) (inverse [3][3]float64, isRegular bool) {
	m := [3][3]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}
	for i := range size {
		for j := range size {
			m[i][j] = t[i*tile.Side+j]
		}
	}
	for i, rows := range [...][2]int{{1, 2}, {2, 0}, {0, 1}} {
		a, b := &m[rows[0]], &m[rows[1]]
		inverse[0][i], inverse[1][i], inverse[2][i] = a[1]*b[2]-a[2]*b[1], a[2]*b[0]-a[0]*b[2], a[0]*b[1]-a[1]*b[0]
	}
	scale := 1 / (m[0][0]*inverse[0][0] + m[0][1]*inverse[1][0] + m[0][2]*inverse[2][0])
	for i := range inverse {
		inverse[i][0], inverse[i][1], inverse[i][2] = scale*inverse[i][0], scale*inverse[i][1], scale*inverse[i][2]
	}
	return inverse, scale != 0 && math.Abs(scale) <= math.MaxFloat64
}
