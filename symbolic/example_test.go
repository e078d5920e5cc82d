package symbolic_test

import (
	"fmt"
	"log"

	"github.com/ocpc/ocpc/dsl"
	"github.com/ocpc/ocpc/symbolic"
)

// An integral in a constraint becomes a state, a limit on one variable stays a
// bound, and any other limit gets a row.
func ExampleDerive() {
	problem, _, err := dsl.Parse("cart.ocp", []byte(`
		time t in [0, 2] steps 50
		state x, v
		control u
		x' = v
		v' = u
		x(0) = 0
		v(0) = 0
		-1 <= u <= 1
		u*v <= 0.5
		integral(u^2) <= 1
		maximize x(2)`))
	if err != nil {
		log.Fatal(err)
	}
	model, err := symbolic.Derive(problem)
	if err != nil {
		log.Fatal(err)
	}
	path := model.Layout.Path
	fmt.Println("states:", path.Names[:path.States])
	fmt.Println("inputs:", path.Names[path.States:])
	fmt.Println("rows:", path.Rows)
	// Output:
	// states: [x v integral(u^2)]
	// inputs: [u]
	// rows: 1
}

func ExampleGraph_Gradient() {
	g := symbolic.NewGraph()
	x, u := g.Symbol(symbolic.State), g.Symbol(symbolic.Control)
	f := g.Mul(g.Mul(x, x), u)
	slopes := g.Gradient(f, []symbolic.Expr{x, u})

	at := map[symbolic.Expr]symbolic.Expr{x: g.Const(3), u: g.Const(5)}
	for _, slope := range g.Substitute(at, slopes...) {
		value, _ := g.Value(slope)
		fmt.Println(value)
	}
	// Output:
	// 30
	// 9
}
