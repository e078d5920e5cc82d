package newton

import "github.com/ocpc/ocpc/runtime/internal/nlp"

// incumbent is the best iterate so far that meets the constraints.
type incumbent struct {
	*nlp.Solution
	found           bool
	cost, violation float64
}

func (i *incumbent) beats(w *workspace) bool {
	return i.found && (w.restoring || w.errors.violation > w.feasTol || i.cost < w.errors.objective)
}

// offer keeps the present iterate if it is the best usable one.
func (i *incumbent) offer(w *workspace) {
	if !w.restoring && w.errors.violation <= w.feasTol && (!i.found || w.errors.objective < i.cost) {
		w.save(i.Solution)
		i.found, i.cost, i.violation = true, w.errors.objective, w.errors.violation
	}
}
