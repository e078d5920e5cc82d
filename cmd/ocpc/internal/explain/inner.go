package explain

import (
	"fmt"
	"slices"

	"github.com/ocpc/ocpc/symbolic"
)

// addRates makes a state of each control whose rate the model names, and a control of that rate.
func (d *derivation) addRates() {
	for _, rate := range d.p.Rates {
		d.names[rate.Symbol] = d.rate(d.names[rate.Of])
		d.controls[slices.Index(d.controls, rate.Of)] = rate.Symbol
		for _, v := range d.p.Controls {
			if i := slices.Index(v.Symbols, rate.Of); i >= 0 {
				d.addState(elementNames(v.Declaration)[i], rate.Of, symbolic.Dynamics{
					Rate: rate.Symbol, AtStart: d.g.Symbol(symbolic.Initial), AtEnd: d.g.Symbol(symbolic.Final), Free: true,
				})
			}
		}
	}
	if len(d.p.Rates) > 0 {
		d.remarks = append(d.remarks, "A control whose rate is named counts as a state, and its rate as the control.")
	}
	if len(d.p.Algebraics) > 0 {
		d.remarks = append(d.remarks, "An algebraic variable counts as a control, under its equation.")
	}
}

func (d *derivation) timeOf(time expr, after bool) string {
	if after {
		return d.brief(time) + "+"
	}
	return d.brief(time)
}

func (d *derivation) nameMoments() {
	if h := d.p.Horizon; len(h.Phases) > 0 {
		d.names[h.Phase] = d.name(name{stem: d.fresh("π")})
		d.remarks = append(d.remarks, d.fresh("π")+" is the number of the phase, from 0.")
	}
	for _, m := range d.p.Moments {
		d.names[m.Symbol] = d.at(d.brief(m.Value), d.timeOf(m.Time, m.After))
		if d.g.Op(m.Value) != symbolic.OpSymbol {
			d.names[m.Symbol] = d.at("("+d.brief(m.Value)+")", d.timeOf(m.Time, m.After))
		}
	}
}

func (d *derivation) window(total symbolic.Accumulation) expr {
	n := d.next("χ")
	d.remarks = append(d.remarks, fmt.Sprintf("%s is 1 within the window of %s, and 0 elsewhere.", n.stem, total.Text))
	return d.symbol(d.name(n))
}

func (d *derivation) measure(total symbolic.Accumulation) expr {
	n := d.next("δ")
	remark := "%s is a unit impulse at each sample of %s."
	if total.Switches {
		remark = "%s stands for the impulses by which %s counts the changes."
	} else if total.Extreme != 0 {
		remark = "%s has a total weight of 1, which it shares among the times at which %s is reached."
	}
	d.remarks = append(d.remarks, fmt.Sprintf(remark, n.stem, total.Text))
	return d.symbol(d.name(n))
}

// noteOn says what a total is, if that is not plain.
func noteOn(total symbolic.Accumulation) string {
	if total.Windowed || total.Extreme != 0 || total.Samples != symbolic.Zero {
		return "weighted as in the Hamiltonian, for " + total.Text
	}
	return ""
}

func (d *derivation) phaseHamiltonians() section {
	s := section{heading: "Hamiltonian by phase"}
	for i, phase := range d.p.Horizon.Phases {
		within := d.g.Substitute(map[expr]expr{d.p.Horizon.Phase: d.g.Const(float64(i))}, d.hamiltonian)[0]
		s.equations = append(s.equations, equation{
			left: d.hName, right: within, note: "in " + phase.Name,
			tail: d.aside(d.brief(phase.Start) + " " + d.sign("<=") + " " + d.time() + " " + d.sign("<=") + " " + d.brief(phase.End)),
		})
	}
	return s
}

func (d *derivation) costateAfter(symbol expr, time string) expr {
	return d.symbol(d.at(d.states[slices.IndexFunc(d.states, func(s state) bool { return s.symbol == symbol })].costateName, time+"+"))
}

// innerConditions gives the jumps of the states and the costates, at the links and at the times that the end function names.
func (d *derivation) innerConditions() section {
	g, h, s := d.g, d.p.Horizon, section{heading: "Conditions at inner times"}
	var times []expr
	for i := 1; i < len(h.Phases); i++ {
		times = append(times, h.Phases[i].Start)
	}
	for _, m := range d.p.Moments {
		if !slices.Contains(times, m.Time) {
			times = append(times, m.Time)
		}
	}
	const mostShown = 4
	if shown := max(mostShown, len(h.Phases)); len(times) > shown {
		s.remarks = append(s.remarks, fmt.Sprintf("The costates jump likewise at the %d other times that the model names.", len(times)-shown))
		times = times[:shown]
	}
	for _, time := range times {
		at, link := d.brief(time), symbolic.Zero
		for _, x := range d.states {
			after := x.symbol
			if i := slices.IndexFunc(d.p.Jumps, func(j symbolic.Jump) bool { return j.State == x.symbol && h.Phases[j.Phase].Start == time }); i >= 0 {
				jump := equation{left: d.at(x.costateName, at+"+"), note: "the jump is free"}
				if after = symbolic.Zero; !d.p.Jumps[i].Free {
					after = d.resolve(d.p.Jumps[i].Value)
					jump = equation{left: d.at(d.names[x.symbol], at+"+"), right: after}
				}
				s.equations = append(s.equations, jump)
			}
			link = g.Add(link, g.Mul(d.costateAfter(x.symbol, at), after))
		}
		for _, m := range d.p.Moments {
			if m.Time == time {
				link = g.Add(link, g.Mul(g.Gradient(d.endFunction, []expr{m.Symbol})[0], d.resolve(m.Value)))
			}
		}
		for i, slope := range g.Gradient(link, d.pick(func(s state) expr { return s.symbol })) {
			s.equations = append(s.equations, equation{left: d.at(d.states[i].costateName, at), right: slope})
		}
	}
	s.remarks = append(s.remarks, "A value with no time of its own is taken as that time is reached. A constraint that holds there adds its impulse.")
	return s
}

func (d *derivation) nameLags() {
	for _, lag := range d.p.Lags {
		d.names[lag.Symbol] = d.at(d.names[lag.Of], d.brief(d.g.Sub(d.p.Horizon.Time, lag.Time)))
	}
}

// delays gives the terms by which a value answers for what it does later.
func (d *derivation) delays() section {
	s := section{heading: "Delays", remarks: []string{
		"Each of these slopes, taken one delay later while that is still on the horizon, adds to the slope of the Hamiltonian in the value itself.",
	}}
	for _, lag := range d.p.Lags {
		s.equations = append(s.equations, equation{left: d.partial(d.hName, d.names[lag.Symbol]), right: d.g.Gradient(d.hamiltonian, []expr{lag.Symbol})[0]})
	}
	return s
}
