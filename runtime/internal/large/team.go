package large

import (
	"github.com/ocpc/ocpc/runtime/internal/crew"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// pass is a kernel's work on some nodes of the caller's frame.
type pass func(w *worker, f *kernel.Frame, first, count int)

// team runs one call of a kernel. A node's results do not depend on the worker that it falls to.
type team struct {
	crew    *crew.Crew
	workers []*worker

	pass          pass
	frame         *kernel.Frame
	nodes, shares int
}

func (in *integrator) hire() *team {
	in.lock.Lock()
	defer in.lock.Unlock()
	if last := len(in.idle) - 1; last >= 0 {
		t := in.idle[last]
		in.idle = in.idle[:last]
		return t
	}
	// An entry of the Jacobian costs about as much as this many multiplications in a product of matrices.
	const perEntry = 20
	t := &team{crew: crew.New(perEntry * float64(in.generated.Steps) * float64(in.samples()*len(in.rates.Jacobian)))}
	for range t.crew.Size() {
		t.workers = append(t.workers, &worker{integrator: in})
	}
	return t
}

func (in *integrator) release(t *team) {
	in.lock.Lock()
	defer in.lock.Unlock()
	t.frame, in.idle = nil, append(in.idle, t)
}

// atOnce returns the kernel for a pass whose nodes are independent. The pass gets a batch at a time.
func (in *integrator) atOnce(p pass) kernel.Func {
	return func(f *kernel.Frame, nodes int) {
		t := in.hire()
		t.pass, t.frame, t.nodes, t.shares = p, f, nodes, min(len(t.workers), (nodes+in.batch-1)/in.batch)
		t.crew.Run(t, t.shares)
		in.release(t)
	}
}

// Do works on a share of the nodes.
func (t *team) Do(share int) {
	w, past := t.workers[share], t.nodes*(share+1)/t.shares
	w.open(t.frame)
	for first := t.nodes * share / t.shares; first < past; first += w.batch {
		t.pass(w, t.frame, first, min(w.batch, past-first))
	}
}

// inTurn returns the kernel for a pass that gets all the nodes.
func (in *integrator) inTurn(p pass) kernel.Func {
	return func(f *kernel.Frame, nodes int) {
		t := in.hire()
		t.workers[0].open(f)
		p(t.workers[0], f, 0, nodes)
		in.release(t)
	}
}
