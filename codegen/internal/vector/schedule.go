package vector

import (
	"cmp"
	"slices"
)

// dataflow is the instructions that matter, and who uses whom.
type dataflow struct {
	code []instruction
	// live has the instructions that lead to a store or a check, in the builder's order. What stays in memory is left out.
	live  []value
	users [][]value
}

func newDataflow(code []instruction) *dataflow {
	d := &dataflow{code: code, users: make([][]value, len(code))}
	for v := value(len(code) - 1); v >= 0; v-- {
		if op := code[v].op; op.inMemory() || op.hasResult() && len(d.users[v]) == 0 {
			continue
		}
		d.live = append(d.live, v)
		for _, arg := range d.inputs(v) {
			d.users[arg] = append(d.users[arg], v)
		}
	}
	slices.Reverse(d.live)
	for _, users := range d.users {
		slices.Reverse(users)
	}
	return d
}

// inputs returns the arguments that are instructions themselves, each once.
func (d *dataflow) inputs(v value) []value {
	inputs := make([]value, 0, 3)
	for _, arg := range d.code[v].operands() {
		if !d.code[arg].op.inMemory() && !slices.Contains(inputs, arg) {
			inputs = append(inputs, arg)
		}
	}
	return inputs
}

// progress is a schedule in the making.
type progress struct {
	*dataflow
	order  []value
	placed []bool
	// waiting counts each instruction's inputs that are not placed, and unread its users that are not.
	waiting, unread []int32
}

func (d *dataflow) start() *progress {
	n := len(d.code)
	p := &progress{dataflow: d, placed: make([]bool, n), waiting: make([]int32, n), unread: make([]int32, n)}
	for _, v := range d.live {
		p.waiting[v], p.unread[v] = int32(len(d.inputs(v))), int32(len(d.users[v]))
	}
	return p
}

func (p *progress) place(v value) {
	p.order, p.placed[v] = append(p.order, v), true
	for _, arg := range p.inputs(v) {
		p.unread[arg]--
	}
	for _, user := range p.users[v] {
		p.waiting[user]--
	}
}

func (p *progress) isReady(v value) bool { return !p.placed[v] && p.waiting[v] == 0 }

// growth is how many more values are alive after the instruction than before.
func (p *progress) growth(v value) int {
	growth := 0
	if p.code[v].op.hasResult() {
		growth++
	}
	for _, arg := range p.inputs(v) {
		if p.unread[arg] == 1 {
			growth--
		}
	}
	return growth
}

// thrifty places the goals in turn, each after what it needs, and meanwhile
// every instruction that can run without keeping more values alive.
func (d *dataflow) thrifty(goals []value) []value {
	p := d.start()
	var pending []value
	for _, goal := range goals {
		for pending = append(pending, goal); len(pending) > 0; {
			switch v := pending[len(pending)-1]; {
			case p.placed[v]:
				pending = pending[:len(pending)-1]
			case p.waiting[v] == 0:
				p.placeWithFollowers(v)
			default:
				pending = append(pending, slices.Sorted(slices.Values(p.inputs(v)))...) // the latest derived goes first
			}
		}
	}
	return p.order
}

func (p *progress) placeWithFollowers(first value) {
	for candidates := []value{first}; len(candidates) > 0; candidates = candidates[1:] {
		v := candidates[0]
		if !p.isReady(v) || v != first && p.growth(v) > 0 {
			continue
		}
		p.place(v)
		candidates = append(candidates, p.users[v]...)
		for _, arg := range p.inputs(v) {
			if p.unread[arg] == 1 {
				candidates = append(candidates, p.users[arg]...)
			}
		}
	}
}

// asDerived gives goals in the order of derivation. What is one step from memory waits until it is needed.
func (d *dataflow) asDerived() []value {
	return slices.DeleteFunc(slices.Clone(d.live), func(v value) bool {
		op := d.code[v].op
		return op.hasResult() && (op.onlyMoves() || len(d.inputs(v)) == 0)
	})
}

// byResult gives only the stores as goals, the earliest derived first.
func (d *dataflow) byResult() []value {
	var goals []value
	age := make([]value, len(d.code))
	for _, v := range d.live {
		op := d.code[v].op
		if age[v] = v; op.onlyMoves() {
			age[v] = 0
			for _, arg := range d.inputs(v) {
				age[v] = max(age[v], age[arg])
			}
		}
		if !op.hasResult() {
			goals = append(goals, v)
		}
	}
	slices.SortStableFunc(goals, func(a, b value) int { return cmp.Compare(age[a], age[b]) })
	return goals
}
