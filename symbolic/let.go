package symbolic

import (
	"maps"
	"math"
	"slices"
)

// largestShownLet keeps a large matrix from being written out at every node.
const largestShownLet = 2500

// substituteInLets is for the passes that give a symbol its meaning. The others leave the lets as written.
func (r *reduction) substituteInLets(replacements map[Expr]Expr) {
	r.Lets = slices.Clone(r.Lets)
	for i := 0; i < len(r.Lets) && len(replacements) > 0; i++ {
		r.Lets[i].Symbols = r.g.Substitute(replacements, r.Lets[i].Symbols...)
	}
}

// addLets adds the kernels that show the lets, leaving out those that need more than a node and the start have.
func (a *assembler) addLets() {
	g, m := a.g, a.model
	atNode, atEnd := a.letEvaluator(StagePath), a.letEvaluator(StageEnd)
	var path, end, whole []Expr
	for i, let := range a.Lets {
		written := a.written.Lets[i].Symbols
		uses := func(kinds Kind) bool {
			return slices.ContainsFunc(written, func(e Expr) bool { return g.Uses(e, kinds) })
		}
		if len(written) > largestShownLet || uses(Total|Inner) || len(let.Shape) > 1 && !uses(Running|Unknown) {
			continue
		}
		last, isComplete := atEnd(let.Symbols)
		if !uses(Running) && isComplete {
			whole, m.WholeLets, m.Layout.WholeLets = append(whole, last...), append(m.WholeLets, let), appendVariable(m.Layout.WholeLets, let)
		} else if values, isKnown := atNode(let.Symbols); isKnown && !uses(Final) {
			path, end, m.Lets = append(path, values...), append(end, last...), append(m.Lets, let)
			m.Layout.Lets, m.Layout.LetNeedsControl = appendVariable(m.Layout.Lets, let), append(m.Layout.LetNeedsControl, !isComplete)
		}
	}
	a.addLetKernel(StagePath, path)
	a.addLetKernel(StageEnd, append(end, whole...))
}

func (a *assembler) addLetKernel(id StageID, values []Expr) {
	if len(values) == 0 {
		return
	}
	p := &Program{Stores: stores(ArrayOut, 0, a.g.expandPowers(values))}
	p.Strides[ArrayNode], p.Strides[ArrayPoint], p.Strides[ArrayOut] = a.nodeWidth(), a.stages[id].width(), len(values)
	a.model.Kernels = append(a.model.Kernels, Kernel{id, RoleLets, p})
}

// letEvaluator returns what binds expressions in a stage. One that the stage cannot compute becomes NaN.
func (a *assembler) letEvaluator(id StageID) func([]Expr) (values []Expr, isComplete bool) {
	g, binding, chosen := a.g, maps.Clone(a.stages[id].binding), map[Expr]Expr{}
	_, startInputs := a.startInputs()
	for i, symbol := range startInputs {
		chosen[symbol] = g.Load(Slot{ArrayShared, i})
	}
	if _, algebraics := scalars(a.Algebraics); id == StageEnd {
		for _, symbol := range algebraics {
			binding[symbol] = binding[a.previous[symbol]]
		}
	}
	isUnbound := func(e Expr) bool { return g.Op(e) == OpSymbol }
	return func(roots []Expr) ([]Expr, bool) {
		values := g.Substitute(chosen, g.Substitute(binding, roots...)...)
		isComplete := !slices.ContainsFunc(g.Cone(values...), isUnbound)
		for i, value := range values {
			if !isComplete && slices.ContainsFunc(g.Cone(value), isUnbound) {
				values[i] = g.Const(math.NaN())
			} else if g.Op(value).IsCondition() {
				values[i] = g.Select(value, One, Zero)
			}
		}
		return values, isComplete
	}
}
