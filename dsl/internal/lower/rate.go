package lower

import (
	"github.com/ocpc/ocpc/dsl/internal/source"
	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/symbolic"
)

const transposeFix = "to transpose, write transpose(A), dot(x, y) or quad(Q, x)"

// rate evaluates e', the derivative in time, by the chain rule through the dynamics.
func (l *lowerer) rate(e *syntax.Prime, s *scope) value {
	if _, isSecond := e.Operand.(*syntax.Prime); isSecond {
		panic(l.fail(faultf(e, "dynamics have first derivatives only").Fixf("add a state for the speed, as in x' = v and v' = u")))
	}
	o, h := l.numeric(e.Operand, s), l.horizon()
	switch {
	case !o.isScalar() && (h.Discrete || !l.uses(o.value, symbolic.Running) || o.isMatrix()):
		panic(l.fail(faultf(e, "' marks a derivative in time").Fixf(transposeFix)))
	case h.Discrete:
		panic(l.fail(faultf(e, "time is discrete, so nothing has a derivative").Fixf("for a change write %s - prev(%[1]s, first)", l.quote(o))))
	case !l.uses(o.value, symbolic.Running):
		panic(l.fail(faultf(e, "%s does not change in time, so it has no rate", l.quote(o))))
	}
	l.allowOnly(o, anyKind&^(symbolic.Previous|sampled), "a rate", "take the rate of states and controls")
	return l.elementwise(func(x []expr) expr {
		return l.differentiate(x[0], func(symbol expr) expr { return l.rateOf(symbol, e) })
	}, o)
}

// differentiate returns the derivative of e in time, given those of the running symbols.
func (l *lowerer) differentiate(e expr, rateOf func(symbol expr) expr) expr {
	var symbols []expr
	for _, node := range l.cone(e) {
		if l.g.Op(node) == symbolic.OpSymbol && l.g.Uses(node, symbolic.Running) && node != l.problem.Horizon.Phase {
			symbols = append(symbols, node)
		}
	}
	rate := symbolic.Zero
	for i, slope := range l.g.Gradient(e, symbols) {
		rate = l.addProduct(rate, slope, rateOf(symbols[i]))
	}
	return rate
}

func (l *lowerer) rateOf(symbol expr, at *syntax.Prime) expr {
	e := l.elements[symbol]
	switch {
	case symbol == l.problem.Horizon.Time:
		return symbolic.One
	case e != nil && e.owner.role == roleState:
		return l.rateOfState(e, at)
	case e == nil || e.owner.role != roleControl || e.owner.values.From != nil:
		panic(l.fail(faultf(at, "%s has no rate that the model knows", l.symbolName(symbol)).
			Fixf("only states, and controls that need not be whole, have one")))
	case e.rate == symbolic.Zero:
		e.rate = l.g.Symbol(symbolic.Control)
		l.problem.Rates = append(l.problem.Rates, symbolic.Rate{Symbol: e.rate, Of: symbol, Text: e.String() + "'"})
	}
	return e.rate
}

// rateOfState evaluates a state's dynamics now, if they come later in the file.
func (l *lowerer) rateOfState(state *element, at *syntax.Prime) expr {
	for _, r := range l.rateEquations(state) {
		if state.movedAt == nil {
			l.stateOnce(r)
		}
	}
	if state.movedAt == nil && l.doubtful[state.owner.name.Text] {
		panic(abandoned{})
	} else if state.movedAt == nil {
		panic(l.fail(l.strayPrime(at, state)))
	}
	return state.dynamics.Rate
}

// rateEquations returns the statements that have the rate of a state, or of another element of its vector, alone on the left.
func (l *lowerer) rateEquations(state *element) (equations []*syntax.Relation) {
	for _, statement := range l.file.Statements {
		if r, isRelation := statement.(*syntax.Relation); isRelation {
			if left, _, isEquation := equation(r.Body); isEquation && primedName(left, false) == state.owner.name.Text {
				equations = append(equations, r)
			}
		}
	}
	return equations
}

// primedName returns the x of x', x[i]', x'[i] or x'(t), or "".
func primedName(e syntax.Expr, primed bool) string {
	switch e := e.(type) {
	case *syntax.Name:
		if primed {
			return e.Text
		}
	case *syntax.Prime:
		if !primed {
			return primedName(e.Operand, true)
		}
	case *syntax.Index:
		return primedName(e.Target, primed)
	case *syntax.Call:
		return primedName(e.Callee, primed)
	}
	return ""
}

func (l *lowerer) strayPrime(e *syntax.Prime, state *element) *source.Fault {
	fault := faultf(e, "the rate of %s is not given by dynamics that have it alone on the left", state)
	if state.owner.value.isScalar() {
		return fault.Fixf("solve the equation for %s'", state)
	}
	return fault.Fixf(transposeFix + "; for M*x' = f write x' = solve(M, f)")
}
