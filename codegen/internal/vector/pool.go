package vector

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
)

// poolName is private to its assembly file, so that models can share a package.
const poolName = "constants<>"

// pool holds the constants and tables of a file's kernels.
type pool struct {
	words  []uint64
	starts map[string]int
}

// place returns the address of the words, which is aligned for a vector.
func (p *pool) place(words []uint64) address {
	var key []byte
	for _, word := range words {
		key = binary.LittleEndian.AppendUint64(key, word)
	}
	start, found := p.starts[string(key)]
	if !found {
		start = len(p.words)
		p.starts[string(key)] = start
		p.words = append(append(p.words, words...), make([]uint64, -len(words)&(vectorLanes-1))...)
	}
	return address{poolPointer, int32(start*wordSize - pointerBias)}
}

func (p *pool) placeTable(table []float64) address {
	words := make([]uint64, len(table))
	for i, entry := range table {
		words[i] = math.Float64bits(entry)
	}
	return p.place(words)
}

func (p *pool) write(w io.Writer) {
	for i, word := range p.words {
		if word != 0 {
			fmt.Fprintf(w, "DATA %s+%d(SB)/8, $%#016x\n", poolName, i*wordSize, word)
		}
	}
	// The biased pointer must lie inside the symbol.
	fmt.Fprintf(w, "GLOBL %s(SB), RODATA|NOPTR, $%d\n", poolName, max(len(p.words)*wordSize, 2*pointerBias))
}
