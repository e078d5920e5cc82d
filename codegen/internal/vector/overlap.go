package vector

import "slices"

const (
	// lookahead is how far an instruction may move forwards.
	lookahead = 100
	// mostAlive is the number of values from which on no more are computed early, as they would spill.
	mostAlive  = registerCount - 2
	issueWidth = 3
)

// overlap moves instructions forwards to fill the time in which others wait for their inputs.
func (d *dataflow) overlap(order []value) []value {
	p, urgency := d.start(), d.longestChains()
	readyAt := make([]int, len(d.code)) // counted in instructions, like now
	var open []value
	now, alive := 0, 0
	for len(order)+len(open) > 0 {
		more := min(lookahead-len(open), len(order))
		open, order = append(open, order[:more]...), order[more:]
		best := 0
		for i, v := range open {
			if p.waiting[v] > 0 {
				continue
			}
			delay := max(readyAt[v], now) - max(readyAt[open[best]], now)
			if (delay < 0 || delay == 0 && urgency[v] > urgency[open[best]]) && (alive < mostAlive || p.growth(v) <= 0) {
				best = i
			}
		}
		v := open[best]
		open, now, alive = slices.Delete(open, best, best+1), max(now, readyAt[v]), alive+p.growth(v)
		p.place(v)
		for _, user := range d.users[v] {
			readyAt[user] = max(readyAt[user], now+issueWidth*forms[d.code[v].op].latency)
		}
		now++
	}
	return p.order
}

// longestChains returns the cycles from the start of each instruction to the end of the last that depends on it.
func (d *dataflow) longestChains() []int {
	chains := make([]int, len(d.code))
	for _, v := range slices.Backward(d.live) {
		for _, user := range d.users[v] {
			chains[v] = max(chains[v], chains[user])
		}
		chains[v] += forms[d.code[v].op].latency
	}
	return chains
}
