package newton

// progress watches an attempt for signs that it is going nowhere.
type progress struct {
	temper Temper
	// note and length describe the last step, for the trace.
	note   string
	length float64
	// size is the whole step's, in units.
	size, primal float64

	// caution is the least curvature to add to the next step.
	caution float64
	// pinned is set while a free horizon keeps its length.
	pinned bool
	// moved is set once a step has been more than negligible. lastGap is the gap before the last one.
	moved   bool
	lastGap float64
	// held is set while the barrier stays where it is.
	held bool
	// best is the least error so far, and since how many iterations ago that was.
	best  float64
	since int
	// blocked is set if the filter's memory turned down a trial of the last step, and blocks counts such steps in a row.
	blocked bool
	blocks  int
	// These count iterations in a row: with a short step, close to convergence, and converged but still growing.
	short, idle, near, drifting int

	restorations, escapes, stretches int
	// horizon is its length at the start.
	horizon, firstObjective float64
	// entry is the breach at which the last restoration began.
	entry float64
	// warm counts down the iterations that a warm start is given.
	warm int
}

func (p *progress) holding() bool { return p.held || p.temper == Careful }

func (p *progress) release() { p.held, p.best, p.since = false, 0, 0 }

// restart forgets what was seen in another phase.
func (p *progress) restart() {
	*p = progress{temper: p.temper, restorations: p.restorations, escapes: p.escapes, stretches: p.stretches, horizon: p.horizon, firstObjective: p.firstObjective, entry: p.entry}
}

func count(counter *int, holds bool) int {
	if *counter++; !holds {
		*counter = 0
	}
	return *counter
}
