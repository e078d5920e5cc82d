package riccati

import (
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/rowops"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// recursion is the Riccati step of one stage of any size. It takes the
// cost-to-go P as dense, and spends nothing on the zeros of the Jacobian,
// whose parts are G for the next state and J for the rows.
//
// A node's record in Frame.Factor is a symmetric matrix M over its states and
// inputs. The inputs are eliminated from last to first. That leaves P in the
// states' block, and for each input the row that eliminated it, with the
// inverse of its pivot on the diagonal.
type recursion struct {
	*kernel.Stage
	rowops.Unit
	// stride is the distance between the rows of M, and size its length. The
	// path and end stages have the same stride, so that the last step is like the others.
	stride, size int
	// nextStride is the stride of the following node's M.
	nextStride int
	// paddedNext is the number of rows that transposing pulled fills in pushed.
	paddedNext int

	pulled []float64 // Gᵀ·P
	pushed []float64 // P·G above Weight·J
	gains  []float64 // for each input, its row of M over minus its pivot
	// slope and pull are padded vectors over the variables and over the Jacobian's rows.
	slope, pull []float64

	// hessianAt and rowsAt place the Hessian's entries in M and J's in pushed.
	hessianAt, rowsAt []int32

	pullBack     rowops.Product   // pulled = Gᵀ·P
	congruence   rowops.Product   // M = (G, J)ᵀ·pushed
	reduceInput  []rowops.Product // an input's row takes in those after it
	reduceStates rowops.Product   // the states' rows take in the inputs'

	timesDefect rowops.Product // pull += P·defect
	timesFeed   rowops.Product // slope += the inputs' rows of M times their feed
	timesState  rowops.Product // slope = the states' rows of M times their step

	byRow, byColumn rowops.Sparse // the Jacobian and its transpose
}

func newRecursion(p *nlp.Problem, id int) *recursion {
	s, pathStride := p.Stages[id].Stage, rowops.Pad(p.Model.Path.Variables())
	r := &recursion{
		Stage: s, Unit: rowops.NewUnit(p.Portable),
		stride: pathStride, nextStride: pathStride, paddedNext: rowops.Pad(s.Next),
	}
	if id == nlp.Start {
		r.stride = rowops.Pad(s.Variables())
	}
	r.size = r.stride * r.stride
	r.pulled, r.pushed = make([]float64, r.stride*r.paddedNext), make([]float64, (r.paddedNext+s.Rows)*r.stride)
	r.gains = make([]float64, s.Inputs*r.stride)
	r.slope, r.pull = make([]float64, r.stride), make([]float64, r.paddedNext+s.Rows)
	for _, e := range s.Hessian {
		r.hessianAt = append(r.hessianAt, e.Row*int32(r.stride)+e.Column)
	}
	r.planJacobian()
	r.planElimination()
	r.timesDefect = rowops.NewProduct(rowops.Add, []rowops.Row{{Width: s.Next, Terms: denseTerms(0, s.Next, r.nextStride)}})
	r.timesFeed = rowops.NewProduct(rowops.Add, []rowops.Row{{Width: s.States, Terms: denseTerms(s.States, s.Variables(), r.stride)}})
	r.timesState = rowops.NewProduct(rowops.Set, []rowops.Row{{Width: s.Variables(), Terms: denseTerms(0, s.States, r.stride)}})
	return r
}

// denseTerms weights each row i of a matrix, from first to before end, by element i of a vector.
func denseTerms(first, end, stride int) []rowops.Term {
	var terms []rowops.Term
	for i := first; i < end; i++ {
		terms = append(terms, rowops.NewTerm(i, i*stride))
	}
	return terms
}

func (r *recursion) planJacobian() {
	n := r.Variables()
	pullBack, congruence := make([]rowops.Row, n), make([]rowops.Row, n)
	for j := range n {
		pullBack[j] = rowops.Row{At: j * r.paddedNext, Width: r.Next}
		congruence[j] = rowops.Row{At: j * r.stride, Width: j + 1}
	}
	byRow, byColumn := make([][]rowops.Term, r.Next+r.Rows), make([][]rowops.Term, n)
	for at, e := range r.Jacobian {
		i, j := int(e.Row), int(e.Column)
		byRow[i] = append(byRow[i], rowops.NewTerm(at, j))
		if i < r.Next {
			pullBack[j].Terms = append(pullBack[j].Terms, rowops.NewTerm(at, i*r.nextStride))
		} else {
			i += r.paddedNext - r.Next
			r.rowsAt = append(r.rowsAt, int32(i*r.stride+j))
		}
		congruence[j].Terms = append(congruence[j].Terms, rowops.NewTerm(at, i*r.stride))
		byColumn[j] = append(byColumn[j], rowops.NewTerm(at, i))
	}
	r.pullBack, r.congruence = rowops.NewProduct(rowops.Set, pullBack), rowops.NewProduct(rowops.Set, congruence)
	// A node's rows come just before the following node's state in a point vector.
	r.byRow, r.byColumn = rowops.NewSparse(append(byRow[r.Next:], byRow[:r.Next]...)), rowops.NewSparse(byColumn)
}

func (r *recursion) planElimination() {
	n := r.Variables()
	rows := make([]rowops.Row, n)
	for i := range rows {
		rows[i] = rowops.Row{At: i * r.stride, Width: i + 1}
		for j := max(i+1, r.States); j < n; j++ {
			rows[i].Terms = append(rows[i].Terms, rowops.NewTerm((j-r.States)*r.stride+i, j*r.stride))
		}
	}
	r.reduceStates = rowops.NewProduct(rowops.Add, rows[:r.States])
	for j := r.States; j < n; j++ {
		r.reduceInput = append(r.reduceInput, rowops.NewProduct(rowops.Add, rows[j:j+1]))
	}
}
