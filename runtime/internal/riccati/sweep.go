package riccati

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/tile"
)

const (
	// A sweep finds sweepWidth columns of the condensed Hessian. bandSize is the length of a row of its tiles.
	sweepWidth = 6 * tile.Side
	bandSize   = sweepWidth * tile.Side
	// mostGrowth is how much an input's effect may grow over the last three quarters of the time that it has.
	mostGrowth = 1e3
)

// sweep has Γ, the slopes of every node's states, inputs and rows in some of the inputs, and two Λ = Hessian·Γ + Jacobianᵀ·(the following Λ).
// Each Λ comes after room for the weighted rows of the node before.
type sweep struct {
	slopes  []float64
	lambdas [2][]float64
}

// sweepPlan has a stage's products.
type sweepPlan struct{ pushForward, curve, pullColumnsBack *tile.Program }

func newSweepPlan(unit tile.Unit, s *stage, transposed, hessian tile.Matrix) sweepPlan {
	p := sweepPlan{unit.NewProgram(), unit.NewProgram(), unit.NewProgram()}
	variables := new(tile.Space).Place(tile.Dense(s.variables*tile.Side, sweepWidth))
	outputs := new(tile.Space).Place(tile.Dense(s.outputs*tile.Side, sweepWidth))
	p.pushForward.Add(tile.Sum{Into: outputs, Products: []tile.Product{{Left: transposed, Right: variables}}})
	p.curve.Add(tile.Sum{Into: variables, Products: []tile.Product{{Left: hessian, Right: variables}}})
	p.pullColumnsBack.Add(tile.Sum{Into: variables, Start: variables, Products: []tile.Product{{Left: s.jacobian, Right: outputs}}})
	return p
}

// inBand returns the place of an element in a matrix of sweepWidth columns.
func inBand(row, column int) int {
	return row/tile.Side*bandSize + column/tile.Side*tile.Size + row%tile.Side*tile.Side + column%tile.Side
}

// visit is a node of the horizon: its stage and number there, its record of Γ, and the first of its inputs among all.
type visit struct {
	*condensedStage
	k, slopesAt, firstInput int
}

// visit counts the start stage's node as 0.
func (c *condensed) visit(node int) visit {
	start, path := c.stages[nlp.Start], c.stages[nlp.Path]
	if node == 0 {
		return visit{condensedStage: start}
	}
	v := visit{path, node - 1, (start.variables + start.rows + (node-1)*(path.variables+path.rows)) * bandSize, start.Inputs + (node-1)*path.Inputs}
	if v.k == c.Steps {
		v.condensedStage, v.k = c.stages[nlp.End], 0
	}
	return v
}

// nodeOf returns the node that has an input.
func (c *condensed) nodeOf(input int) int {
	if params := c.Model.Start.Inputs; input >= params {
		return 1 + (input-params)/c.Model.Path.Inputs
	}
	return 0
}

// Do sweeps with one core's memory until no columns are left.
func (c *condensed) Do(core int) {
	w, end := &c.sweeps[core], c.visit(c.Steps+1)
	mostRows := max(c.stages[nlp.Start].rows, c.stages[nlp.Path].rows)
	if w.slopes == nil {
		w.slopes = tile.NewArray(end.slopesAt + (end.variables+end.rows)*bandSize)
		for i := range w.lambdas {
			w.lambdas[i] = tile.NewArray((max(mostRows, end.rows) + c.mostVariables()) * bandSize)
		}
	}
	for !c.unstable.Load() {
		left := int(c.nextStrip.Add(1)-1) * sweepWidth
		if left >= len(c.InputAt) {
			return
		}
		right := min(left+sweepWidth, len(c.InputAt))
		if c.sweepForward(w, left, right); c.grows(w, c.nodeOf(right-1)+1) {
			c.unstable.Store(true)
			return
		}
		c.sweepBack(w, left, right, max(mostRows, end.rows))
	}
}

func (c *condensed) sweepForward(w *sweep, left, right int) {
	for node, first := c.nodeOf(left), true; node <= c.Steps+1; node, first = node+1, false {
		v := c.visit(node)
		slopes := w.slopes[v.slopesAt:]
		if clear(slopes[v.states*bandSize : v.variables*bandSize]); first {
			clear(slopes[:v.states*bandSize])
		}
		for input := max(left, v.firstInput); input < min(right, v.firstInput+v.Inputs); input++ {
			slopes[inBand(v.states*tile.Side+input-v.firstInput, input-left)] = 1
		}
		v.pushForward.Run(slopes[v.variables*bandSize:], v.transposes.of(v.k), slopes)
	}
}

// grows looks at a few nodes from the first that all of a sweep's inputs have reached.
func (c *condensed) grows(w *sweep, first int) bool {
	const quarters = 4
	var early [sweepWidth]float64
	for quarter := range quarters + 1 {
		var sizes [sweepWidth]float64
		v := c.visit(first + (c.Steps+1-first)*quarter/quarters)
		for at, x := range w.slopes[v.slopesAt:][:v.states*bandSize] {
			if size, column := math.Abs(x), at%bandSize/tile.Size*tile.Side+at%tile.Side; size > sizes[column] {
				sizes[column] = size
			}
		}
		for column, size := range sizes {
			if quarter < 2 || early[column] == 0 {
				early[column] = max(early[column], size)
			} else if size > mostGrowth*early[column] {
				return true
			}
		}
	}
	return false
}

func (c *condensed) sweepBack(w *sweep, left, right, mostRows int) {
	for node := c.Steps + 1; node >= c.nodeOf(left); node-- {
		v := c.visit(node)
		slopes, weight := w.slopes[v.slopesAt:], c.weight[v.PointAt+v.k*v.Width():]
		lambda, pull := w.lambdas[node%2][mostRows*bandSize:], w.lambdas[1-node%2][(mostRows-v.rows)*bandSize:]
		clear(pull[:v.rows*bandSize])
		addWeighted(pull, weight[v.Variables():v.Width()], slopes[v.variables*bandSize:])
		v.curve.Run(lambda, v.curvatures.of(v.k), slopes)
		addWeighted(lambda, weight[:v.States], slopes)
		v.pullColumnsBack.Run(lambda, v.slopes.of(v.k), pull)
		for j := range v.Inputs {
			for input, column := v.firstInput+j, left; column < min(right, input+1); column++ {
				c.reduced[c.matrix.At(input, column)] = lambda[inBand(v.states*tile.Side+j, column-left)]
			}
		}
	}
}

// addWeighted adds each row of x times its weight.
func addWeighted(sum, weights, x []float64) {
	for row, weight := range weights {
		for column := 0; weight != 0 && column < sweepWidth; column += tile.Side {
			at := inBand(row, column)
			to, from := (*[tile.Side]float64)(sum[at:]), (*[tile.Side]float64)(x[at:])
			to[0], to[1], to[2], to[3] = to[0]+weight*from[0], to[1]+weight*from[1], to[2]+weight*from[2], to[3]+weight*from[3]
		}
	}
}
