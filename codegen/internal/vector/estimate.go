package vector

// effort is what one step of a schedule took, with its spills and reloads.
type effort struct{ instructions, stores int32 }

// estimate returns about how many cycles a pass through the loop takes on a
// processor that runs instructions out of order. It only has to rank schedules.
func estimate(b *builder, order []value, efforts []effort) int {
	const (
		ticks                    = 3 // in a cycle
		perInstruction, perStore = 1, 2
		window                   = 40 // how many instructions can wait for their inputs
		passes                   = 3
	)
	done, started := make([]int, len(b.code)), make([]int, window)
	now, lastPass, count := 0, 0, 0
	for range passes {
		lastPass = now
		for step, v := range order {
			// An instruction enters once there is room among those that wait.
			place := &started[count%window]
			now = max(now, *place) + perInstruction*int(efforts[step].instructions) + perStore*int(efforts[step].stores)
			*place, count = now, count+1
			for _, arg := range b.code[v].operands() {
				*place = max(*place, done[arg])
			}
			done[v] = *place + ticks*forms[b.code[v].op].latency
		}
		for _, c := range b.carries {
			done[c.load] = done[c.value]
		}
	}
	return (now - lastPass) / ticks
}
