package symbolic

// Problem is a model as its author wrote it, in scalar expressions.
type Problem struct {
	Graph *Graph
	Name  string // of the file, without folder or extension
	File  string // of the file, without folder
	Doc   string // the comment that opens the file

	Horizon  Horizon
	States   []Variable
	Controls []Variable
	Params   []Variable
	Data     []Datum
	Series   []TimeSeries

	// Dynamics has an entry for each element of States, in order.
	Dynamics    []Dynamics
	Totals      []Accumulation
	Delays      []Delay
	Constraints []Constraint

	// Objective uses Data, Param, Initial, Final and Total symbols.
	Objective     Expr
	ObjectiveLine int
	Maximize      bool

	Integrator Integrator
	Substeps   int // at least 1
	// Settings are the model's defaults for the solver's options.
	Settings []Setting
	Sites    []Site

	// Moments may stand in the objective and in constraints of Boundary scope.
	Moments []Moment
	// Rates may stand wherever a control may.
	Rates []Rate
	Jumps []Jump
	// Algebraics have Control symbols. Equations has an entry for each element, in order.
	Algebraics []Variable
	Equations  []Equation
	Controlled ControlShape
	Integers   []Integer
	// Lags may stand wherever a state may.
	Lags []Lag
	// MayBeStiff lets the runtime change to an implicit integrator, which takes more kernels.
	MayBeStiff bool
	// Lets are named expressions, which results show. Their Symbols are the elements' expressions.
	Lets []Declaration
}

// ControlShape is how controls run over a step.
type ControlShape uint8

// The shapes.
const (
	AnyShape ControlShape = iota // constant on a fixed grid
	ConstantControls
	LinearControls // and continuous
)

// Horizon is the span of time and its grid.
type Horizon struct {
	Name       string
	Line       int
	Time       Expr // a Time symbol
	Start, End Expr // of Data and Param symbols
	// Shift is a Data symbol for how far a controller has moved the horizon
	// on: Time runs from Start + Shift to End + Shift.
	Shift    Expr
	Steps    int
	Discrete bool

	// Adaptive is set if the grid is to follow an accuracy, and Open if the model
	// has no steps of its own. Steps is then only a first grid.
	Adaptive, Open bool
	// MostSteps, if above Steps, is the finest grid that the delays must have room for.
	MostSteps int
	// Division may be nil in a problem that is not from a file.
	*Division
}

// Division is how a horizon is divided, if not into equal steps.
type Division struct {
	// Nodes lists the times of an uneven grid.
	Nodes []float64
	// Phases tile the horizon. Phase is a Series symbol for the number of the present one, from 0.
	Phases []Phase
	Phase  Expr
}

// Phase is a named part of the horizon.
type Phase struct {
	Name       string
	Line       int
	Start, End Expr // of Data and Param symbols
	Steps      int
}

// Moment is a running value at one time.
type Moment struct {
	Symbol Expr // an Inner symbol
	Value  Expr // of Running, Data, Param and Initial symbols
	Time   Expr // of Data symbols, or an end of the horizon or of a phase
	// After takes the value as a later phase begins.
	After bool
	Text  string
	Line  int
}

// Lag is a running symbol as it was some time before.
type Lag struct {
	Symbol Expr // a Previous symbol
	Of     Expr
	Time   Expr // of Data symbols
	// Past is its value before the horizon, of Time and Data symbols.
	Past Expr
	Text string
	Line int
}

// Rate is the derivative of a control.
type Rate struct {
	Symbol, Of Expr // Control symbols
	Text       string
}

// Jump sets a state as a phase begins.
type Jump struct {
	// Phase counts from 0, and State is a running symbol.
	Phase int
	State Expr
	// Value uses the running values at the end of the phase before. It is ignored if Free.
	Value Expr
	Free  bool
	Line  int
}

// Integer is a scalar control that takes the whole numbers from Least to Most.
type Integer struct {
	Symbol      Expr
	Least, Most int
	Dwells      []Dwell
}

// Dwell is the least time between two changes of an integer control.
type Dwell struct {
	// Value is the one that it applies to, unless it applies to All.
	All   bool
	Value int
	Time  Expr // of Data symbols
}

// Equation determines an algebraic variable.
type Equation struct {
	Residual Expr
	// Constraint is the one that it is among the relations of.
	Constraint int
}

// Declaration names a scalar, vector or matrix.
type Declaration struct {
	Name string
	Doc  string
	Line int
	// Shape is empty for a scalar, and otherwise the length or the rows and columns.
	Shape []int
	// Symbols are the elements, by rows.
	Symbols []Expr
}

