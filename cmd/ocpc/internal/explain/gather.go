package explain

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/symbolic"
)

// monomial is above/below times a product of whole powers.
type monomial struct {
	above, below float64
	bases        []expr
	powers       map[expr]int
}

// key is the same for monomials that differ only in their coefficients.
func (m *monomial) key() string {
	var key strings.Builder
	for _, base := range m.bases {
		fmt.Fprint(&key, base, "^", m.powers[base], " ")
	}
	return key.String()
}

// largestGathered is the largest exponent that is merged with other factors.
const largestGathered = 64

// gather multiplies m by a power of e. If open, e is taken apart even though it has a name.
func (p *printer) gather(m *monomial, e expr, power int, open bool) {
	op, args := p.g.Op(e), p.g.Args(e)
	if p.names[e] != "" && !open || max(power, -power) > largestGathered {
		op = symbolic.OpSymbol
	}
	x, _ := p.g.Value(e)
	switch {
	case op == symbolic.OpConst && power > 0:
		m.above *= math.Pow(x, float64(power))
	case op == symbolic.OpConst:
		m.below *= math.Pow(x, float64(-power))
	case op == symbolic.OpNeg:
		m.above *= math.Pow(-1, float64(power))
		p.gather(m, args[0], power, false)
	case op == symbolic.OpMul:
		p.gather(m, args[0], power, false)
		p.gather(m, args[1], power, false)
	case op == symbolic.OpDiv:
		p.gather(m, args[0], power, false)
		p.gather(m, args[1], -power, false)
	case op == symbolic.OpSquare:
		p.gather(m, args[0], 2*power, false)
	case op == symbolic.OpPow && p.wholeExponent(args[1]) != 0:
		p.gather(m, args[0], p.wholeExponent(args[1])*power, false)
	default:
		if _, isKnown := m.powers[e]; !isKnown {
			m.bases = append(m.bases, e)
		}
		m.powers[e] += power
	}
}

// wholeExponent returns the small whole number that e is, or 0.
func (p *printer) wholeExponent(e expr) int {
	if x, _ := p.g.Value(e); x == math.Trunc(x) && math.Abs(x) <= largestGathered {
		return int(x)
	}
	return 0
}

func (p *printer) isSum(e expr) bool {
	return p.g.Op(e) == symbolic.OpAdd || p.g.Op(e) == symbolic.OpSub
}

// summands appends the terms of sign·e.
func (p *printer) summands(list []*monomial, e expr, sign float64, open bool) []*monomial {
	if args := p.g.Args(e); p.isSum(e) && (open || p.names[e] == "") {
		list = p.summands(list, args[0], sign, false)
		if p.g.Op(e) == symbolic.OpSub {
			sign = -sign
		}
		return p.summands(list, args[1], sign, false)
	}
	m := &monomial{above: sign, below: 1, powers: map[expr]int{}}
	p.gather(m, e, 1, open)
	m.bases = slices.DeleteFunc(m.bases, func(base expr) bool { return m.powers[base] == 0 })
	slices.SortFunc(m.bases, func(a, b expr) int { return cmp.Or(p.rank(a)-p.rank(b), int(a-b)) })
	if len(m.bases) == 1 && m.below == 1 && math.Abs(m.above) == 1 {
		if base := m.bases[0]; m.powers[base] == 1 && p.isSum(base) && p.names[base] == "" {
			return p.summands(list, base, m.above, false)
		}
	}
	return append(list, m)
}

// collect returns the terms of e with like ones added up: first those without
// a costate or multiplier, and then the others in the order of those.
func (p *printer) collect(e expr, open bool) []*monomial {
	var list []*monomial
	like := map[string]*monomial{}
	for _, m := range p.summands(nil, e, 1, open) {
		if earlier := like[m.key()]; earlier != nil {
			earlier.above, earlier.below = earlier.above/earlier.below+m.above/m.below, 1
		} else {
			like[m.key()], list = m, append(list, m)
		}
	}
	leader := func(m *monomial) int {
		if len(m.bases) > 0 && p.leading[m.bases[0]] {
			return int(m.bases[0])
		}
		return 0
	}
	slices.SortStableFunc(list, func(a, b *monomial) int { return leader(a) - leader(b) })
	if list = slices.DeleteFunc(list, func(m *monomial) bool { return m.above == 0 }); len(list) == 0 {
		return []*monomial{{below: 1}}
	}
	return list
}

// rank orders the factors of a product: multipliers, data, other names, functions and last brackets.
func (p *printer) rank(e expr) int {
	return slices.Index([]bool{p.leading[e], !p.g.Uses(e, symbolic.Unknown) && p.names[e] != "", p.names[e] != "", !p.isSum(e), true}, true)
}
