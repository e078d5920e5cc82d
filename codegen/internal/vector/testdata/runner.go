// The tests build this with their kernels. It runs the calls on its input, and writes them back.
package main

import (
	"encoding/gob"
	"log"
	"os"
)

type call struct {
	Kernel, Nodes int
	// Arrays ends with the scratch.
	Arrays   [][]float64
	Finished bool
}

func main() {
	in, out := gob.NewDecoder(os.Stdin), gob.NewEncoder(os.Stdout)
	for {
		var c call
		if in.Decode(&c) != nil {
			return
		}
		c.Finished = kernels[c.Kernel](c.Arrays, c.Nodes)
		if err := out.Encode(&c); err != nil {
			log.Fatal(err)
		}
	}
}
