package lower

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ocpc/ocpc/dsl/internal/source"
	"github.com/ocpc/ocpc/symbolic"
)

// system is M·X = B on its way to triangular form. Each row has M's entries and then B's.
type system struct {
	*lowerer
	at     located
	matrix operand
	rows   [][]expr
}

func (l *lowerer) solve(at located, args []operand) value {
	m, b := l.square(args[0], "solve"), args[1].value
	if b.isScalar() {
		b.shape = vectorOf(1)
	}
	if b.rows != m.rows {
		panic(l.fail(l.mismatch(at, "the sizes do not fit", args[0], args[1])))
	}
	l.requireFinite(args[0], "the matrix")
	s := &system{lowerer: l, at: at, matrix: args[0]}
	l.spend((m.size() + b.size()) / elementsPerOperation)
	for i := range m.rows {
		s.rows = append(s.rows, slices.Concat(m.elements[i*m.cols:][:m.cols], b.elements[i*b.cols:][:b.cols]))
	}
	if numbers, isConstant := l.dense(m); isConstant {
		factors := s.factor(numbers)
		if right, isConstant := l.dense(b); isConstant {
			l.spend(m.size() * b.cols / flopsPerOperation)
			var solution mat.Dense
			if factors.SolveTo(&solution, false, right) != nil {
				panic(s.singular())
			}
			return l.fromDense(at, args[1].shape, &solution)
		}
		s.applyFactors(factors)
	} else if m.rows == 2 && m.entry(0, 1) != symbolic.Zero && m.entry(1, 0) != symbolic.Zero {
		s.applyAdjugate()
	} else {
		s.eliminate(!l.looksDefinite(m))
	}
	return args[1].with(s.substituteBack())
}

func (s *system) singular() abandoned {
	return s.fail(faultf(s.matrix, "%s is singular, so solve has no answer", s.quote(s.matrix)))
}

func (s *system) factor(m *mat.Dense) *mat.LU {
	n := len(s.rows)
	s.spend(n * n * n / flopsPerOperation)
	var factors mat.LU
	if factors.Factorize(m); !(factors.Cond() < mat.ConditionTolerance) {
		panic(s.singular())
	}
	return &factors
}

// applyFactors makes the system triangular from M = P·L·U, which keeps a banded matrix cheap.
func (s *system) applyFactors(factors *mat.LU) {
	var lower, upper mat.TriDense
	factors.LTo(&lower)
	factors.UTo(&upper)
	n := len(s.rows)
	permuted := make([][]expr, n)
	for i, place := range factors.RowPivots(nil) {
		permuted[place] = s.rows[i]
	}
	s.rows = permuted
	for i, row := range s.rows {
		for j := range n {
			row[j] = symbolic.Zero
			if j >= i && upper.At(i, j) != 0 {
				row[j] = s.number(upper.At(i, j))
			} else if j < i && lower.At(i, j) != 0 {
				s.subtract(row[n:], s.number(lower.At(i, j)), s.rows[j][n:])
			}
		}
	}
}

// subtract takes a multiple of one row from another.
func (s *system) subtract(row []expr, factor expr, other []expr) {
	s.spend(len(row) / elementsPerOperation)
	for j := range row {
		if other[j] != symbolic.Zero {
			row[j] = s.apply(symbolic.OpSub, row[j], s.apply(symbolic.OpMul, factor, other[j]))
		}
	}
}

// applyAdjugate is Cramer's rule for two equations, which needs no pivot.
func (s *system) applyAdjugate() {
	top, bottom := slices.Clone(s.rows[0]), slices.Clone(s.rows[1])
	minor := func(i, j int) expr {
		return s.apply(symbolic.OpSub, s.g.Mul(top[i], bottom[j]), s.g.Mul(top[j], bottom[i]))
	}
	for j := range top {
		s.rows[0][j], s.rows[1][j] = minor(j, 1), minor(0, j)
	}
}

