package newton

const (
	// holdAfter and patience are how many iterations may pass with no new best
	// error before the barrier is held, and before the phase is given up.
	holdAfter = 8
	patience  = 150
	// mostShort is how many short steps in a row end a phase.
	mostShort = 10
	// soaring is a size of the costates, over the cost's unit, that suggests limits which the linearisation cannot meet.
	soaring = 1e3
)

// progress is what an attempt has been through.
type progress struct {
	phase
	temper                           Temper
	restorations, escapes, stretches int
	// sloped is set once the cost has had a slope.
	sloped bool
	// These are the horizon, the objective and the cost's unit at the start.
	firstHorizon, firstObjective, firstUnit float64
}

// phase is what is forgotten whenever the multipliers start anew.
type phase struct {
	// note, length and size describe the last step: the part taken, and the whole in units.
	note         string
	length, size float64
	// last has the errors before it. moved is set once a step has been more than negligible.
	last  distance
	moved bool

	// caution is the least curvature to add to the next step.
	caution float64
	// held is set while the barrier stays where it is, and pinned while a free horizon does.
	held, pinned bool
	// best is the least error so far, and since how many iterations ago that was.
	best  float64
	since int
	// blocked is set if the filter's memory turned down a trial of the last step.
	blocked bool
	// These count iterations in a row: blocked, with a short step, with none although
	// infeasible, close to convergence, meeting the conditions, and doing so but still growing.
	blocks, short, idle, near, holds, drifting int

	// entry is the breach at which a restoration began.
	entry float64
	// warm counts down the iterations that a warm start is given.
	warm int
}

func (p *progress) holding() bool { return p.held || p.temper == Careful }

func (p *progress) release() { p.held, p.best, p.since = false, 0, 0 }

// streak counts how many times in a row something has held.
func streak(counter *int, holds bool) int {
	*counter++
	if !holds {
		*counter = 0
	}
	return *counter
}

// watch reacts to poor progress, and reports whether to go on in this phase.
func (s *Solver) watch() bool {
	p, e := &s.progress, &s.errors
	if streak(&p.blocks, p.blocked) >= 4 {
		s.filter.clear()
	}
	// The gap's own unit moves with the cost, so here it is taken in a steadier one.
	worst := max(e.primal, e.dual, e.gap/s.units.cost)
	p.since++
	if worst < 0.9*p.best || p.best == 0 {
		p.best, p.since = worst, 0
	}
	if !p.held && p.since >= holdAfter && len(s.dual) > 0 {
		p.held, s.mu = true, max(s.mu, s.share(0.8*e.gap))
	}
	p.pinned = p.pinned && s.now.infeasibility > ceiling/3

	pull := e.pull / s.units.cost
	jammed := !s.restoring && e.breach > far && (pull > soaring*soaring || pull > soaring && s.horizonTraps())
	short := streak(&p.short, p.length < 1e-4 || p.length < 1e-2 && e.breach > s.tol)
	idle := streak(&p.idle, p.size < 1e-3*e.primal && e.primal > max(s.tol, 0.9*p.last.primal))
	return !jammed && idle < 2 && short < mostShort && p.since < patience
}
