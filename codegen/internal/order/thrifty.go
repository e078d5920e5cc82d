package order

import (
	"cmp"
	"slices"
)

// AsDerived keeps close to the order of the list, which suits a long chain of
// similar parts. What is one step from memory waits until it is needed.
func (g *Graph[ID]) AsDerived() []ID {
	return g.overlap(g.thrifty(slices.DeleteFunc(slices.Clone(g.live), func(id ID) bool {
		step := &g.steps[id]
		return !step.Effect && (step.Moves || len(step.Inputs) == 0)
	})))
}

// ByResult works towards one effect after another, which suits many results that share little.
func (g *Graph[ID]) ByResult() []ID {
	var goals []ID
	derived := make([]ID, len(g.steps))
	for _, id := range g.live {
		step := &g.steps[id]
		derived[id] = id
		if step.Moves || step.Effect {
			derived[id] = 0
			for _, input := range step.Inputs {
				derived[id] = max(derived[id], derived[input])
			}
		}
		if step.Effect {
			goals = append(goals, id)
		}
	}
	slices.SortStableFunc(goals, func(a, b ID) int { return cmp.Compare(derived[a], derived[b]) })
	return g.overlap(g.thrifty(goals))
}

// thrifty places the goals in turn, each after what it needs, the latest derived first.
func (g *Graph[ID]) thrifty(goals []ID) []ID {
	p := g.start()
	var pending []ID
	for _, goal := range goals {
		for pending = append(pending, goal); len(pending) > 0; {
			switch id := pending[len(pending)-1]; {
			case p.placed[id]:
				pending = pending[:len(pending)-1]
			case p.waiting[id] == 0:
				p.placeWithFollowers(id)
			default:
				pending = append(pending, g.steps[id].Inputs...)
			}
		}
	}
	return p.order
}

// placeWithFollowers goes on to every step that can now run without keeping more values alive.
func (p *progress[ID]) placeWithFollowers(first ID) {
	for candidates := []ID{first}; len(candidates) > 0; candidates = candidates[1:] {
		id := candidates[0]
		if p.placed[id] || p.waiting[id] > 0 || id != first && p.growth(id) > 0 {
			continue
		}
		p.place(id)
		candidates = append(candidates, p.users[id]...)
		for _, input := range p.steps[id].Inputs {
			if p.unread[input] == 1 {
				candidates = append(candidates, p.users[input]...)
			}
		}
	}
}
