// Package gradient is steepest descent in the space of controls: each
// iteration minimises the cost along -∂H/∂u.
package gradient

import (
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/descent"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/shooting"
	"github.com/ocpc/ocpc/runtime/internal/vec"
)

// New returns the method.
func New(p *nlp.Problem, o *runtime.Options) *descent.Descent {
	return descent.New(shooting.New(p), steepest{}, o, descent.Exact)
}

// steepest is a rule without memory.
type steepest struct{}

func (steepest) Direct(direction, gradient []float64) bool {
	vec.Plain.Scale(direction, -1, gradient)
	return false
}

func (steepest) Learn(_, _ *shooting.Iterate) {}

func (steepest) Forget() {}
