package grid

import (
	"slices"

	"github.com/ocpc/ocpc/internal/spline"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// fillSurfaces fits the tables whose values have changed.
func (s *Source) fillSurfaces(p *nlp.Problem) {
	for _, table := range p.Model.Surfaces {
		values, layers := p.Input[table.Values:][:len(table.Xs)*len(table.Ys)], p.Input[table.Layers:]
		if slices.Equal(values, layers[:len(values)]) {
			continue
		}
		if copy(layers, values); table.Cubic {
			spline.Surface(layers, table.Xs, table.Ys, s.fitting)
		}
	}
}
