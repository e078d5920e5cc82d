package kernel

// Grid describes a horizon whose nodes the runtime places. It is a list of
// segments. Between two of them lies a link: a step of no length, over which the states may jump.
//
// A node's time is a number plus a multiple of each boundary that can move, and so
// are its step and its span, the time that it stands for in a soft constraint.
// Below, a knob or a field is an index in Input or in a record of Node, and 0 is none.
type Grid struct {
	// Adaptive is set if the kernels are meant for a grid that follows an accuracy.
	Adaptive bool
	// Cuts are the nodes that the model lists, as fractions of the horizon.
	Cuts       []float64
	Phases     []Phase
	Boundaries []Boundary
	Marks      []Mark
	// Series has an entry for each scalar series.
	Series []SeriesUse

	// Clock is the first of the fields ClockTime to ClockSpan, for what does not move.
	Clock int
	// SegmentField has the number of a node's segment. StillField is 1 at the start of a step of
	// no length, and the field after it at its end.
	SegmentField, StillField int

	// BoundaryTimes and MarkTimes read Input and the start stage's Point, and write
	// a time for each to Out, without the shift of the horizon.
	BoundaryTimes, MarkTimes Func
}

// The fields of a clock.
const (
	ClockTime = iota
	ClockStep
	ClockSpan
	ClockFields
)

// Phase is a segment of the horizon. That of a model without phases has no name.
type Phase struct {
	Name  string
	Line  int
	Steps int
}

// Boundary is an end of a segment.
type Boundary struct {
	// Clock is the first of its fields, unless it is a constant.
	Clock int
	// Limits is the first of two knobs between which it must stay, if it depends on a param.
	Limits int
}

// Mark is a time that the model names.
type Mark struct {
	// Knob takes the number of its node.
	Knob int
	// Boundary counts from 1 if the time is one, and is otherwise 0.
	Boundary int
	// After picks the first node from the time on, and of several at that time the last.
	// Without it the node is the last up to the time, and of several the first.
	After bool
	// Exact makes the time a node. Required also demands that it lies on the horizon.
	Exact, Required bool
	// Apart keeps it from sharing its node with another such mark.
	Apart bool
	Text  string
	Line  int
	// Data names the data that the time depends on.
	Data []string
}

// SeriesUse says how a model reads a scalar series.
type SeriesUse struct {
	// Timed is set if the times of its samples become nodes.
	Timed bool
	// Weight is the field that is 1 at its samples, if a sum runs over them.
	// Single is set if that sum cannot take two samples at one time.
	Weight int
	Single bool
	// Default is the knob that is 1 while the kernels are to follow its default expression themselves.
	Default int
}
