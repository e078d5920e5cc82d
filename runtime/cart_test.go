package runtime_test

import (
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/engine"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
)

// cart's optimum on N steps is 1.5·N²/(N² - 1).
const cart = `
time t in [0, 2] steps 50
state x, v
control u
x' = v
v' = u
x(0) = 0
v(0) = 0
x(2) = 1
v(2) = 0
minimize integral(u^2)`

// NewCart stands in for the constructor that "ocpc gen cart.ocp" writes.
func NewCart(options runtime.Options) (*engine.Solver, error) {
	model, err := testmodel.Interpret("cart.ocp", cart)
	if err != nil {
		return nil, err
	}
	return engine.New(model, options)
}
