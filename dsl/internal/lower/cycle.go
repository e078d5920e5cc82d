package lower

import "slices"

// findCycles fails the declarations that depend on themselves.
func (l *lowerer) findCycles() {
	finished, onPath := map[*declaration]bool{}, map[*declaration]bool{}
	var path []*declaration
	var visit func(d *declaration)
	visit = func(d *declaration) {
		if onPath[d] && d.progress != failed && !l.givenUp() {
			l.reportCycle(path[slices.Index(path, d):])
		}
		if onPath[d] || finished[d] {
			return
		}
		onPath[d], path = true, append(path, d)
		for _, next := range d.mentions {
			visit(next)
		}
		onPath[d], finished[d], path = false, true, path[:len(path)-1]
	}
	for _, d := range l.declared {
		visit(d)
	}
}

func (l *lowerer) reportCycle(cycle []*declaration) {
	first := cycle[0]
	var others []string
	for _, d := range cycle {
		d.progress = failed
		others = append(others, d.name.Text)
	}
	fault := faultf(first.name, "%s is defined in terms of itself", first.name.Text)
	if len(cycle) > 1 {
		fault.Cause += ", through " + enumerate(others[1:])
	}
	l.report(fault)
}
