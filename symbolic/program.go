package symbolic

// Array is one of the arrays that programs read and write. The runtime's
// kernel.Frame has a field of the same name for each, and describes it.
type Array uint8

// The arrays.
const (
	ArrayInput Array = iota
	ArrayNode
	ArrayShared
	ArrayTimed
	ArrayLimit
	ArrayPoint
	ArrayNext
	ArrayCost
	ArrayTape
	ArrayCostWeight
	ArrayCostate
	ArrayMultiplier
	ArrayGradient
	ArrayCostGradient
	ArrayJacobian
	ArrayHessian
	ArrayWeight
	ArrayFactor
	ArrayRHS
	ArrayDefect
	ArrayFeed
	ArrayStep
	ArrayCostateStep
	ArrayOut

	// ArrayCount is the number of arrays.
	ArrayCount
)

var arrayNames = [ArrayCount]string{
	"Input", "Node", "Shared", "Timed", "Limit", "Point", "Next", "Cost", "Tape", "CostWeight",
	"Costate", "Multiplier", "Gradient", "CostGradient", "Jacobian", "Hessian",
	"Weight", "Factor", "RHS", "Defect", "Feed", "Step", "CostateStep", "Out",
}

// String returns the name of the array's field.
func (a Array) String() string { return arrayNames[a] }

// Slot is an element of an array, counted from the start of a node's record.
// An index past the stride reaches into the next node's record.
type Slot struct {
	Array Array
	Index int
}

// Load returns the value in a slot.
func (g *Graph) Load(slot Slot) Expr {
	kind := State
	switch slot.Array {
	case ArrayInput, ArrayShared:
		kind = Data
	case ArrayNode, ArrayTimed:
		kind = Series
	default:
	}
	return g.intern(node{op: OpLoad, bits: uint64(slot.Array)<<32 | uint64(slot.Index)}, facts{uses: kind})
}

// Slot returns what an [OpLoad] node reads.
func (g *Graph) Slot(e Expr) Slot {
	bits := g.nodes[e].bits
	return Slot{Array(bits >> 32), int(uint32(bits))}
}

// Store writes a number to a slot.
type Store struct {
	Slot  Slot
	Value Expr
	// Note says what the value is, in the model's names. It may be empty.
	Note string
}

// Order is the order in which a program must visit the nodes.
type Order uint8

// The orders.
const (
	AnyOrder Order = iota // the nodes are independent
	Forwards
	Backwards
)

// Program is straight-line code that runs once for each node of a stage. Its
// leaves are constants and loads. It never reads a slot that it writes at the
// same node, so loads and stores may be reordered freely.
type Program struct {
	Order Order
	// Strides is the length of a node's record in each array; 0 where all nodes share one.
	Strides [ArrayCount]int
	Stores  []Store
	// Notes names loaded values in the model's terms.
	Notes map[Slot]string
}

// Values returns what the program stores, in order.
func (p *Program) Values() []Expr {
	values := make([]Expr, len(p.Stores))
	for i, store := range p.Stores {
		values[i] = store.Value
	}
	return values
}
