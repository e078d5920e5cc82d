package explain

import (
	"strconv"
	"strings"

	"github.com/ocpc/ocpc/symbolic"
)

// vocabulary names the symbols of a graph in one notation.
type vocabulary struct {
	notation
	g     *symbolic.Graph
	names map[expr]string
	// leading holds the costates and multipliers, which come first in a product.
	leading map[expr]bool
	taken   map[string]bool // the model's own names
	counts  map[string]int  // of the names made from each stem
}

// fresh returns a stem that cannot be confused with a name of the model, even with a number or a subscript.
func (v *vocabulary) fresh(stem string) string {
	for v.taken[stem] {
		stem += stem
	}
	return stem
}

// take reserves a name of the model.
func (v *vocabulary) take(text string) {
	stem, _, _ := strings.Cut(text, "_")
	v.taken[strings.TrimRight(stem, "0123456789")] = true
}

// next returns the first of stem1, stem2 and so on that has not been used.
func (v *vocabulary) next(stem string) name {
	v.counts[stem]++
	return name{stem: v.fresh(stem) + strconv.Itoa(v.counts[stem])}
}

// symbol returns a new symbol with a typeset name.
func (v *vocabulary) symbol(text string) expr {
	e := v.g.Symbol(symbolic.Param)
	v.names[e], v.leading[e] = text, true
	return e
}

// elementNames returns the name of each scalar of a declaration.
func elementNames(d symbolic.Declaration) []name {
	names := make([]name, len(d.Symbols))
	for i := range names {
		names[i].stem = d.Name
		switch len(d.Shape) {
		case 1:
			names[i].index = []int{i + 1}
		case 2:
			names[i].index = []int{i/d.Shape[1] + 1, i%d.Shape[1] + 1}
		}
	}
	return names
}

// declare names the symbols of a declaration.
func (v *vocabulary) declare(d symbolic.Declaration) {
	v.take(d.Name)
	for i, n := range elementNames(d) {
		v.names[d.Symbols[i]] = v.name(n)
	}
}
