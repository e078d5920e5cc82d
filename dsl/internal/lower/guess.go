package lower

import (
	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/symbolic"
)

func (l *lowerer) guess(g *syntax.Guess) {
	l.repeat(g.Loops, nil, func(s *scope) {
		target, o := l.numeric(g.Target, s), l.numeric(g.Value, s)
		elements := l.elementsOf(target.value, symbolic.State|symbolic.Initial|symbolic.Control|symbolic.Param)
		if elements == nil {
			panic(l.fail(faultf(target, "a guess is for a state, control or param, and %s is none of these", l.quote(target))))
		}
		if l.uses(target.value, symbolic.Initial) {
			panic(l.fail(faultf(target, "a guess is for the whole horizon").
				Fixf("write guess %s = ..., which is also where a free initial value starts", elements[0].owner.name.Text)))
		}
		if l.uses(target.value, symbolic.Param) {
			l.allowOnly(o, steady, "the guess of a param", "use consts, data and other params")
		} else {
			l.allowOnly(o, steady|symbolic.Time|symbolic.Series, "a guess", "use the time, consts, data and params")
		}
		l.requireFinite(o, "the guess")
		if target.size() == 1 && o.isVector() && o.rows > 1 && !l.uses(target.value, symbolic.Param) {
			o.value = scalar(l.listedGuess(o))
		}
		for i, e := range l.fit(target, o) {
			if earlier := elements[i].guessedAt; earlier != nil {
				panic(l.fail(faultf(target, "%s already has a guess, on line %d", elements[i], l.line(earlier))))
			}
			elements[i].guess, elements[i].guessedAt = e, g
		}
	})
}

// listedGuess joins a value for each node with straight lines, so that it also serves for other steps.
func (l *lowerer) listedGuess(o operand) expr {
	h := l.horizon()
	if h.Open {
		place := l.g.Mul(l.number(float64(o.rows-1)/float64(h.Steps)), l.position(l.g.Sub(h.Time, h.Shift)))
		return l.lookUpTable(o, linearPieces, nodeNumbers(o.rows, 0), o.value, place)
	}
	if !l.hasValueANode(o.shape) {
		panic(l.fail(l.wrongListLength(o).Fixf("give it a value for each step or node, or write an expression of %s", l.timeName())))
	}
	return l.lookUpTable(o, linearPieces, nodeNumbers(o.rows, 0), o.value, l.position(l.g.Sub(h.Time, h.Shift)))
}

// checkGuessCycles refuses params whose guesses depend on each other.
func (l *lowerer) checkGuessCycles() {
	finished := map[expr]bool{} // false while on the path
	var visit func(symbol expr)
	visit = func(symbol expr) {
		param := l.elements[symbol]
		if isFinished, isSeen := finished[symbol]; isSeen && !isFinished {
			panic(l.fail(faultf(param.guessedAt, "the guess of %s depends on itself", param)))
		} else if isSeen {
			return
		}
		finished[symbol] = false
		for _, e := range l.cone(param.guess) {
			if l.elements[e] != nil {
				visit(e)
			}
		}
		finished[symbol] = true
	}
	for _, d := range l.declared {
		if d.role == roleParam {
			for _, symbol := range d.value.elements {
				visit(symbol)
			}
		}
	}
}
