package lower

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/symbolic"
)

// builtin is a function that every model has.
type builtin struct {
	form        string // how it is written, which starts with its name
	least, most int    // arguments
	// Either apply takes the values of the arguments, or special takes them unevaluated.
	apply   func(l *lowerer, at located, args []operand) value
	special func(l *lowerer, c *syntax.Call, s *scope) value
	// takesClauses is set if it looks at for and over itself.
	takesClauses bool
}

func builtins() []*builtin {
	const many = math.MaxInt
	fixed := func(form string, apply func(*lowerer, located, []operand) value) *builtin {
		n := strings.Count(form, ",") + 1
		return &builtin{form: form, least: n, most: n, apply: apply}
	}
	return []*builtin{
		fixed("sin(x)", smooth(symbolic.OpSin)), fixed("cos(x)", smooth(symbolic.OpCos)), fixed("tan(x)", risky(symbolic.OpTan)),
		fixed("asin(x)", risky(symbolic.OpAsin)), fixed("acos(x)", risky(symbolic.OpAcos)), fixed("atan(x)", smooth(symbolic.OpAtan)),
		fixed("atan2(y, x)", risky(symbolic.OpAtan2)),
		fixed("sinh(x)", risky(symbolic.OpSinh)), fixed("cosh(x)", risky(symbolic.OpCosh)), fixed("tanh(x)", smooth(symbolic.OpTanh)),
		fixed("exp(x)", risky(symbolic.OpExp)), fixed("log(x)", risky(symbolic.OpLog)), fixed("ln(x)", risky(symbolic.OpLog)),
		fixed("log10(x)", (*lowerer).log10), fixed("sqrt(x)", risky(symbolic.OpSqrt)), fixed("hypot(x, y)", (*lowerer).hypot),
		fixed("erf(x)", smooth(symbolic.OpErf)), fixed("floor(x)", rounding(symbolic.OpFloor)), fixed("ceil(x)", rounding(symbolic.OpCeil)),
		fixed("abs(x)", (*lowerer).abs), fixed("sign(x)", (*lowerer).sign), fixed("mod(a, b)", (*lowerer).mod),
		{form: "min(a, b)", least: 1, most: many, special: extreme(symbolic.OpMin), takesClauses: true},
		{form: "max(a, b)", least: 1, most: many, special: extreme(symbolic.OpMax), takesClauses: true},
		fixed("clamp(x, low, high)", (*lowerer).clamp),
		{form: "if(condition, a, b)", least: 3, most: 3, special: (*lowerer).choose},

		{form: "sum(v)", least: 1, most: 1, special: (*lowerer).sum, takesClauses: true},
		fixed("dot(a, b)", (*lowerer).dot), fixed("cross(a, b)", (*lowerer).cross),
		fixed("sumsq(v)", (*lowerer).sumsq), fixed("norm(v)", (*lowerer).norm), fixed("quad(Q, x)", (*lowerer).quad),
		fixed("transpose(A)", (*lowerer).transpose), fixed("diag(v)", (*lowerer).diag), fixed("eye(n)", (*lowerer).eye),
		{form: "zeros(n) or zeros(rows, columns)", least: 1, most: 2, apply: filled(symbolic.Zero)},
		{form: "ones(n) or ones(rows, columns)", least: 1, most: 2, apply: filled(symbolic.One)},
		fixed("solve(M, b)", (*lowerer).solve), fixed("expm(A)", (*lowerer).expm),

		{form: "interp(xs, ys, x)", least: 3, most: 5, apply: table(linearPieces, false)},
		{form: "spline(xs, ys, x)", least: 3, most: 5, apply: table(splinePieces, true)},
		fixed("switches(on)", (*lowerer).switches), {form: "dwell(on)", least: 1, most: 1, special: (*lowerer).strayDwell},
		fixed("prev(e, first)", (*lowerer).prev),
		{form: "integral(e)", least: 1, most: 1, special: (*lowerer).integral, takesClauses: true},
	}
}

func (b *builtin) name() string {
	name, _, _ := strings.Cut(b.form, "(")
	return name
}

func builtinsByName() map[string]*builtin {
	byName := map[string]*builtin{}
	for _, b := range builtins() {
		byName[b.name()] = b
	}
	return byName
}

func (l *lowerer) builtinNames() []string {
	return slices.Concat(slices.Sorted(maps.Keys(l.builtins)), slices.Sorted(maps.Keys(constants)))
}

