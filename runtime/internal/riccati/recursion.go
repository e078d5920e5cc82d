package riccati

import (
	"github.com/ocpc/ocpc/runtime/internal/crew"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/tile"
	"github.com/ocpc/ocpc/runtime/internal/vec"
)

// recursion is the Riccati recursion for a model of any size, in time linear in the number of steps.
// It takes the cost-to-go as dense, and spends nothing on the Jacobian's empty tiles.
type recursion struct {
	unit  tile.Unit
	crew  *crew.Crew
	steps [3]*step
	// work has the matrices of the node at hand, among them the whole of its P.
	work     []float64
	costToGo tile.Matrix
	// triangles keeps the lower tiles of each P, from node 0 to N. keep writes one, and timesCostToGo multiplies with one.
	triangles     []float64
	triangleSize  int
	keep          *tile.Program
	timesCostToGo *tile.Map
	// feeds has, for each stage, its nodes' padded slopes of the cost-to-go and steps of the inputs.
	feeds [3][]float64
	// pushed is a state vector of each P times the defect, if hasPushed.
	pushed, zeros []float64
	hasPushed     bool
	// isLong is set if the horizon outgrows the caches, but a node does not.
	isLong bool
	padded
}

func newRecursion(p *nlp.Problem) *recursion {
	r := &recursion{unit: tile.NewUnit(p.Portable), crew: crew.New(recursionWork(p.Model)), padded: newPadded(p)}
	var space, triangle tile.Space
	states := p.Model.Path.States
	r.costToGo, r.timesCostToGo = space.PlaceSpread(tile.Dense(states, states)), r.unit.NewMap()
	kept := triangle.Place(r.costToGo.Lower().Whole())
	r.keep = r.unit.NewProgram()
	r.keep.Add(tile.Sum{Into: kept, Start: r.costToGo})
	r.timesCostToGo.AddSymmetric(0, 0, kept, 0)
	r.triangles, r.triangleSize = tile.NewArray((p.Steps+1)*int(triangle)), int(triangle)
	var feedAt [4]int
	for i := range p.Stages {
		s := r.newStep(&space, newStage(r.unit, &p.Stages[i]))
		r.steps[i], feedAt[i+1] = s, feedAt[i]+s.Nodes*s.variables*tile.Side
	}
	r.pushed, r.zeros = make([]float64, len(r.defect)), make([]float64, tile.Pad(states))
	r.work = tile.NewArray(int(space))
	for i, feed := 0, tile.NewArray(feedAt[len(p.Stages)]); i < len(r.feeds); i++ {
		r.feeds[i] = feed[feedAt[i]:]
	}
	const cached, cachedNode = 1 << 19, 1 << 13 // numbers
	path := r.steps[nlp.Path]
	node := path.slopes.size + path.size + r.triangleSize
	r.isLong = node < cachedNode && node*p.Steps > cached
	return r
}

// expect asks for record k of some, if there is one, a node before its turn. The processor would not foresee a sweep's jumps.
func (r *recursion) expect(records []float64, size, k int) {
	if r.isLong && k >= 0 && (k+1)*size <= len(records) {
		r.unit.Prefetch(records[k*size:][:size])
	}
}

func (r *recursion) expectNode(s *step, k int) {
	if r.isLong && k >= 0 && k < s.Nodes {
		r.expect(s.slopes.tiles, s.slopes.size, s.slopes.owner[k])
		r.expect(s.records, s.size, k)
	}
}

func (r *recursion) triangle(node int) []float64 { return r.triangles[node*r.triangleSize:] }

func (r *recursion) Factor(d *nlp.Derivatives, weight []float64) bool {
	r.hasPushed = false
	for i := nlp.End; i >= nlp.Start; i-- {
		s := r.steps[i]
		for k := s.Nodes - 1; k >= 0; k-- {
			if r.isLong {
				r.expectNode(s, k-1)
				r.expect(d.Jacobian[i], len(s.Jacobian), k-1)
				r.expect(d.Hessian[i], len(s.Hessian), k-1)
				r.expect(r.triangles, r.triangleSize, k-1)
			}
			s.slopes.load(d.Jacobian[i], k)
			s.spread(r.work, d.Jacobian[i][k*len(s.Jacobian):], d.Hessian[i][k*len(s.Hessian):], weight[s.PointAt+k*s.Width():])
			s.form.run(r.crew, r.work, s.slopes.of(k))
			record := s.records[k*s.size:]
			if !s.run(r.crew, r.work, record) {
				return false
			}
			if i != nlp.Start {
				s.reduce.run(r.crew, r.work, record)
				r.keep.RunFrom(r.triangle(s.FirstNode+k), r.work, nil, nil)
			}
		}
	}
	return true
}

func (r *recursion) Solve(rhs, defect, step, costateStep []float64) {
	copy(r.rhs, rhs)
	if !r.hasPushed || !vec.Same(defect, r.defect[:len(defect)]) {
		copy(r.defect, defect)
		r.push()
	}
	for i := nlp.End; i >= nlp.Start; i-- {
		r.backward(i)
	}
	for i := range r.steps {
		r.forward(i)
	}
	if copy(step, r.step); costateStep != nil {
		r.findCostates()
		copy(costateStep, r.costate)
	}
}

func (r *recursion) push() {
	path := r.steps[nlp.Path]
	for k := range path.Nodes + 1 {
		r.expect(r.triangles, r.triangleSize, k+1)
		r.timesCostToGo.Run(r.pushed[k*path.States:], r.zeros, r.triangle(k), r.defect[k*path.States:])
	}
	r.hasPushed = true
}

func (r *recursion) findCostates() {
	path := r.steps[nlp.Path]
	for k := range path.Nodes + 1 {
		r.expect(r.triangles, r.triangleSize, k+1)
		r.timesCostToGo.Run(r.costate[k*path.States:], r.feeds[nlp.Path][k*path.variables*tile.Side:], r.triangle(k), r.step[path.PointAt+k*path.Width():])
	}
}

func (r *recursion) backward(id int) {
	s := r.steps[id]
	width, feedSize := s.Width(), s.variables*tile.Side
	for k := s.Nodes - 1; k >= 0; k-- {
		r.expectNode(s, k-1)
		rhs, feed := r.rhs[s.PointAt+k*width:], r.feeds[id][k*feedSize:]
		pull, following := s.pull[s.rows*tile.Side:][:s.Next], feed[feedSize:][:s.Next]
		for i, x := range r.pushed[s.NextAt+k*s.Next:][:s.Next] {
			pull[i] = following[i] + x
		}
		for i, x := range rhs[s.Variables():width] {
			s.pull[i] = x
		}
		s.pullBack.Run(feed, rhs, s.slopes.of(k), s.pull)
		s.backward.Run(feed, feed, s.records[k*s.size:], feed)
	}
}

func (r *recursion) forward(id int) {
	s := r.steps[id]
	for k := range s.Nodes {
		r.expectNode(s, k+1)
		step, feed := r.step[s.PointAt+k*s.Width():], r.feeds[id][k*s.variables*tile.Side:]
		s.control.Run(step, feed, s.records[k*s.size:], step)
		s.advance.Run(step, r.defect[s.NextAt+k*s.Next:], s.slopes.of(k), step)
	}
}
