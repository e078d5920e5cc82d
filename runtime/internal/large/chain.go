package large

import (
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
	results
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
	change, curvature := c.pattern(in.flowing(in.own.Jacobian)), c.pattern(in.own.Hessian)
	if in.substeps == 1 {
		c.substep.Add(tile.Sum{Into: c.space.Place(include(change, changes)), Products: changes})
		curvature = c.space.Place(include(curvature, curves).Lower())
		c.substep.Add(tile.Sum{Into: curvature, Products: curves})
	} else {
		curvature = c.planSubsteps(in.substeps, identity, change, curvature, changes, curves)
	}
	c.results = newResults(unit, in, change, curvature)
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

func (c *chain) pattern(entries []kernel.Entry) tile.Matrix { return patternOf(c.variables, entries) }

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
