// Package order arranges straight-line code so that few values are alive at
// once, for both back ends. It takes time about linear in the code's length.
package order

import "slices"

// Step describes one operation. Steps are named by their places in a list, in
// which inputs come before their users.
type Step[ID ~int32] struct {
	// Inputs leaves out what can be read from memory at any time.
	Inputs []ID
	// Latency is in cycles.
	Latency int
	// Effect marks a step that has no result but must run, such as a store.
	Effect bool
	// Moves marks a step that only rearranges its inputs.
	Moves bool
}

// Graph is a list of steps, and who uses whom.
type Graph[ID ~int32] struct {
	steps []Step[ID]
	// live has the steps that lead to an effect, in the list's order.
	live  []ID
	users [][]ID
}

// New returns the graph of the steps, whose inputs it sorts.
func New[ID ~int32](steps []Step[ID]) *Graph[ID] {
	g := &Graph[ID]{steps: steps, users: make([][]ID, len(steps))}
	for id := ID(len(steps) - 1); id >= 0; id-- {
		step := &steps[id]
		if !step.Effect && len(g.users[id]) == 0 {
			continue
		}
		slices.Sort(step.Inputs)
		step.Inputs, g.live = slices.Compact(step.Inputs), append(g.live, id)
		for _, input := range step.Inputs {
			g.users[input] = append(g.users[input], id)
		}
	}
	slices.Reverse(g.live)
	for _, users := range g.users {
		slices.Reverse(users)
	}
	return g
}

// Load sums, over the steps of an order, the values that are alive.
func (g *Graph[ID]) Load(order []ID) int {
	p, sum := g.start(), 0
	for _, id := range order {
		p.place(id)
		sum += p.alive
	}
	return sum
}

// progress is an order in the making.
type progress[ID ~int32] struct {
	*Graph[ID]
	order  []ID
	placed []bool
	alive  int
	// waiting counts each step's inputs that are not placed, and unread its users that are not.
	waiting, unread []int32
}

func (g *Graph[ID]) start() *progress[ID] {
	n := len(g.steps)
	p := &progress[ID]{Graph: g, placed: make([]bool, n), waiting: make([]int32, n), unread: make([]int32, n)}
	for _, id := range g.live {
		p.waiting[id], p.unread[id] = int32(len(g.steps[id].Inputs)), int32(len(g.users[id]))
	}
	return p
}

func (p *progress[ID]) place(id ID) {
	p.order, p.placed[id], p.alive = append(p.order, id), true, p.alive+p.growth(id)
	for _, input := range p.steps[id].Inputs {
		p.unread[input]--
	}
	for _, user := range p.users[id] {
		p.waiting[user]--
	}
}

// growth is how many more values are alive after the step than before.
func (p *progress[ID]) growth(id ID) int {
	growth := 1
	if p.steps[id].Effect {
		growth = 0
	}
	for _, input := range p.steps[id].Inputs {
		if p.unread[input] == 1 {
			growth--
		}
	}
	return growth
}
