package riccati

import (
	"github.com/ocpc/ocpc/runtime/internal/crew"
	"github.com/ocpc/ocpc/runtime/internal/tile"
)

// step is the Riccati step of one stage of any size. With G the Jacobian of the next state, J that of the
// rows and P the following cost-to-go, it forms M = Hessian + weights + Gᵀ·P·G + Jᵀ·weights·J, and eliminates the inputs.
type step struct {
	*stage
	*elimination
	// hessian spreads the Hessian's entries. weights and rowSlopes place what else goes into the work array.
	hessian   tile.Copy
	weights   []diagonal
	rowSlopes []rowSlope
	// form makes M, and reduce makes the node's own P from it.
	form, reduce shares
	// records has the elimination's for each node, and control writes the inputs' steps from one.
	records []float64
	control *tile.Map
}

// diagonal has the place of a variable's own curvature, and its entry in the Hessian or -1.
type diagonal struct{ at, entry int32 }

// rowSlope has the place of an entry of J times its row's weight, and that weight's slot.
type rowSlope struct{ at, slot int32 }

// shares are programs that may run at once. They take their left factors from one array, and work in another.
type shares struct {
	programs    []*tile.Program
	work, lefts []float64
}

func (s *shares) Do(share int) { s.programs[share].Run(s.work, s.lefts, s.work) }

func (s *shares) run(c *crew.Crew, work, lefts []float64) {
	if len(s.programs) == 1 {
		s.programs[0].Run(work, lefts, work)
		return
	}
	s.work, s.lefts = work, lefts
	c.Run(s, len(s.programs))
}

// newShares deals out strips of a lower triangle's columns, to and fro so that the shares are about equal.
func (r *recursion) newShares(columns int, plan func(p *tile.Program, share, left, right int)) (s shares) {
	width := stripWidth
	if r.crew.Size() > 1 {
		width = min(width, max(1, columns/(12*r.crew.Size()))*3)
	}
	for strip := 0; strip*width < columns; strip++ {
		share := strip % (2 * r.crew.Size())
		if share = min(share, 2*r.crew.Size()-1-share); share == len(s.programs) {
			s.programs = append(s.programs, r.unit.NewProgram())
		}
		plan(s.programs[share], share, strip*width, min((strip+1)*width, columns))
	}
	return s
}

func (r *recursion) newStep(space *tile.Space, layout *stage) *step {
	s := &step{stage: layout, hessian: tile.Copy{Unit: r.unit}, control: r.unit.NewMap()}
	m := space.PlaceSpread(s.square().Lower())
	r.planForm(s, space, m)
	s.elimination = newElimination(r.unit, space, m, layout.states, s.Inputs)
	s.records = tile.NewArray(s.Nodes * s.size)
	states, own := layout.states, r.costToGo.Lower()
	s.reduce = r.newShares(states, func(p *tile.Program, _, left, right int) {
		p.Add(tile.Sum{
			Into: own.Part(left, states, left, right), Start: m.Part(left, states, left, right), Turned: r.costToGo.Part(left, right, left, states),
			Products: []tile.Product{{Left: s.gains.Columns(left, states), Right: m.Part(states, m.Down, left, right)}},
		})
		p.Symmetrize(own.Part(left, right, left, right))
	})
	for g := range s.inputs {
		s.control.Add(s.slot(states+g), (states+g)*tile.Side, s.overRecord(s.gains.Rows(g, g+1)), nil)
	}
	return s
}

func (r *recursion) planForm(s *step, space *tile.Space, m tile.Matrix) {
	hessian, j, g := s.planHessian(space), s.jacobian.Rows(0, s.rows), s.jacobian.Rows(s.rows, s.outputs)
	weighted := space.Place(j.Clone())
	for _, e := range s.Jacobian {
		if int(e.Row) >= s.Next {
			s.rowSlopes = append(s.rowSlopes, rowSlope{int32(weighted.At(s.row(e.Row), s.column(e.Column))), e.Row + int32(s.Variables()-s.Next)})
		}
	}
	// Each share has room for a strip of P·G.
	var pushed []tile.Matrix
	s.form = r.newShares(s.variables, func(p *tile.Program, share, left, right int) {
		if share == len(pushed) {
			pushed = append(pushed, space.PlaceSpread(tile.Dense(s.Next, (right-left)*tile.Side)))
		}
		pulled := tile.Dense((right-left)*tile.Side, s.Next)
		if right-left == s.variables { // no other strip leaves anything in the padding
			pulled = tile.NewMatrix(s.variables*tile.Side, s.Next)
			for _, span := range s.spans() {
				pulled.Fill(span[0], span[1], 0, s.Next)
			}
		}
		into, push := m.Part(left, m.Down, left, right), pushed[share].Columns(0, right-left)
		p.Add(tile.Sum{Into: pulled, Turned: push, OnlyTurned: true, Products: []tile.Product{{Left: g.Columns(left, right), Right: r.costToGo}}})
		p.Add(tile.Sum{Into: into, Start: hessian.Part(left, m.Down, left, right), Products: []tile.Product{{Left: g.Columns(left, m.Down), Right: push}}})
		p.Add(tile.Sum{Into: into, Start: into, Products: []tile.Product{{Left: j.Columns(left, m.Down), Right: weighted.Columns(left, right)}}})
	})
}

func (s *step) planHessian(space *tile.Space) tile.Matrix {
	hessian := tile.NewMatrix(s.variables*tile.Side, s.variables*tile.Side)
	if s.variables <= stripWidth {
		hessian = s.square().Lower() // gaps would cut the jobs short
	}
	for j := range int32(s.Variables()) {
		hessian.Set(s.column(j), s.column(j))
	}
	for _, e := range s.Hessian {
		hessian.Set(s.column(e.Row), s.column(e.Column))
	}
	space.Place(hessian)
	for j := range int32(s.Variables()) {
		s.weights = append(s.weights, diagonal{int32(hessian.At(s.column(j), s.column(j))), -1})
	}
	for n, e := range s.Hessian {
		if s.hessian.Add(hessian.At(s.column(e.Row), s.column(e.Column)), n); e.Row == e.Column {
			s.weights[e.Row].entry = int32(n)
		}
	}
	return hessian
}

// spread puts a node's Hessian and weighted rows in the work array.
func (s *step) spread(work, jacobian, hessian, weight []float64) {
	s.hessian.Run(work, hessian)
	for j, d := range s.weights {
		sum := weight[j]
		if d.entry >= 0 {
			sum += hessian[d.entry]
		}
		work[d.at] = sum
	}
	for n, slope := range jacobian[len(s.Jacobian)-len(s.rowSlopes) : len(s.Jacobian)] {
		work[s.rowSlopes[n].at] = weight[s.rowSlopes[n].slot] * slope
	}
}