// eliminate is Gaussian elimination. With pivoting, the generated code picks the largest pivot as it runs.
func (s *system) eliminate(pivoting bool) {
	for k := range s.rows {
		for _, row := range s.rows[k+1:] {
			if pivoting && row[k] != symbolic.Zero {
				s.raiseLarger(s.rows[k][k:], row[k:])
			}
		}
		for _, row := range s.rows[k+1:] {
			if row[k] != symbolic.Zero {
				s.subtract(row[k+1:], s.divide(row[k], s.rows[k][k]), s.rows[k][k+1:])
			}
		}
	}
}

// raiseLarger exchanges two rows wherever the lower one starts with the larger entry.
func (s *system) raiseLarger(upper, lower []expr) {
	exchange := symbolic.One
	if upper[0] != symbolic.Zero {
		exchange = s.compare("<", s.apply(symbolic.OpAbs, upper[0]), s.apply(symbolic.OpAbs, lower[0]))
	}
	for j := range upper {
		upper[j], lower[j] = s.apply(symbolic.OpSelect, exchange, lower[j], upper[j]), s.apply(symbolic.OpSelect, exchange, upper[j], lower[j])
	}
}

func (s *system) divide(a, pivot expr) expr {
	if pivot == symbolic.Zero {
		panic(s.singular())
	}
	quotient := s.apply(symbolic.OpDiv, a, pivot)
	if s.g.Uses(pivot, anyKind) && s.g.Op(quotient).Arity() > 0 {
		s.addSite(siteKey{value: quotient}, site{at: s.at.Where(), operands: []expr{pivot}, written: []source.Span{s.matrix.Span}, isPivot: true})
	}
	return quotient
}

func (s *system) substituteBack() []expr {
	n := len(s.rows)
	for i, row := range slices.Backward(s.rows) {
		for j := i + 1; j < n; j++ {
			if row[j] != symbolic.Zero {
				s.subtract(row[n:], row[j], s.rows[j][n:])
			}
		}
		for j := n; j < len(row); j++ {
			row[j] = s.divide(row[j], row[i])
		}
	}
	var solution []expr
	for _, row := range s.rows {
		solution = append(solution, row[n:]...)
	}
	return solution
}

// looksDefinite reports whether m is symmetric and positive definite at every
// point tried, as a mass matrix is. Such a matrix needs no pivoting.
func (l *lowerer) looksDefinite(m value) bool {
	const trials = 32
	cone := l.cone(m.elements...)
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range trials {
		l.spend(len(cone)/elementsPerOperation + m.size()*m.rows/flopsPerOperation + m.size()/elementsPerOperation)
		values := l.sampleCone(cone, random, math.Pow10(trial%4-1))
		numbers := mat.NewDense(m.rows, m.cols, nil)
		for i, e := range m.elements {
			place, _ := slices.BinarySearch(cone, e)
			numbers.Set(i/m.cols, i%m.cols, values[place])
		}
		var factors mat.Cholesky
		const symmetryTolerance = 1e-10
		if !mat.EqualApprox(numbers, numbers.T(), symmetryTolerance) || !factors.Factorize(mat.NewSymDense(m.rows, numbers.RawMatrix().Data)) {
			return false
		}
	}
	return true
}

// sampleCone evaluates a cone with data at their defaults, params positive and all else of either sign.
func (l *lowerer) sampleCone(cone []expr, random *rand.Rand, scale float64) []float64 {
	values := make([]float64, len(cone))
	for i, e := range cone {
		var args [3]float64
		for j, arg := range l.g.Args(e) {
			place, _ := slices.BinarySearch(cone, arg)
			args[j] = values[place]
		}
		switch standard, hasDefault := l.defaults[e]; {
		case hasDefault:
			values[i], _ = l.g.Value(standard)
		case l.g.Op(e) == symbolic.OpConst:
			values[i], _ = l.g.Value(e)
		case l.g.Op(e) != symbolic.OpSymbol:
			values[i] = l.g.Compute(e, args[0], args[1], args[2])
		case l.g.Uses(e, symbolic.Param):
			values[i] = scale * random.ExpFloat64()
		default:
			values[i] = scale * random.NormFloat64()
		}
	}
	return values
}
