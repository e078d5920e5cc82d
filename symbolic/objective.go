package symbolic

// objectiveParts is the minimised cost, split by where it is paid.
type objectiveParts struct {
	start, end         Expr
	integrand, summand Expr
}

// splitObjective pays each total that only the objective holds, and linearly,
// along the path. It returns the other totals, which must be carried.
func (f *form) splitObjective() (parts objectiveParts, carry []Accumulation) {
	g, rest := f.g, f.Objective
	if f.Maximize {
		rest = g.Neg(rest)
	}
	constrained := g.Cone(f.sides(func(*Constraint, Relation) bool { return true })...)
	for _, total := range f.Totals {
		weight := g.Gradient(rest, []Expr{total.Symbol})[0]
		degree := g.degrees([]Expr{rest}, func(leaf Expr) bool { return leaf == total.Symbol })[0]
		if contains(constrained, total.Symbol) || degree > 1 || g.Uses(weight, Initial|atEnd) {
			carry = append(carry, total)
			continue
		}
		if total.Sum {
			parts.summand = g.Add(parts.summand, g.Mul(weight, total.Term))
		} else {
			parts.integrand = g.Add(parts.integrand, g.Mul(weight, total.Term))
		}
		rest = g.Substitute(map[Expr]Expr{total.Symbol: Zero}, rest)[0]
	}
	parts.start, parts.end = f.splitEnds(rest)
	return parts, carry
}

// splitEnds separates the terms that are known at the start, so that their unknowns need not be carried.
func (f *form) splitEnds(cost Expr) (start, end Expr) {
	g := f.g
	halves := map[Expr][2]Expr{}
	for _, e := range g.Cone(cost) {
		n := g.nodes[e]
		a, b := halves[n.args[0]], halves[n.args[1]]
		switch {
		case !g.Uses(e, atEnd):
			halves[e] = [2]Expr{e, Zero}
		case n.op == OpAdd || n.op == OpSub:
			halves[e] = [2]Expr{g.Apply(n.op, a[0], b[0]), g.Apply(n.op, a[1], b[1])}
		case n.op == OpNeg:
			halves[e] = [2]Expr{g.Neg(a[0]), g.Neg(a[1])}
		default:
			halves[e] = [2]Expr{Zero, e}
		}
	}
	return halves[cost][0], halves[cost][1]
}
