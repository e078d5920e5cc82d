package lower

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/symbolic"
)

func (l *lowerer) inner(a, b []expr) expr {
	sum := symbolic.Zero
	for i := range a {
		sum = l.addProduct(sum, a[i], b[i])
	}
	return sum
}

func (l *lowerer) addProduct(sum, a, b expr) expr {
	if a == symbolic.Zero || b == symbolic.Zero {
		return sum
	}
	return l.apply(symbolic.OpAdd, sum, l.apply(symbolic.OpMul, a, b))
}

// flopsPerOperation is how much dense arithmetic on numbers costs as much as an operation on expressions.
const flopsPerOperation = 200

// dense returns a value as a matrix of numbers, if it is one.
func (l *lowerer) dense(v value) (m *mat.Dense, isConstant bool) {
	numbers, isConstant := l.constants(v)
	if !isConstant || len(numbers) == 0 {
		return nil, false
	}
	return mat.NewDense(max(v.rows, 1), max(v.cols, 1), numbers), true
}

func (l *lowerer) fromDense(at located, s shape, m mat.Matrix) value {
	result := l.allot(at, s)
	_, cols := m.Dims()
	for i := range result.elements {
		if x := m.At(i/cols, i%cols); x != 0 {
			result.elements[i] = l.number(x)
		}
	}
	return result
}

// product multiplies matrices that fit. A row times a column is a scalar.
func (l *lowerer) product(at located, a, b value) value {
	s := shape{a.rows, b.cols}
	if s.size() == 1 {
		s = shape{}
	}
	result := l.allot(at, s)
	left, isLeftConstant := l.dense(a)
	if right, isRightConstant := l.dense(b); isLeftConstant && isRightConstant {
		l.spend(s.size() * a.cols / flopsPerOperation)
		var product mat.Dense
		product.Mul(left, right)
		return l.fromDense(at, s, &product)
	}
	for i := range a.rows {
		for k := range a.cols {
			if factor := a.entry(i, k); factor != symbolic.Zero {
				l.spend(b.cols / elementsPerOperation)
				for j := range b.cols {
					result.elements[i*b.cols+j] = l.addProduct(result.elements[i*b.cols+j], factor, b.entry(k, j))
				}
			}
		}
	}
	return result
}

func (l *lowerer) sum(c *syntax.Call, s *scope) value {
	switch {
	case c.Over != nil || slices.ContainsFunc(c.Loops, func(loop syntax.Loop) bool { return loop.Variable.Text == l.timeName() && loop.To == nil }):
		return l.sumOverTime(c, s)
	case len(c.Loops) > 0:
		return l.sumOfTurns(c, s).value
	}
	total := symbolic.Zero
	for _, e := range l.numeric(c.Args[0], s).elements {
		total = l.apply(symbolic.OpAdd, total, e)
	}
	return scalar(total)
}

// sumOfTurns adds up a sum's argument over its for clauses.
func (l *lowerer) sumOfTurns(c *syntax.Call, s *scope) operand {
	total := operand{scalar(symbolic.Zero), c.Args[0].Where()}
	l.repeat(c.Loops, s, func(s *scope) { total.value = l.mapped(symbolic.OpAdd, total, l.numeric(c.Args[0], s)) })
	return total
}

func (l *lowerer) dot(at located, args []operand) value {
	a, b := args[0], args[1]
	if a.size() != b.size() || a.isMatrix() && a.rows > 1 || b.isMatrix() && b.rows > 1 {
		panic(l.fail(l.mismatch(at, "dot takes two vectors of one length", a, b)))
	}
	l.spend(a.size() / elementsPerOperation)
	return scalar(l.inner(a.elements, b.elements))
}

func (l *lowerer) cross(at located, args []operand) value {
	const space = 3
	a, b := args[0], args[1]
	if a.shape != vectorOf(space) || b.shape != vectorOf(space) {
		panic(l.fail(l.mismatch(at, "cross takes two vectors of 3", a, b)))
	}
	result := l.allot(at, a.shape)
	for i := range space {
		j, k := (i+1)%space, (i+2)%space
		result.elements[i] = l.apply(symbolic.OpSub, l.g.Mul(a.elements[j], b.elements[k]), l.g.Mul(a.elements[k], b.elements[j]))
	}
	return result
}

func (l *lowerer) sumsq(_ located, args []operand) value {
	total := symbolic.Zero
	for _, e := range args[0].elements {
		total = l.apply(symbolic.OpAdd, total, l.apply(symbolic.OpSquare, e))
	}
	return scalar(total)
}

