package symbolic

import (
	"cmp"
	"math"
	"slices"
)

// timeSwitch is a condition that only says whether the time is past some other.
type timeSwitch struct {
	condition, time Expr
	// holdsAfter is set if the condition holds from then on, and not until then.
	holdsAfter bool
}

func (r *reduction) timeSwitches() (switches []timeSwitch) {
	g, t := r.g, r.Horizon.Time
	for _, e := range g.Cone(values(r.formulas())...) {
		if op := g.Op(e); op != OpLess && op != OpLessEq || !g.Uses(e, Time) || g.Uses(e, ^(Time|Data|Param)) {
			continue
		}
		gap := g.Sub(g.nodes[e].args[0], g.nodes[e].args[1])
		slope, isConst := g.Value(g.Gradient(gap, []Expr{t})[0])
		if isConst && slope != 0 && g.degrees([]Expr{gap}, func(leaf Expr) bool { return leaf == t })[0] == 1 {
			time := g.Div(g.Substitute(map[Expr]Expr{t: Zero}, gap)[0], g.Const(-slope))
			switches = append(switches, timeSwitch{e, time, slope < 0})
		}
	}
	return switches
}

// decide replaces the switches' conditions, given the one under which each time has passed. The series' defaults stay as they are.
func (r *reduction) decide(switches []timeSwitch, passed func(time Expr) Expr) {
	decided := map[Expr]Expr{}
	for _, s := range switches {
		if decided[s.condition] = passed(s.time); !s.holdsAfter {
			decided[s.condition] = r.g.not(decided[s.condition])
		}
	}
	r.substitute(decided)
	r.Series = slices.Clone(r.written.Series)
}

// markFixedSwitches makes a node of the time in if(t < 6, …), so that under an accuracy no step has both branches.
func (r *reduction) markFixedSwitches() {
	if r.Horizon.Adaptive {
		r.decide(slices.DeleteFunc(r.timeSwitches(), func(s timeSwitch) bool { return r.g.unknown(s.time) }), func(time Expr) Expr {
			node := r.nodeOf(markKey{time: r.g.Sub(time, r.Horizon.Shift), after: true, exact: true}, "a switch in time", r.Horizon.Line)
			return r.g.Apply(OpLessEq, node, r.nodeNumber())
		})
	}
}

// mostFreeSwitches bounds the times that are kept in the order of their guesses.
const mostFreeSwitches = 6

// splitAtFreeSwitches ends a phase at the time in if(t > d, …) where d is a param. On a fixed grid the cost would have no slope in d.
func (r *reduction) splitAtFreeSwitches() {
	g, h := r.g, &r.Horizon
	if h.Discrete || h.Nodes != nil || len(r.Lags) > 0 || r.stepMatters() || slices.ContainsFunc(r.Series, func(s TimeSeries) bool { return s.List != nil }) {
		return
	}
	switches := slices.DeleteFunc(r.timeSwitches(), func(s timeSwitch) bool { return !g.unknown(s.time) })
	if len(switches) == 0 {
		return
	}
	atGuess := r.atGuess()
	times := r.boundaries()[1:max(1, len(h.Phases))]
	if len(h.Phases) == 0 {
		switches = slices.DeleteFunc(switches, func(s timeSwitch) bool { return r.keepsItsPlace(s.time, atGuess) })
		for _, s := range switches {
			if !slices.Contains(times, s.time) {
				times = append(times, s.time)
			}
		}
		if len(times) == 0 || len(times) > mostFreeSwitches {
			return
		}
		slices.SortStableFunc(times, func(a, b Expr) int { return cmp.Compare(atGuess(a), atGuess(b)) })
		ends := slices.Concat([]Expr{h.Start}, times, []Expr{h.End})
		for i := range times {
			ends[i+1] = g.Sub(times[i], h.Shift)
		}
		steps := (h.Steps + len(times)) / (len(times) + 1)
		for i := range ends[1:] {
			h.Phases = append(h.Phases, Phase{Line: h.Line, Start: ends[i], End: ends[i+1], Steps: steps})
		}
		h.Steps = steps * len(h.Phases)
		r.note("A time in a condition that depends on a param becomes a node that moves with it. Such times keep the order of their guesses.")
	}
	r.decide(slices.DeleteFunc(switches, func(s timeSwitch) bool { return !slices.Contains(times, s.time) }), func(time Expr) Expr {
		return g.Apply(OpLess, g.Const(float64(slices.Index(times, time))), h.Phase)
	})
}

// atGuess returns what evaluates an expression of data and params at their defaults and guesses.
func (r *reduction) atGuess() func(Expr) float64 {
	g, defaults, guessed := r.g, map[Expr]Expr{r.Horizon.Shift: Zero}, map[Expr]Expr{}
	for _, datum := range r.Data {
		for i, symbol := range datum.Symbols {
			defaults[symbol] = g.Const(datum.Default[i])
		}
	}
	_, params := scalars(r.Params)
	for i, guess := range r.paramGuesses() {
		guessed[params[i]] = guess
	}
	return func(e Expr) float64 {
		x, _ := g.Value(g.Substitute(defaults, g.Substitute(guessed, e)...)[0])
		return x
	}
}

// keepsItsPlace reports whether a time, such as T/2, stays at one fraction of the horizon as the params change.
func (r *reduction) keepsItsPlace(time Expr, atGuess func(Expr) float64) bool {
	_, params := scalars(r.Params)
	return !slices.ContainsFunc(r.g.Gradient(r.g.Div(r.g.Sub(time, r.Horizon.Start), r.length()), params), func(slope Expr) bool {
		return math.Abs(atGuess(slope)*atGuess(r.length())) > 1e-12
	})
}
