package lower

import (
	"slices"

	"github.com/ocpc/ocpc/symbolic"
)

// mostWeighed is the size of the largest table of data that is written out as a sum over its entries, and so has sensitivities.
const mostWeighed = 25

// surface evaluates interp or spline of xs, ys, Z, x and y.
func (l *lowerer) surface(at located, fit fitter, cubic bool, args []operand) value {
	z := args[2]
	s := symbolic.Surface{Xs: l.increasing(args[0], "a table", "knot"), Ys: l.increasing(args[1], "a table", "knot"), Values: z.elements, Cubic: cubic}
	if !z.isMatrix() || z.rows != len(s.Xs) || z.size() != len(s.Xs)*len(s.Ys) {
		fault := faultf(z, "this table needs %d rows of %d values, but %s is %s", len(s.Xs), len(s.Ys), l.quote(z), z.shape).
			Fixf("give a row for each of %s, and a column for each of %s", l.quote(args[0]), l.quote(args[1]))
		if z.isMatrix() && z.rows == len(s.Ys) && z.size() == len(s.Xs)*len(s.Ys) {
			fault.Fixf("it has a row for each of %s; write transpose(%s)", l.quote(args[1]), l.quote(z))
		}
		panic(l.fail(fault))
	}
	l.requireFinite(z, "a value of the table")
	_, isConstant := l.constants(z.value)
	isDatum := z.size() > mostWeighed && slices.ContainsFunc(l.declared, func(d *declaration) bool {
		return d.role == roleData && d.series == nil && slices.Equal(d.value.elements, z.elements)
	})
	return l.elementwise(func(point []expr) expr {
		if isConstant || isDatum && l.uses(vector(point), symbolic.Unknown|sampled) {
			l.spend(z.size() / elementsPerOperation)
			return l.g.OnSurface(s, point[0], point[1])
		}
		rows := make([]expr, len(s.Xs))
		for i := range rows {
			rows[i] = l.lookUpTable(at, fit, s.Ys, vector(z.elements[i*len(s.Ys):][:len(s.Ys)]), point[1])
		}
		return l.lookUpTable(at, fit, s.Xs, vector(rows), point[0])
	}, args[3], args[4])
}
