package vector

import (
	"fmt"

	"github.com/ocpc/ocpc/symbolic"
)

const (
	loopLabel   = "visit"
	backLabel   = "overlap"
	doneLabel   = "done"
	giveUpLabel = "giveup"
)

// Outside the loop's body, the pool's register is free for counting.
var spare = pointerNames[poolPointer]

func (k *Kernel) nodesOffset() int  { return (len(k.Arrays) + 1) * wordSize }
func (k *Kernel) resultOffset() int { return k.nodesOffset() + wordSize }

// nodesLeft is the parameter that counts down.
func (k *Kernel) nodesLeft() string { return fmt.Sprintf("nodes+%d(FP)", k.nodesOffset()) }

// enter loads the pointers and opens the loop.
func (w *writer) enter(k *Kernel, order symbolic.Order) {
	scratch := pointerNames[scratchPointer]
	for i, name := range k.pointerParameters() {
		register := scratch
		if i < len(k.Arrays) {
			register = pointerNames[w.pointers[k.Arrays[i].Array]]
		}
		w.line("MOVQ", fmt.Sprintf("%s+%d(FP)", name, i*wordSize), register)
	}
	slot := w.lanes * wordSize
	w.line("ADDQ", immediate(pointerBias+slot-1), scratch)
	w.line("ANDQ", immediate(-slot), scratch)
	for _, extent := range k.Arrays {
		if order == symbolic.Backwards && extent.Stride > 0 {
			w.line("MOVQ", k.nodesLeft(), spare) // vet misreads IMUL3Q of an argument
			w.line("IMUL3Q", immediate(extent.Stride*wordSize), spare, spare)
			register := pointerNames[w.pointers[extent.Array]]
			w.line("LEAQ", fmt.Sprintf("%d(%s)(%s*1)", -extent.Stride*wordSize, register, spare), register)
		}
	}
}

// repeat closes the loop and returns.
func (w *writer) repeat(k *Kernel, order symbolic.Order) {
	w.line("SUBQ", immediate(k.Nodes), k.nodesLeft())
	w.line("JLE", doneLabel)
	if order == symbolic.Backwards {
		w.advance(k, -k.Nodes)
	} else {
		w.advance(k, k.Nodes)
	}
	if k.Nodes > 1 {
		// A last, short group starts early and visits some nodes again.
		w.label(backLabel)
		w.line("CMPQ", k.nodesLeft(), immediate(k.Nodes))
		w.line("JGE", loopLabel)
		w.advance(k, -1)
		w.line("INCQ", k.nodesLeft())
		w.line("JMP", backLabel)
	} else {
		w.line("JMP", loopLabel)
	}
	w.leave(k, doneLabel, 1)
	if w.givesUp {
		w.leave(k, giveUpLabel, 0)
	}
}

func (w *writer) advance(k *Kernel, nodes int) {
	for _, extent := range k.Arrays {
		if extent.Stride > 0 {
			w.line("ADDQ", immediate(nodes*extent.Stride*wordSize), pointerNames[w.pointers[extent.Array]])
		}
	}
}

func (w *writer) leave(k *Kernel, label string, result int) {
	w.label(label)
	w.line("VZEROUPPER")
	w.line("MOVB", immediate(result), fmt.Sprintf("ret+%d(FP)", k.resultOffset()))
	w.line("RET")
}
