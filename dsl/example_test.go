package dsl_test

import (
	"fmt"
	"log"

	"github.com/ocpc/ocpc/dsl"
)

func ExampleParse() {
	problem, warnings, err := dsl.Parse("models/cart.ocp", []byte(`
		time t in [0, 2] steps 50
		state position[2]
		control speed[2]
		position' = speed
		position(0) = 0
		arrive: position(2) = [3, 4]
		minimize integral(sumsq(speed))`))
	for _, warning := range warnings {
		fmt.Println(warning)
	}
	if err != nil {
		log.Fatal(err)
	}
	state, constraint := problem.States[0], problem.Constraints[0]
	fmt.Println(problem.Name, "has", problem.Horizon.Steps, "steps")
	fmt.Println(state.Name, "has the shape", state.Shape)
	fmt.Println(constraint.Label, "has", len(constraint.Relations), "scalar relations")
	// Output:
	// cart has 50 steps
	// position has the shape [2]
	// arrive has 2 scalar relations
}

func ExampleParse_mistake() {
	_, _, err := dsl.Parse("cart.ocp", []byte(`time t in [0, 2] steps 50
state x
control speed
x' = speeed
x(0) = 0
minimize (x(2) - 1)^2 + integral(speed^2)`))
	fmt.Println(err)
	// Output:
	// cart.ocp:4:6: speeed is not declared
	//     x' = speeed
	//          ^~~~~~
	//     did you mean speed?
}

func ExampleFormat() {
	formatted, err := dsl.Format("pasted.ocp", []byte("state x,v   # a cart\nv′=−x+u*x²;\n−1≤u≤1"))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s", formatted)
	// Output:
	// state x, v  # a cart
	// v' = -x + u*x^2
	// -1 <= u <= 1
}