func (l *lowerer) callBuiltin(b *builtin, c *syntax.Call, s *scope) value {
	if !b.takesClauses || c.After {
		l.requirePlainArguments(c)
	}
	if n := len(c.Args); n < b.least || n > b.most {
		fault := faultf(c, "%s takes %s, not %d", b.name(), arguments(min(max(n, b.least), b.most)), n).Fixf("write it like %s", b.form)
		if b.name() == "dot" && n == 1 {
			fault.Fix += ", and a derivative like x'"
		}
		panic(l.fail(fault))
	}
	if b.special != nil {
		return b.special(l, c, s)
	}
	return b.apply(l, c, l.numerics(c.Args, s))
}

func (l *lowerer) numerics(list []syntax.Expr, s *scope) []operand {
	operands := make([]operand, len(list))
	for i, e := range list {
		operands[i] = l.numeric(e, s)
	}
	return operands
}

// smooth is a function that is finite wherever its argument is.
func smooth(op symbolic.Op) func(*lowerer, located, []operand) value {
	return func(l *lowerer, _ located, args []operand) value { return l.mapped(op, args...) }
}

// rounding is floor or ceil.
func rounding(op symbolic.Op) func(*lowerer, located, []operand) value {
	return func(l *lowerer, at located, args []operand) value {
		return l.elementwise(func(x []expr) expr { return l.rounded(op, at, x[0]) }, args...)
	}
}

// risky is a function that can overflow or leave its domain.
func risky(op symbolic.Op) func(*lowerer, located, []operand) value {
	return func(l *lowerer, at located, args []operand) value { return l.watched(op, at, args...) }
}

func (l *lowerer) log10(at located, args []operand) value {
	return l.elementwise(func(x []expr) expr {
		if number, isConst := l.g.Value(x[0]); isConst {
			return l.number(math.Log10(number))
		}
		return l.g.Mul(l.g.Const(math.Log10E), l.watch(l.apply(symbolic.OpLog, x[0]), at, x, args))
	}, args...)
}

func (l *lowerer) hypot(_ located, args []operand) value {
	return l.elementwise(func(x []expr) expr { return l.apply(symbolic.OpSqrt, l.inner(x, x)) }, args...)
}

func (l *lowerer) abs(at located, args []operand) value {
	return l.elementwise(func(x []expr) expr { return l.kink(l.apply(symbolic.OpAbs, x[0]), at, x[0], symbolic.Zero) }, args...)
}

func (l *lowerer) sign(at located, args []operand) value {
	return l.elementwise(func(x []expr) expr {
		notPositive := l.g.Select(l.compare("<", x[0], symbolic.Zero), l.g.Const(-1), symbolic.Zero)
		return l.kink(l.g.Select(l.compare(">", x[0], symbolic.Zero), symbolic.One, notPositive), at, x[0], symbolic.Zero)
	}, args...)
}

// mod has the sign of the divisor, as in MATLAB and Python, and is smaller than it.
func (l *lowerer) mod(at located, args []operand) value {
	return l.elementwise(func(x []expr) expr {
		g, quotient := l.g, l.watch(l.apply(symbolic.OpDiv, x[0], x[1]), at, x, args)
		rest := g.Sub(x[0], g.Mul(x[1], l.rounded(symbolic.OpFloor, at, quotient)))
		// At a multiple of the divisor, rounding can leave the rest just outside that range.
		share := g.Div(rest, x[1])
		outside := g.Apply(symbolic.OpOr, l.compare("<", share, symbolic.Zero), l.compare(">=", share, symbolic.One))
		return g.Select(outside, symbolic.Zero, rest)
	}, args...)
}

func (l *lowerer) clamp(at located, args []operand) value {
	return l.elementwise(func(x []expr) expr {
		raised := l.kink(l.apply(symbolic.OpMax, x[0], x[1]), at, x[0], x[1])
		return l.kink(l.apply(symbolic.OpMin, raised, x[2]), at, raised, x[2])
	}, args...)
}

// choose evaluates only the branch that a constant condition picks, so that if(i > 1, x[i-1], 0) is safe.
func (l *lowerer) choose(c *syntax.Call, s *scope) value {
	condition := l.condition(c.Args[0], s)
	if condition.isScalar() && condition.elements[0] == symbolic.One {
		return l.numeric(c.Args[1], s).value
	}
	if condition.isScalar() && condition.elements[0] == symbolic.Zero {
		return l.numeric(c.Args[2], s).value
	}
	return l.elementwise(func(x []expr) expr {
		chosen := l.apply(symbolic.OpSelect, x...)
		l.kinksOf(x[0], chosen, c)
		return chosen
	}, condition, l.numeric(c.Args[1], s), l.numeric(c.Args[2], s))
}