// Variable is a state, control or param.
type Variable struct {
	Declaration
	// Guesses is keyed by element, from 0. A guess uses Data, Param, Time and
	// Series symbols. That of a param uses Data and other params, without cycles.
	Guesses map[int]Expr
}

// Datum is a value that is set at run time.
type Datum struct {
	Declaration
	Default []float64
}

// TimeSeries is run-time data with a value at each node.
type TimeSeries struct {
	Declaration
	// AtStart and AtEnd are Data symbols for the elements at the first and last node.
	AtStart, AtEnd []Expr
	// Default has an expression of Time and Data for each element. It is nil
	// for a scalar whose default is List, with Steps or Steps + 1 numbers.
	Default []Expr
	List    []float64
}

// Dynamics says how one scalar state starts and moves.
type Dynamics struct {
	// Rate is the derivative, or in discrete time the next value. It uses
	// Running, Data, Param and Initial symbols.
	Rate Expr
	Line int
	// AtStart and AtEnd are the state's Initial and Final symbols.
	AtStart, AtEnd Expr
	// Initial is the initial value, of Data and Param symbols, unless Free.
	Initial     Expr
	InitialLine int
	Free        bool

	// impulse is added to the state over a link.
	impulse Expr
}

// Accumulation is an integral or a sum over the horizon.
type Accumulation struct {
	Symbol Expr // a Total symbol
	Term   Expr // of Running, Data, Param and Initial symbols
	// Sum adds Term at nodes 0 to N - 1. It is always set in discrete time.
	Sum  bool
	Text string
	Line int

	// Windowed limits it to the times From to To, which are like a [Moment]'s.
	Windowed bool
	From, To Expr
	// Samples, if not Zero, is the Series symbol over whose own samples a Sum runs.
	Samples Expr
	// Extreme makes it the largest value of Term if 1, and the least if -1.
	Extreme int
	// Switches makes it the number of changes of Term, which is an integer control.
	Switches bool
}

// Delay is a scalar from one step earlier.
type Delay struct {
	Symbol Expr // a Previous symbol
	AtEnd  Expr // a Final symbol: Value at node N - 1
	Value  Expr // of Running, Data, Param and Initial symbols
	First  Expr // of Data, Param and Initial symbols
	Text   string
	Line   int

	// late takes Value at the end of that step, not at its start.
	late bool
}

// Constraint is one statement of the model, with all its scalar relations.
type Constraint struct {
	Label string
	Text  string // the statement without its label, on one line
	Line  int
	Scope Scope
	// From and To are the times of a Window, of Data symbols. From is that of an Instant.
	From, To  Expr
	Relations []Relation
	// After puts an Instant at the start of a phase, not at the end of the one before.
	After bool
}

// Scope says at which nodes a constraint holds.
type Scope uint8

// The scopes. Relations of Boundary scope use no Running symbols, and the
// others no Initial, Final or Total symbols.
const (
	Boundary  Scope = iota // once, on the ends and totals
	Path                   // at every node
	Window                 // at the nodes from From to To
	Instant                // at the node at time From
	FirstStep              // at node 0
	LastStep               // at node N - 1
)

// Relation is Left <= Right, or Left = Right if Equal.
type Relation struct {
	Left, Right Expr
	Equal       bool
	// Reversed records that the author wrote Right >= Left.
	Reversed bool
	// Element numbers the scalars of a constraint from 0. Both halves of
	// a <= x <= b have the same.
	Element int
	// Soft relations may be broken, at a cost of Weight, of Data, Series and Time symbols.
	Soft   bool
	Weight Expr

	placing
}

// Integrator is a Runge-Kutta method.
type Integrator uint8

// The integrators.
const (
	RK4 Integrator = iota
	Heun
	Euler
	Radau
	Gauss
	ImplicitEuler
)

// Setting is a default for one of the solver's options, such as max_iter = 50.
type Setting struct {
	Name, Value string
	Line        int
}

// Site is a piece of the model's text that may have to be blamed for a failed solve.
type Site struct {
	Text  string // such as "sqrt(0.5 - t)"
	Line  int
	Value Expr
	// Operands are the one or two arguments of an operation that can overflow
	// or leave its domain. A Kink has one, whose sign picks the branch.
	Operands []Expr
	// OperandTexts are the operands as written. A Kink has none.
	OperandTexts []string
	Kink         bool

	// width is the knob that smooths it.
	width int
}
