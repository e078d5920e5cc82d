package symbolic

// noteBentControls tells the runtime whether the Hamiltonian may have several minima in a control.
func (r *reduction) noteBentControls() {
	g := r.g
	var rates, costs []Expr
	for _, d := range r.Dynamics {
		rates = append(rates, d.Rate)
	}
	for _, total := range r.Totals {
		costs = append(costs, total.Term)
	}
	_, controls := scalars(r.Controls)
	isControl := map[Expr]bool{}
	for _, control := range controls {
		isControl[control] = true
	}
	for i, degree := range g.degrees(append(rates, costs...), func(leaf Expr) bool { return isControl[leaf] }) {
		r.layout.BentControls = r.layout.BentControls || degree > 2 || degree > 1 && i < len(rates)
	}
	r.layout.BentControls = r.layout.BentControls && len(r.Integers) == 0
}
