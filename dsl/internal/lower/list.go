package lower

import (
	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/symbolic"
)

func (l *lowerer) list(list *syntax.List, s *scope) value {
	switch {
	case len(list.Loops) > 0:
		return l.comprehension(list, s)
	case !list.Matrix:
		l.warnOfNestedRows(list)
		return l.joined(list.Rows[0], s).value
	}
	var rows stack
	for _, row := range list.Rows {
		l.addRow(&rows, l.joined(row, s))
	}
	return rows.value
}

// warnOfNestedRows catches NumPy's way to write a matrix, which here is a vector.
func (l *lowerer) warnOfNestedRows(list *syntax.List) {
	items := list.Rows[0]
	for _, item := range items {
		if inner, isList := item.(*syntax.List); !isList || inner.Matrix || len(inner.Loops) > 0 || len(items) == 1 {
			return
		}
	}
	l.warn(faultf(list, "these vectors are joined end to end into one").Fixf("for a matrix write rows with semicolons, as in [1, 2; 3, 4]"))
}

func (l *lowerer) joined(items []syntax.Expr, s *scope) operand {
	var elements []expr
	for _, item := range items {
		elements = l.join(elements, l.numeric(item, s))
	}
	return operand{vector(elements), items[0].Where().To(items[len(items)-1])}
}

func (l *lowerer) join(elements []expr, o operand) []expr {
	if o.isMatrix() {
		panic(l.fail(faultf(o, "brackets join scalars and vectors, but %s is %s", l.quote(o), o.shape).
			Fixf("build a matrix from its elements, as in [[e for j in 1..m] for i in 1..n]")))
	}
	if len(elements)+o.size() > maxElements {
		panic(l.fail(faultf(o, "this makes a vector of more than %d elements, which is the limit", maxElements)))
	}
	l.spend(o.size() / elementsPerOperation)
	return append(elements, o.elements...)
}

// stack is a matrix that is being built by rows.
type stack struct{ value }

func (l *lowerer) addRow(m *stack, row operand) {
	l.requireElements(row)
	if m.rows > 0 && row.size() != m.cols {
		panic(l.fail(faultf(row, "the rows differ in length: row 1 has %d, and row %d has %d", m.cols, m.rows+1, row.size())))
	}
	m.shape, m.elements = shape{m.rows + 1, row.size()}, l.join(m.elements, row)
}

func (l *lowerer) comprehension(list *syntax.List, s *scope) value {
	if list.Matrix || len(list.Rows[0]) > 1 {
		panic(l.fail(faultf(list, "a for clause repeats one expression").Fixf("bracket what is repeated, as in [a, [e for i in 1..n]]")))
	}
	item := list.Rows[0][0]
	if inner, isList := item.(*syntax.List); isList && len(inner.Loops) > 0 {
		rows := stack{vector(nil)}
		l.repeat(list.Loops, s, func(s *scope) { l.addRow(&rows, l.numeric(item, s)) })
		return rows.value
	}
	var elements []expr
	l.repeat(list.Loops, s, func(s *scope) { elements = l.join(elements, l.numeric(item, s)) })
	return vector(elements)
}

// selection is the indices, from 0, that a subscript picks.
type selection struct {
	first, count int
	isRange      bool
}

func (l *lowerer) index(e *syntax.Index, s *scope) value {
	if picked, found := l.indexByControl(e, s); found {
		return picked
	}
	target := l.operand(e.Target, s)
	switch {
	case target.isScalar():
		fault := faultf(e, "%s is a scalar, so it takes no index", l.quote(target))
		if l.uses(target.value, symbolic.Running) {
			fault.Fixf("for its value at a time, write round brackets, as in %s(%s)", l.quote(target), l.quote(e.Subscripts[0]))
		}
		panic(l.fail(fault))
	case len(e.Subscripts) > 2, target.isMatrix() && len(e.Subscripts) == 1:
		panic(l.fail(faultf(e, "%s is %s, so it takes %s", l.quote(target), target.shape, indexForm(target))))
	}
	rows, cols := l.selection(e.Subscripts[0], s, target, target.rows), selection{count: 1}
	if len(e.Subscripts) == 2 {
		cols = l.selection(e.Subscripts[1], s, target, target.cols)
	}
	var picked shape
	switch {
	case rows.isRange && cols.isRange && cols.count > 0:
		picked = shape{rows.count, cols.count}
	case rows.isRange || cols.isRange:
		picked = vectorOf(rows.count * cols.count)
	}
	result := l.allot(e, picked)
	for i := range result.elements {
		result.elements[i] = target.entry(rows.first+i/cols.count, cols.first+i%cols.count)
	}
	result.isCondition = target.isCondition
	return result
}

func indexForm(target operand) string {
	if target.isMatrix() {
		return "a row and a column, as in A[1, 2]"
	}
	return "one index"
}

func (l *lowerer) selection(r syntax.Range, s *scope, target operand, length int) selection {
	first := l.subscript(r.From, s)
	last := first
	if r.To != nil {
		if last = l.subscript(r.To, s); last == first-1 && last >= 0 && last <= length {
			return selection{isRange: true} // as in x[2..n] with n = 1
		}
	}
	for _, i := range []int{first, last} {
		if i >= 1 && i <= length {
			continue
		}
		fault := faultf(r, "index %d is outside %s, which is %s", i, l.quote(target), target.shape)
		if i < 1 {
			fault.Fixf("indices run from 1 to %d", length)
		}
		panic(l.fail(fault))
	}
	if last < first {
		panic(l.fail(faultf(r, "this range runs backwards, from %d to %d", first, last)))
	}
	return selection{first - 1, last - first + 1, r.To != nil}
}

func (l *lowerer) subscript(e syntax.Expr, s *scope) int {
	o := l.numeric(e, s)
	if l.uses(o.value, symbolic.Time) {
		panic(l.fail(faultf(e, "an index cannot depend on the time").
			Fixf("write x(%s+1) for the next state, and data name(%[1]s) = [...] for numbers that change in time", l.timeName())))
	}
	return l.whole(o, "an index")
}
