package explicit

import (
	"slices"

	"github.com/ocpc/ocpc/runtime/internal/tile"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// chain is the plan for the Jacobian of a step's change, and for its Hessian. At each stage of a substep, with J and H the
// rates' Jacobian and weighted Hessian, the variables have the slopes S = I + fraction·K of the stage before, and the rates K = J·S.
// The substep's change has the slopes D = Σ weight·K, and the curvature C = Σ Sᵀ·H·S.
type chain struct {
	unit      tile.Unit
	space     tile.Space
	variables int
	// slopes and curvatures put each stage's J and H in the work array.
	slopes, curvatures []tile.Copy
	// multiples has the places of multiples of the identity: 1, and then each stage's fraction and weight.
	multiples []int
	// substep finds D and C. With several substeps, begin takes them as the step's, and compose adds them to it.
	substep, begin, compose *tile.Program
	jacobian, hessian       result
}

// result lists a matrix of the chain with the generated stage's own entries added.
type result struct {
	pattern []kernel.Entry
	gather  tile.Copy
	// own has the place in the list of each of those, and flowing counts the entries that come from the chain.
	own     []int32
	flowing int
}

func newChain(unit tile.Unit, in *integrator) *chain {
	c := &chain{unit: unit, variables: in.own.Variables(), substep: unit.NewProgram(), begin: unit.NewProgram(), compose: unit.NewProgram()}
	identity := c.multiple()
	var changes, curves []tile.Product
	var k tile.Matrix
	for stage := range in.Weights {
		s, fraction, weight := identity, c.multiple(), c.multiple()
		if stage > 0 {
			s = c.sum(c.substep, identity, tile.Product{Left: fraction, Right: k})
		}
		j, h := c.spread(&c.slopes, in.rates.Jacobian[:in.flowEntries], false), c.spread(&c.curvatures, in.rates.Hessian, true)
		k = c.sum(c.substep, tile.Matrix{}, tile.Product{Left: j, Right: s})
		changes = append(changes, tile.Product{Left: weight, Right: k})
		curves = append(curves, tile.Product{Left: s, Right: c.sum(c.substep, tile.Matrix{}, tile.Product{Left: h, Right: s})})
	}
	flowEntries := slices.IndexFunc(slices.Concat(in.own.Jacobian, []kernel.Entry{{Row: int32(in.states)}}), func(e kernel.Entry) bool { return int(e.Row) >= in.states })
	change, curvature := c.pattern(in.own.Jacobian[:flowEntries]), c.pattern(in.own.Hessian)
	if in.substeps == 1 {
		c.substep.Add(tile.Sum{Into: c.space.Place(include(change, changes)), Products: changes})
		curvature = c.space.Place(include(curvature, curves).Lower())
		c.substep.Add(tile.Sum{Into: curvature, Products: curves})
	} else {
		curvature = c.planSubsteps(in.substeps, identity, change, curvature, changes, curves)
	}
	c.jacobian, c.hessian = c.newResult(change, in.own.Jacobian, flowEntries), c.newResult(curvature, in.own.Hessian, len(in.own.Hessian))
	return c
}

// planSubsteps fills and places the step's change, and returns its curvature. With X = I + the change so far, a substep adds D·X and Xᵀ·C·X.
func (c *chain) planSubsteps(substeps int, identity, change, curvature tile.Matrix, changes, curves []tile.Product) tile.Matrix {
	d, curve := c.space.Place(include(c.pattern(nil), changes)), c.space.Place(include(c.pattern(nil), curves))
	turned := c.space.PlaceByColumns(d.Transposed())
	c.substep.Add(tile.Sum{Into: d, Turned: turned, Products: changes})
	c.substep.Add(tile.Sum{Into: curve.Lower(), Turned: curve, Products: curves})
	c.substep.Symmetrize(curve)

	x := identity.Clone()
	change.Include(d)
	for substep := 1; substep < substeps && x.Include(change); substep++ {
		change.IncludeProduct(turned, x)
	}
	c.compose.Add(tile.Sum{Into: c.space.Place(x), Start: c.space.Place(change), Products: []tile.Product{{Left: identity, Right: identity}}})
	c.compose.Add(tile.Sum{Into: change, Start: change, Products: []tile.Product{{Left: turned, Right: x}}})
	congruence := []tile.Product{{Left: x, Right: c.sum(c.compose, tile.Matrix{}, tile.Product{Left: curve, Right: x})}}
	curvature = c.space.Place(include(curvature, congruence).Lower())
	c.compose.Add(tile.Sum{Into: curvature, Start: curvature, Products: congruence})
	c.begin.Add(tile.Sum{Into: change, Start: d})
	c.begin.Add(tile.Sum{Into: curvature, Start: curve})
	return curvature
}

func (c *chain) multiple() tile.Matrix {
	c.multiples = append(c.multiples, c.space.Take(tile.Size))
	return tile.Identity(c.variables, c.multiples[len(c.multiples)-1])
}

func (c *chain) pattern(entries []kernel.Entry) tile.Matrix {
	m := tile.NewMatrix(c.variables, c.variables)
	for _, e := range entries {
		m.Set(int(e.Row), int(e.Column))
	}
	return m
}

func include(m tile.Matrix, products []tile.Product) tile.Matrix {
	for _, p := range products {
		m.IncludeProduct(p.Left, p.Right)
	}
	return m
}

// sum adds a new matrix to a program.
func (c *chain) sum(p *tile.Program, start tile.Matrix, products ...tile.Product) tile.Matrix {
	m := include(c.pattern(nil), products)
	m.Include(start)
	p.Add(tile.Sum{Into: c.space.PlaceSpread(m), Start: start, Products: products})
	return m
}

// spread returns the transpose of a listed matrix, and appends what fills it.
func (c *chain) spread(copies *[]tile.Copy, entries []kernel.Entry, symmetric bool) tile.Matrix {
	m, fill := c.pattern(entries).Transposed(), tile.Copy{Unit: c.unit}
	if symmetric {
		m = m.Symmetric()
	}
	c.space.PlaceByColumns(m)
	for n, e := range entries {
		if fill.Add(m.At(int(e.Column), int(e.Row)), n); symmetric && e.Row != e.Column {
			fill.Add(m.At(int(e.Row), int(e.Column)), n)
		}
	}
	*copies = append(*copies, fill)
	return m
}

// newResult takes the generated stage's entries, of which m has the first few.
func (c *chain) newResult(m tile.Matrix, own []kernel.Entry, few int) result {
	r := result{gather: tile.Copy{Unit: c.unit}}
	for row, column := range m.Elements() {
		e := kernel.Entry{Row: int32(row), Column: int32(column)}
		if len(r.own) < few && own[len(r.own)] == e {
			r.own = append(r.own, int32(len(r.pattern)))
		}
		r.gather.Add(len(r.pattern), m.At(row, column))
		r.pattern = append(r.pattern, e)
	}
	r.flowing = len(r.pattern)
	for _, e := range own[few:] {
		r.own, r.pattern = append(r.own, int32(len(r.pattern))), append(r.pattern, e)
	}
	return r
}

func (r *result) write(list, work, own []float64) {
	r.gather.Run(list, work)
	clear(list[r.flowing:len(r.pattern)])
	for n, at := range r.own {
		list[at] += own[n]
	}
}

// matrices is a worker's memory for the chain.
type matrices struct {
	work []float64
	// held has the entries of the substep whose D and C are in work, and heldLength its length.
	held       [][]float64
	heldLength float64
	// isUniform is set while the step's results in work are made of that substep alone.
	isUniform bool
}

// differentiate leaves the derivatives of node k of the batch in work. With linear dynamics on equal steps, they are there already.
func (w *worker) differentiate(k int) {
	c := w.chain
	if w.work == nil {
		w.work, w.held = tile.NewArray(int(c.space)), make([][]float64, 2*len(w.Weights))
	}
	for substep := 0; substep < w.substeps && w.isUniform; substep++ {
		w.isUniform = w.holds(substep, k)
	}
	if w.isUniform {
		return
	}
	w.isUniform = true
	for substep := range w.substeps {
		if !w.holds(substep, k) {
			w.hold(substep, k)
			c.substep.Run(w.work, w.work, w.work)
			w.isUniform = substep == 0
		}
		if substep == 0 {
			c.begin.Run(w.work, w.work, w.work)
		} else {
			c.compose.Run(w.work, w.work, w.work)
		}
	}
}

func (w *worker) entries(substep, stage, k int) (slopes, curvatures []float64) {
	sample := substep*len(w.Weights) + stage
	return w.slopes.at(sample, k)[:w.flowEntries], w.curvatures.at(sample, k)
}

func (w *worker) holds(substep, k int) bool {
	for stage := range w.Weights {
		if slopes, curvatures := w.entries(substep, stage, k); !tile.Same(slopes, w.held[2*stage]) || !tile.Same(curvatures, w.held[2*stage+1]) {
			return false
		}
	}
	return w.length == w.heldLength
}

func (w *worker) hold(substep, k int) {
	c := w.chain
	setMultiple := func(n int, value float64) {
		for i := range tile.Side {
			w.work[c.multiples[n]+i*(tile.Side+1)] = value
		}
	}
	setMultiple(0, 1)
	for stage := range w.Weights {
		slopes, curvatures := w.entries(substep, stage, k)
		w.held[2*stage], w.held[2*stage+1] = append(w.held[2*stage][:0], slopes...), append(w.held[2*stage+1][:0], curvatures...)
		c.slopes[stage].Run(w.work, slopes)
		c.curvatures[stage].Run(w.work, curvatures)
		setMultiple(1+2*stage, w.Fractions[stage]*w.length)
		setMultiple(2+2*stage, w.Weights[stage]*w.length)
	}
	w.heldLength = w.length
}
