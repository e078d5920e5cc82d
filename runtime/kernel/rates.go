package kernel

// Rates are the right sides from which the runtime takes an implicit step:
// "radau", "gauss" or "implicit_euler". They are per step, not per unit of time.
// For an algebraic variable the rate is the residual of its equation.
//
// Each kernel visits one node. It reads Input, Node and Point, which has the
// path stage's states and inputs and then the position within the step.
type Rates struct {
	// Jacobian has a row for each flowing state and, last, for the cost. Hessian is a lower triangle.
	Jacobian, Hessian []Entry

	// Linearize writes the rates to Next, and Jacobian.
	Linearize Func
	// Curvature reads a weight for each rate in Multiplier, and writes the Hessian of their sum.
	Curvature Func
	// Sensitivity reads the same, and writes that sum's slopes to Out as [Stage.Sensitivity] does.
	Sensitivity Func

	// Chained is set in a large model, whose explicit steps the runtime takes too. Its path stage has only what belongs to
	// the node, as on a step of no length. All but Sensitivity then visit any number of nodes, and read Shared and Timed.
	Chained bool
	// Values writes only the rates. Part is where Shared has InputPart and InputParts.
	Values Func
	Part   int
	// Binding is for the runtime.
	Binding *Binding
}

// Binding says where a model came from whose path stage the runtime has made.
type Binding struct {
	Generated *Model
	Portable  bool
}
