package kernel

// Lag is a value from some time ago. It reaches its step through a queue of states, with a place for each step to come.
type Lag struct {
	Text string
	Line int
	// Data names the data that its length depends on.
	Data []string
	// Places is the length of the queue. Its states start at Queue, shape by shape, with the farthest place first.
	Places, Queue int
	// Source is the first of Sources states. They have the mean of the value over the
	// step before and, unless it was constant, the mean of its product with a line from -1 to 1.
	Source, Sources int
	// Shapes is 1 if the delayed value is constant over a step, and 2 if it has a multiple of that line too.
	Shapes int
	// Fields is the first of the node's fields, which the methods find.
	Fields int
}

// Written is the field that weighs the model's own past in a shape.
func (l *Lag) Written(shape int) int { return l.Fields + shape }

// Kept is the field that has a shape's share of the past that a controller has kept.
func (l *Lag) Kept(shape int) int { return l.Fields + l.Shapes + shape }

// Weight is the field by which a source adds to a shape of the step that lies some places ahead.
func (l *Lag) Weight(place, shape, source int) int {
	return l.Fields + 2*l.Shapes + (place*l.Shapes+shape)*l.Sources + source
}

// FieldCount is the number of its fields.
func (l *Lag) FieldCount() int { return l.Weight(l.Places+1, 0, 0) - l.Fields }

// Surface is a table of two variables whose values are data.
type Surface struct {
	Xs, Ys []float64
	Cubic  bool
	// Values is their place in Input. The runtime copies them to Layers, followed if Cubic by their slopes in x, in y and in both.
	Values, Layers int
}
