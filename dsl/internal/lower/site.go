package lower

import (
	"maps"
	"math"
	"slices"

	"github.com/ocpc/ocpc/dsl/internal/source"
	"github.com/ocpc/ocpc/symbolic"
)

// site is a [symbolic.Site] whose texts have not been quoted yet.
type site struct {
	at       source.Span
	operands []expr
	written  []source.Span // of the operands; none for a kink
	isPivot  bool          // the operand is a pivot of the matrix that is written
}

// siteKey names a site. One value can have several kinks, which differ in their operand.
type siteKey struct{ value, kink expr }

// watched applies an operation that can overflow or leave its domain.
func (l *lowerer) watched(op symbolic.Op, at located, operands ...operand) value {
	return l.elementwise(func(args []expr) expr {
		result := l.apply(op, args...)
		if divisor := args[len(args)-1]; op == symbolic.OpDiv && divisor != symbolic.Zero && !l.g.Uses(divisor, anyKind) {
			return result
		}
		return l.watch(result, at, args, operands)
	}, operands...)
}

// watch notes where a result that may not be finite was written, and returns it.
func (l *lowerer) watch(result expr, at located, args []expr, operands []operand) expr {
	key := siteKey{value: result}
	if _, isKnown := l.sites[key]; !isKnown && l.g.Op(result).Arity() > 0 && !slices.Contains(args, result) {
		s := site{at: at.Where(), operands: slices.Clone(args)}
		for _, o := range operands {
			s.written = append(s.written, o.Span)
		}
		l.addSite(key, s)
	}
	return result
}

// kink notes that a result changes its formula where a passes b, and returns it.
func (l *lowerer) kink(result expr, at located, a, b expr) expr {
	if l.g.Op(result).Arity() == 0 || result == a || l.isInfinite(a) || l.isInfinite(b) {
		return result
	}
	if gap := l.apply(symbolic.OpSub, a, b); l.g.Uses(gap, symbolic.Unknown|sampled) {
		l.addSite(siteKey{result, gap}, site{at: at.Where(), operands: []expr{gap}})
	}
	return result
}

// rounded applies floor or ceil, which jump where sin(πx) changes its sign.
func (l *lowerer) rounded(op symbolic.Op, at located, x expr) expr {
	return l.kink(l.apply(op, x), at, l.apply(symbolic.OpSin, l.g.Mul(l.g.Const(math.Pi), x)), symbolic.Zero)
}

// kinksOf notes each comparison in the condition that picks a result.
func (l *lowerer) kinksOf(condition, result expr, at located) {
	const mostComparisons = 8
	pending := []expr{condition}
	for i := 0; i < len(pending) && i < 2*mostComparisons; i++ {
		switch op, args := l.g.Op(pending[i]), l.g.Args(pending[i]); op {
		case symbolic.OpLess, symbolic.OpLessEq:
			l.kink(result, at, args[0], args[1])
		case symbolic.OpAnd, symbolic.OpOr, symbolic.OpNot:
			pending = append(pending, args...)
		default:
		}
	}
}

// siteWork is what a site costs in the budget, in keeping with its memory.
const siteWork = 20

func (l *lowerer) addSite(key siteKey, s site) {
	if _, isKnown := l.sites[key]; !isKnown {
		l.spend(siteWork)
		l.sites[key] = s
		l.sitesOf[key.value] = append(l.sitesOf[key.value], key)
	}
}

// substitutionWork is what rebuilding a node costs in the budget.
const substitutionWork = 3

// substitute replaces symbols, and carries the sites over to the new expressions.
func (l *lowerer) substitute(replacements map[expr]expr, roots []expr) []expr {
	var keys []siteKey
	all := slices.Clone(roots)
	for _, e := range l.cone(roots...) {
		l.spend(substitutionWork)
		for _, key := range l.sitesOf[e] {
			keys, all = append(keys, key), append(append(all, key.value), l.sites[key].operands...)
		}
	}
	images := l.g.Substitute(replacements, all...)
	rest := images[len(roots):]
	for _, key := range keys {
		s := l.sites[key]
		image := siteKey{value: rest[0]}
		s.operands, rest = rest[1:1+len(s.operands)], rest[1+len(s.operands):]
		if key.kink != symbolic.Zero {
			image.kink = s.operands[0]
		}
		if l.g.Op(image.value).Arity() > 0 && (key.kink == symbolic.Zero || l.g.Uses(image.kink, symbolic.Unknown)) {
			l.addSite(image, s)
		}
	}
	return images[:len(roots):len(roots)]
}

// listSites returns the sites among the nodes that the problem uses.
func (l *lowerer) listSites(isUsed func(expr) bool) []symbolic.Site {
	quotes := map[source.Span]string{}
	quote := func(span source.Span) string {
		if quotes[span] == "" {
			quotes[span] = l.quote(span)
		}
		return quotes[span]
	}
	var list []symbolic.Site
	for _, e := range slices.Sorted(maps.Keys(l.sitesOf)) {
		// The user of a negated value may have absorbed the sign.
		if !isUsed(e) && (l.g.Op(e) != symbolic.OpNeg || !isUsed(l.g.Args(e)[0])) {
			continue
		}
		for _, key := range l.sitesOf[e] {
			s := l.sites[key]
			entry := symbolic.Site{Text: quote(s.at), Line: l.line(s.at), Value: e, Operands: s.operands, Kink: key.kink != symbolic.Zero}
			for _, span := range s.written {
				entry.OperandTexts = append(entry.OperandTexts, quote(span))
			}
			if s.isPivot {
				entry.OperandTexts[0] = "a pivot of " + entry.OperandTexts[0]
			}
			list = append(list, entry)
		}
	}
	return list
}
