// Package kernel is the contract between generated files and the runtime.
// Only generated code should use it.
//
// Every model is reduced to one form, a chain of nodes in three stages:
//
//	Start  one node with no state. Its inputs are the params and the free initial values.
//	Path   nodes 0 to N - 1. Their inputs are the controls.
//	End    node N, which has no inputs.
//
// From its state and inputs a node computes a cost, the state of the following
// node, and rows: the values that constraints limit. The cost is minimised.
// With multipliers λ and ν and a weight σ on the cost, a node's Hamiltonian is
//
//	H = σ·cost + λᵀ·next + νᵀ·(state, inputs, rows)
package kernel

// Func is a kernel. It visits the given number of consecutive nodes.
type Func func(f *Frame, nodes int)

// Frame holds the arrays that a kernel reads and writes. Each has one record
// a node, end to end, and starts at the first node to visit. The comments give
// a record's length in the fields of [Stage]; Width is States + Inputs + Rows.
// Where a kernel reaches into the following node's record, the array must
// include it, even if that node belongs to the next stage.
type Frame struct {
	// Input is one record for all nodes: the grid (see [InputSteps]), the data,
	// the series at the first node, the series at the last, and the knobs.
	Input []float64
	// Node is the node's number, its value of each series, and the fields.
	Node []float64
	// Shared is one record for all nodes: what [Model.Setup] derives from Input.
	Shared []float64
	// Timed (Timed long) is what [Stage.Prepare] derives from Shared and Node.
	Timed []float64
	// Limit has a limit and a weight for each condition. The weight is 0 where
	// the condition does not hold, and infinite where it is hard.
	Limit []float64

	// Point (Width) is the state, the inputs and the rows.
	Point []float64
	// Next (Next) is the state that the node leads to.
	Next []float64
	// Cost (1) is the node's cost.
	Cost []float64
	// Tape (Tape) is what the forward pass keeps for the backward pass.
	Tape []float64

	// CostWeight is one number for all nodes, σ.
	CostWeight []float64
	// Costate (States) is the multiplier of the node's own state, so a node
	// finds its λ in the following record.
	Costate []float64
	// Multiplier (Width) is ν. It is read only at slots that have a condition.
	Multiplier []float64
	// Gradient (Width) is the slope of H in the state and the inputs.
	Gradient []float64
	// CostGradient (Width) is that of the cost alone, without σ. Its structural
	// zeros are never written.
	CostGradient []float64
	// Jacobian and Hessian hold the entries that the stage lists.
	Jacobian, Hessian []float64

	// The remaining arrays belong to the [Riccati] recursion.
	Weight      []float64 // Width
	Factor      []float64 // Riccati.FactorSize
	RHS         []float64 // Width
	Defect      []float64 // Next
	Feed        []float64 // Width; passes from Riccati.Backward to Riccati.Forward
	Step        []float64 // Width
	CostateStep []float64 // States

	// Out takes the results that have no array of their own.
	Out []float64
	// Scratch has at least [Model.Scratch] elements, which any kernel may overwrite.
	Scratch []float64
}

// The first elements of [Frame.Input].
const (
	InputSteps = iota // N
	InputShift        // how far the horizon has been advanced
	// InputPart and InputParts make the path stage cover only one of several
	// equal parts of its step, counted from 0. Its rows are then taken at the
	// start of that part, and sums add to the cost only in part 0.
	InputPart
	InputParts
	InputData // where the data begin
)