func (l *lowerer) norm(at located, args []operand) value {
	if o := args[0]; o.isMatrix() && o.rows > 1 {
		panic(l.fail(faultf(o, "norm takes a vector, but %s is %s", l.quote(o), o.shape).Fixf("for the Frobenius norm write sqrt(sumsq(A))")))
	}
	return scalar(l.apply(symbolic.OpSqrt, l.sumsq(at, args).elements[0]))
}

// square returns an operand that must be a square matrix. A scalar counts as one.
func (l *lowerer) square(o operand, function string) value {
	if o.isScalar() {
		o.shape = vectorOf(1)
	}
	if o.rows != o.cols {
		fault := faultf(o, "%s takes a square matrix, but %s is %s", function, l.quote(o), o.shape)
		if o.isVector() {
			fault.Fixf("for a diagonal matrix write diag(%s)", l.quote(o))
		}
		panic(l.fail(fault))
	}
	return o.value
}

// quad takes each pair of elements once, which halves the terms and keeps squares as squares.
func (l *lowerer) quad(at located, args []operand) value {
	q, x := l.square(args[0], "quad"), args[1]
	if x.isMatrix() || x.size() != q.rows {
		panic(l.fail(l.mismatch(at, "the sizes do not fit", args[0], x)))
	}
	l.spend(q.size() / elementsPerOperation)
	total := symbolic.Zero
	for i, xi := range x.elements {
		for j, xj := range x.elements[:i+1] {
			weight := q.entry(i, j)
			if i != j && (weight != symbolic.Zero || q.entry(j, i) != symbolic.Zero) {
				weight = l.apply(symbolic.OpAdd, weight, q.entry(j, i))
			}
			if weight != symbolic.Zero {
				total = l.addProduct(total, weight, l.apply(symbolic.OpMul, xi, xj))
			}
		}
	}
	return scalar(total)
}

func (l *lowerer) transpose(at located, args []operand) value {
	m := args[0]
	if m.isScalar() {
		return m.value
	}
	l.requireElements(m)
	result := l.allot(at, shape{m.cols, m.rows})
	for i := range result.elements {
		result.elements[i] = m.entry(i%m.rows, i/m.rows)
	}
	return result
}

func (l *lowerer) diagonal(at located, entries []expr) value {
	n := len(entries)
	result := l.allot(at, shape{n, n})
	for i, e := range entries {
		result.elements[i*n+i] = e
	}
	return result
}

func (l *lowerer) diag(at located, args []operand) value {
	o := args[0]
	l.requireElements(o)
	if !o.isMatrix() || o.rows == 1 {
		return l.diagonal(at, o.elements)
	}
	m := l.square(o, "diag")
	result := l.allot(at, vectorOf(m.rows))
	for i := range result.elements {
		result.elements[i] = m.entry(i, i)
	}
	return result
}

func (l *lowerer) eye(at located, args []operand) value {
	return l.diagonal(at, slices.Repeat([]expr{symbolic.One}, l.count(args[0], "the size", maxElements)))
}

func filled(entry expr) func(*lowerer, located, []operand) value {
	return func(l *lowerer, at located, args []operand) value {
		s := vectorOf(0)
		if len(args) == 2 {
			s = shape{l.count(args[0], "the number of rows", maxElements), l.count(args[1], "the number of columns", maxElements)}
		} else if l.whole(args[0], "the size") != 0 {
			s.rows = l.count(args[0], "the size", maxElements)
		}
		result := l.allot(at, s)
		for i := range result.elements {
			result.elements[i] = entry
		}
		return result
	}
}

// expmProducts is about how many matrix products the exponential takes, before squaring.
const expmProducts = 10

func (l *lowerer) expm(at located, args []operand) value {
	o := args[0]
	m := l.square(o, "expm")
	l.allowOnly(o, 0, "the argument of expm", "only numbers and consts may be used here")
	l.requireFinite(o, "the argument of expm")
	a, _ := l.dense(m)
	size := mat.Norm(a, 1)
	if size > largestExponent {
		panic(l.fail(faultf(o, "the entries of %s are too large for expm", l.quote(o))))
	}
	l.spend((expmProducts + int(math.Log2(1+size))) * m.size() * m.rows / flopsPerOperation)
	var exponential mat.Dense
	exponential.Exp(a)
	return l.fromDense(at, o.shape, &exponential)
}

// largestExponent keeps the number of squarings in expm small.
const largestExponent = 1e15
