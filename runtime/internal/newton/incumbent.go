package newton

// incumbent is the best iterate so far that meets the constraints.
type incumbent struct {
	found bool
	residuals
	point, costate, dual []float64
	equalities           []equality
}

func newIncumbent(w *workspace) incumbent {
	return incumbent{
		point: w.NewPoint(), costate: w.NewStates(), dual: make([]float64, cap(w.dual)), equalities: make([]equality, cap(w.equalities)),
	}
}

func (i *incumbent) beats(w *workspace) bool {
	return i.found && (w.restoring || w.errors.violation > w.feasTol || i.objective < w.errors.objective)
}

// offer keeps the present iterate if it is the best usable one.
func (i *incumbent) offer(w *workspace) {
	if !w.restoring && w.errors.violation <= w.feasTol && (!i.found || w.errors.objective < i.objective) {
		i.found, i.residuals = true, w.errors.residuals
		copy(i.point, w.now.point)
		copy(i.costate, w.costate)
		copy(i.dual, w.dual)
		copy(i.equalities, w.equalities)
	}
}

// restore brings back what a solution is saved from.
func (i *incumbent) restore(w *workspace) {
	w.restoring, w.errors.residuals = false, i.residuals
	w.gather()
	copy(w.now.point, i.point)
	copy(w.costate, i.costate)
	copy(w.dual, i.dual)
	copy(w.equalities, i.equalities)
}
