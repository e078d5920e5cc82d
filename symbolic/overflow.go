package symbolic

// scaled is mantissa·exp(exponent), a form in which neither part overflows when the whole does.
type scaled struct {
	mantissa, exponent Expr
	// positive is set if the mantissa is known not to be 0.
	positive bool
}

const (
	// largestPlainPower is the highest power that is not taken to overflow.
	largestPlainPower = 8
	// saturation is an exponent beyond which a bounded function no longer changes, and
	// whose exponential can still be squared.
	saturation = 300
)

// withoutOverflow rewrites the roots so that an exponential which is divided by, or
// passed to a logarithm, a root or a bounded function, is never formed by itself.
// 1/(1 + exp(z)) then has its value and slopes for every z. Nothing else changes.
func (g *Graph) withoutOverflow(roots []Expr) []Expr {
	forms := map[Expr]scaled{}
	return g.rewrite(roots, func(old, rebuilt Expr) Expr {
		n := g.nodes[old]
		var args [3]scaled
		large := 0
		for i, arg := range n.args[:n.op.Arity()] {
			form, found := forms[arg]
			if !found {
				value, _ := g.Value(g.image[arg])
				form = scaled{mantissa: g.image[arg], positive: value > 0}
			} else {
				large++
			}
			args[i] = form
		}
		if large > 0 && saturates(n.op) {
			args[0] = scaled{mantissa: g.Mul(args[0].mantissa, g.cappedExp(args[0].exponent))}
			rebuilt = g.Apply(n.op, args[0].mantissa)
		}
		form, isScaled := g.scaledForm(n.op, args[0], args[1], large > 0)
		switch {
		case n.op == OpLog && large > 0:
			return g.Add(g.Apply(OpLog, args[0].mantissa), args[0].exponent)
		case n.op == OpAtan2 && large > 0:
			a, b, _ := g.aligned(args[0], args[1])
			return g.Apply(OpAtan2, a, b)
		case !isScaled:
			return rebuilt
		case form.exponent != Zero:
			forms[old] = form
		}
		if absorbs(n.op, args[0], args[1]) {
			return g.Mul(form.mantissa, g.Apply(OpExp, form.exponent))
		}
		return rebuilt
	})
}

// saturates reports whether a function of one argument can be flat, and finite, at infinity.
func saturates(op Op) bool { return op == OpExp || op == OpTanh || op == OpAtan || op == OpErf }

// absorbs reports whether an operation can have a modest result although an argument overflows.
func absorbs(op Op, a, b scaled) bool {
	switch op {
	case OpDiv:
		return b.exponent != Zero
	case OpMul:
		return a.exponent != Zero && b.exponent != Zero
	default:
		return a.exponent != Zero && (op == OpSqrt || op == OpPow)
	}
}

func (g *Graph) cappedExp(exponent Expr) Expr {
	return g.Apply(OpExp, g.Apply(OpMin, exponent, g.Const(saturation)))
}

// scaledForm applies an operation to scaled arguments, if it is an exponential or passes one on.
func (g *Graph) scaledForm(op Op, a, b scaled, large bool) (form scaled, ok bool) {
	switch x := a.mantissa; {
	case op == OpExp:
		return scaled{One, x, true}, true
	case op == OpPow && b.exponent == Zero:
		return g.scaledPower(a, b.mantissa)
	case (op == OpCosh || op == OpSinh) && !large:
		// Near 0, sinh itself is more accurate than a difference.
		size := g.Apply(OpAbs, x)
		far, inner := g.Apply(OpLess, One, size), g.Apply(OpExp, g.scale(-2, size))
		if op == OpCosh {
			return scaled{g.scale(0.5, g.Add(One, inner)), size, true}, true
		}
		half := g.Select(g.Apply(OpLess, x, Zero), g.Const(-0.5), g.Const(0.5))
		return scaled{g.Select(far, g.Mul(half, g.Sub(One, inner)), g.Apply(OpSinh, x)), g.Select(far, size, Zero), false}, true
	case !large:
		return form, false
	case op == OpAdd || op == OpSub:
		x, y, exponent := g.aligned(a, b)
		return scaled{g.Apply(op, x, y), exponent, op == OpAdd && a.positive && b.positive}, true
	case op == OpMul:
		return scaled{g.Mul(x, b.mantissa), g.Add(a.exponent, b.exponent), a.positive && b.positive}, true
	case op == OpDiv:
		return scaled{g.Div(x, b.mantissa), g.Sub(a.exponent, b.exponent), a.positive && b.positive}, true
	case op == OpNeg || op == OpAbs:
		return scaled{g.Apply(op, x), a.exponent, op == OpAbs && a.positive}, true
	case op == OpSquare:
		return scaled{g.square(x), g.scale(2, a.exponent), a.positive}, true
	case op == OpSqrt:
		return scaled{g.Apply(OpSqrt, x), g.scale(0.5, a.exponent), a.positive}, true
	}
	return form, false
}

func (g *Graph) scaledPower(base scaled, power Expr) (form scaled, ok bool) {
	n, _ := g.Value(power)
	x := base.mantissa
	switch {
	case base.exponent != Zero:
		return scaled{g.Apply(OpPow, x, power), g.Mul(power, base.exponent), base.positive}, true
	case base.positive:
		return scaled{One, g.Mul(power, g.Apply(OpLog, x)), true}, true
	case n > largestPlainPower:
		size := g.Apply(OpMax, One, g.Apply(OpAbs, x))
		return scaled{g.Apply(OpPow, g.Div(x, size), power), g.Mul(power, g.Apply(OpLog, size)), false}, true
	}
	return form, false
}

// aligned returns two mantissas for one exponent: the larger, unless its term is switched off by a factor of 0.
func (g *Graph) aligned(a, b scaled) (x, y, exponent Expr) {
	if a.exponent == b.exponent {
		return a.mantissa, b.mantissa, a.exponent
	}
	isOff := func(s scaled) Expr {
		if s.positive {
			return Zero
		}
		return g.Apply(OpEqual, s.mantissa, Zero)
	}
	aLeads := g.Apply(OpOr, isOff(b), g.Apply(OpAnd, g.Apply(OpLessEq, b.exponent, a.exponent), g.Apply(OpNot, isOff(a))))
	lag := g.Select(aLeads, g.Sub(b.exponent, a.exponent), g.Sub(a.exponent, b.exponent))
	weight := g.Apply(OpExp, lag)
	if !a.positive || !b.positive {
		weight = g.cappedExp(lag)
	}
	return g.Mul(a.mantissa, g.Select(aLeads, One, weight)), g.Mul(b.mantissa, g.Select(aLeads, weight, One)),
		g.Select(aLeads, a.exponent, b.exponent)
}
