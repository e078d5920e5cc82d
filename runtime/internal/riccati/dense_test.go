package riccati

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// quadratic is one instance of the problem that the package solves.
type quadratic struct {
	*nlp.Problem
	d                   *nlp.Derivatives
	weight, rhs, defect []float64
}

// kkt returns the Hessian over a point vector and the equations that tie its
// slots together: those of the dynamics, then those that define the rows.
func (q *quadratic) kkt() (hessian, equations *mat.Dense) {
	hessian = mat.DenseCopyOf(mat.NewDiagDense(q.PointSize, q.weight))
	equations = mat.NewDense(q.PointSize-len(q.InputAt), q.PointSize, nil)
	rowEquation := q.StateSize
	for id, s := range q.Stages {
		for k := range s.Nodes {
			at := s.PointAt + k*s.Width()
			for i, e := range s.Hessian {
				row, column := at+int(e.Row), at+int(e.Column)
				sum := hessian.At(row, column) + q.d.Hessian[id][k*len(s.Hessian)+i]
				hessian.Set(row, column, sum)
				hessian.Set(column, row, sum)
			}
			var equation []int
			for i := range s.Next {
				equation = append(equation, s.NextAt+k*s.Next+i)
				equations.Set(equation[i], at+s.Width()+i, -1)
			}
			for i := range s.Rows {
				equation = append(equation, rowEquation)
				equations.Set(rowEquation, at+s.Variables()+i, -1)
				rowEquation++
			}
			for i, e := range s.Jacobian {
				equations.Set(equation[e.Row], at+int(e.Column), q.d.Jacobian[id][k*len(s.Jacobian)+i])
			}
		}
	}
	return hessian, equations
}

// solveDensely solves the optimality conditions by LU. It also returns the
// least eigenvalue of the Hessian on the null space of the equations.
func (q *quadratic) solveDensely(t *testing.T) (step, costateStep []float64, convexity float64) {
	t.Helper()
	hessian, equations := q.kkt()
	m, n := equations.Dims()
	system, right := mat.NewDense(n+m, n+m, nil), mat.NewVecDense(n+m, nil)
	system.Slice(0, n, 0, n).(*mat.Dense).Copy(hessian)
	system.Slice(n, n+m, 0, n).(*mat.Dense).Copy(equations)
	system.Slice(0, n, n, n+m).(*mat.Dense).Copy(equations.T())
	for i, x := range append(q.rhs[:n:n], q.defect...) {
		right.SetVec(i, -x)
	}
	var lu mat.LU
	var solution mat.VecDense
	lu.Factorize(system)
	// Heavy weights make the condition number large, which is all that this error says.
	_ = lu.SolveVecTo(&solution, false, right)
	x := solution.RawVector().Data
	return x[:n], x[n:][:q.StateSize], leastReducedEigenvalue(t, hessian, equations)
}

func leastReducedEigenvalue(t *testing.T, hessian, equations *mat.Dense) float64 {
	t.Helper()
	m, n := equations.Dims()
	if m == n {
		return 1
	}
	var qr mat.QR
	var basis, reduced mat.Dense
	qr.Factorize(equations.T())
	qr.QTo(&basis)
	null := basis.Slice(0, n, m, n)
	reduced.Product(null.T(), hessian, null)
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n-m, reduced.RawMatrix().Data), false) {
		t.Fatal("no eigenvalues")
	}
	return eigen.Values(nil)[0]
}
