package order

import "slices"

const (
	// lookahead is how far a step may move forwards.
	lookahead = 100
	// mostAlive is the number of values from which on no more are computed early: there are 16 registers.
	mostAlive     = 14
	stepsPerCycle = 3
)

// overlap moves steps forwards to fill the time in which others wait for their inputs.
func (g *Graph[ID]) overlap(order []ID) []ID {
	p, urgency := g.start(), g.longestChains()
	readyAt := make([]int, len(g.steps)) // counted in steps, like now
	var open []ID
	for now := 0; len(order)+len(open) > 0; now++ {
		more := min(lookahead-len(open), len(order))
		open, order = append(open, order[:more]...), order[more:]
		best := 0
		for i, id := range open {
			if p.waiting[id] > 0 {
				continue
			}
			delay := max(readyAt[id], now) - max(readyAt[open[best]], now)
			if (delay < 0 || delay == 0 && urgency[id] > urgency[open[best]]) && (p.alive < mostAlive || p.growth(id) <= 0) {
				best = i
			}
		}
		id := open[best]
		open, now = slices.Delete(open, best, best+1), max(now, readyAt[id])
		p.place(id)
		for _, user := range g.users[id] {
			readyAt[user] = max(readyAt[user], now+stepsPerCycle*g.steps[id].Latency)
		}
	}
	return p.order
}

// longestChains returns the cycles from the start of each step to the end of the last that depends on it.
func (g *Graph[ID]) longestChains() []int {
	chains := make([]int, len(g.steps))
	for _, id := range slices.Backward(g.live) {
		for _, user := range g.users[id] {
			chains[id] = max(chains[id], chains[user])
		}
		chains[id] += g.steps[id].Latency
	}
	return chains
}
