// Package implicit gives a model the path kernels of an implicit Runge-Kutta
// method. Each step solves for its stages by Newton's method, and has exact
// derivatives by the implicit function theorem, so methods see only a next state.
package implicit

import (
	"cmp"
	"slices"

	"github.com/ocpc/ocpc/runtime/internal/large"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// integrator holds what all steps share. Their memory is the frame's scratch.
type integrator struct {
	tableau
	original *kernel.Model
	// own is the generated path stage, which on a step of no length gives what belongs to the node.
	own, path      *kernel.Stage
	rates          *kernel.Rates
	ownSensitivity kernel.Func
	// states counts the flowing ones. Those from firstAlgebraic up to pastAlgebraic have equations for rates.
	states, firstAlgebraic, pastAlgebraic int
	substeps, nodeWidth                   int
	// band is how far from the diagonal the stages' matrix has entries.
	band int
	// curved lists the variables on which the step depends other than linearly.
	curved []int
	// inHessian lists the flowing states that the rates' Hessian has.
	inHessian []int
}

// Is reports whether an integrator is implicit.
func Is(name string) bool { return name == Radau || name == Gauss || name == Euler }

// Bind returns a generated model that has [kernel.Rates] with an implicit method in its path stage.
func Bind(original *kernel.Model, method string, substeps int) *kernel.Model {
	if bound := original.Rates.Binding; bound != nil && len(original.Algebraics) == 0 {
		t := tableauOf(method)
		return large.Implicit(original, method, t.c, t.a, substeps)
	} else if bound != nil {
		// The equations of algebraic variables need the pivoting here.
		original = bound.Generated
	}
	model := *original
	in := &integrator{
		original: original, own: &original.Path, path: &model.Path, rates: original.Rates, states: model.Flowing,
		firstAlgebraic: model.AlgebraicState, pastAlgebraic: model.AlgebraicState + kernel.Scalars(model.Algebraics),
		substeps: substeps, nodeWidth: 1 + len(model.SeriesLists) + model.Fields,
	}
	in.tableau = tableauOf(method)
	model.Integrator, model.Substeps, model.Setup = method, substeps, frozen(original.Setup)
	model.Start.Riccati, model.End.Riccati = nil, nil
	path := &model.Path
	path.Riccati, path.WideValues, path.WideDerivatives, path.FusedForward, path.FusedBackward = nil, nil, nil, nil, nil
	path.Prepare, path.Watch = frozen(in.own.Prepare), frozen(in.own.Watch)
	path.Values, path.Forward, path.Derivatives, path.Backward = in.values, in.forward, in.derivatives, in.backward
	if path.Sensitivity != nil {
		path.Sensitivity, in.ownSensitivity = in.sensitivity, frozen(in.own.Sensitivity)
	}
	path.Tape = path.Variables() + substeps*in.unknowns()
	in.findPatterns()
	var s step
	model.Scratch = s.carve(in, nil)
	return &model
}

func (in *integrator) unknowns() int { return in.states * len(in.c) }

func (in *integrator) isAlgebraic(i int) bool { return in.firstAlgebraic <= i && i < in.pastAlgebraic }

// frozen runs a kernel on a part of the step that starts in the same place, but is too short to move anything.
func frozen(run kernel.Func) kernel.Func {
	const shrink = 0x1p500
	return func(f *kernel.Frame, nodes int) {
		part := f.Input[kernel.InputPart : kernel.InputParts+1]
		part[0], part[1] = part[0]*shrink, part[1]*shrink
		run(f, nodes)
		part[0], part[1] = part[0]/shrink, part[1]/shrink
	}
}

// findPatterns follows the rates' Jacobian to all that each state comes to depend on.
func (in *integrator) findPatterns() {
	variables := in.own.Variables()
	columns := make([][]int32, in.states+1)
	for _, e := range in.rates.Jacobian {
		columns[e.Row] = append(columns[e.Row], e.Column)
		if row, column := int(e.Row), int(e.Column); row < in.states && column < in.states {
			in.band = max(in.band, (max(row-column, column-row)+1)*len(in.c)-1)
		}
	}
	var reach func(from int32, reached []bool)
	reach = func(from int32, reached []bool) {
		if reached[from] {
			return
		}
		if reached[from] = true; int(from) < in.states {
			for _, column := range columns[from] {
				reach(column, reached)
			}
		}
	}
	jacobian, hessian := map[kernel.Entry]bool{}, map[kernel.Entry]bool{}
	for _, e := range in.own.Jacobian {
		jacobian[e] = int(e.Row) >= in.states || !in.isAlgebraic(int(e.Column))
	}
	for row := range int32(in.states) {
		reached := make([]bool, variables)
		reach(row, reached)
		for column, isReached := range reached {
			if isReached && !in.isAlgebraic(column) {
				jacobian[kernel.Entry{Row: row, Column: int32(column)}] = true
			}
		}
	}
	curved := make([]bool, variables)
	for _, e := range in.rates.Hessian {
		reach(e.Row, curved)
		reach(e.Column, curved)
		for _, i := range []int{int(e.Row), int(e.Column)} {
			if i < in.states && !slices.Contains(in.inHessian, i) {
				in.inHessian = append(in.inHessian, i)
			}
		}
	}
	for i, isCurved := range curved {
		if isCurved && !in.isAlgebraic(i) {
			in.curved = append(in.curved, i)
			for _, j := range in.curved {
				hessian[kernel.Entry{Row: int32(i), Column: int32(j)}] = true
			}
		}
	}
	for _, e := range in.own.Hessian {
		hessian[e] = true
	}
	in.path.Jacobian, in.path.Hessian = sorted(jacobian), sorted(hessian)
}

func sorted(entries map[kernel.Entry]bool) (list []kernel.Entry) {
	for e, isIn := range entries {
		if isIn {
			list = append(list, e)
		}
	}
	slices.SortFunc(list, func(a, b kernel.Entry) int { return int(cmp.Or(a.Row-b.Row, a.Column-b.Column)) })
	return list
}
