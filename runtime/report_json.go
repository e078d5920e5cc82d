package runtime

import (
	"fmt"
	"slices"

	"github.com/ocpc/ocpc/runtime/internal/jsonio"
)

// jsonFormat changes only when a field changes its meaning, not when one is added.
const jsonFormat = 1

// MarshalJSON writes the object that "ocpc solve --json" prints, with names in
// the model's order and null for a number that is not finite.
func (r Report) MarshalJSON() ([]byte, error) {
	for _, p := range slices.Concat(r.Params, r.WholeLets, r.Data) {
		if len(p.Values) != 1 {
			return nil, fmt.Errorf("%s has %d values, not 1", p.Name, len(p.Values))
		}
	}
	const numberSize, restSize = 20, 2000
	columns := 1 + 2*len(r.States) + len(r.Controls) + len(r.Lets) + len(r.Series) + len(r.Constraints)
	w := &jsonio.Writer{Text: make([]byte, 0, restSize+numberSize*(len(r.History)+len(r.Time)*columns))}
	w.Object("", func() {
		r.writeSummary(w)
		r.writeTrajectory(w)
		r.writeNames(w)
		w.Array("constraints", func() {
			for _, c := range r.Constraints {
				w.Object("", func() { c.write(w) })
			}
		})
	})
	return w.Text, nil
}

func (r Report) writeSummary(w *jsonio.Writer) {
	w.Int("format", jsonFormat)
	w.String("model", r.Model)
	w.String("status", string(r.Status))
	w.Bool("usable", r.Usable)
	w.String("method", string(r.Method))
	w.String("message", r.Message)
	w.Number("objective", r.Objective)
	w.Number("violation", r.Violation)
	w.Int("iterations", r.Iterations)
	w.Int("evaluations", r.Evaluations)
	w.Number("seconds", r.Elapsed.Seconds())
	w.Array("warnings", func() {
		for _, warning := range r.Warnings {
			w.String("", warning)
		}
	})
	if r.Accuracy != nil {
		w.Object("accuracy", func() { r.Accuracy.write(w) })
	}
	if relaxed := r.Relaxation; relaxed != nil {
		w.Object("relaxation", func() {
			w.Number("objective", relaxed.Objective)
			w.Number("gap", relaxed.Gap)
			w.Bool("bound", relaxed.Bound)
		})
	}
	if optima := r.Optima; optima != nil {
		w.Object("optima", func() {
			w.Int("starts", optima.Starts)
			w.Int("agreed", optima.Agreed)
			w.Numbers("others", optima.Others)
		})
	}
	if loop := r.Loop; loop != nil {
		w.Object("loop", func() {
			w.Number("period", loop.Period)
			w.Int("solves", loop.Solves)
			w.Bool("arrived", loop.Arrived)
			w.Number("slowest", loop.Slowest.Seconds())
		})
	}
	w.Object("params", func() { writeNumbers(w, r.Params) })
	w.Numbers("history", r.History)
}

func (r Report) writeTrajectory(w *jsonio.Writer) {
	w.String("clock", r.Clock)
	w.Numbers("time", r.Time)
	writeColumns(w, "states", r.States)
	writeColumns(w, "controls", r.Controls)
	if len(r.ControlEnds) > 0 {
		writeColumns(w, "control_ends", r.ControlEnds)
	}
	if len(r.Algebraics) > 0 {
		writeColumns(w, "algebraics", r.Algebraics)
	}
	if len(r.Phases) > 0 {
		w.Array("phases", func() {
			for _, p := range r.Phases {
				w.Object("", func() { p.write(w) })
			}
		})
	}
	writeColumns(w, "costates", r.Costates)
	w.Object("bounds", func() {
		for _, b := range r.Bounds {
			w.Object(b.Name, func() { b.write(w) })
		}
	})
}

// writeNames writes those of the lets, data and series that the model has.
func (r Report) writeNames(w *jsonio.Writer) {
	if len(r.Lets)+len(r.WholeLets) > 0 {
		w.Object("lets", func() {
			writeLists(w, r.Lets)
			writeNumbers(w, r.WholeLets)
		})
	}
	if len(r.Data) > 0 {
		w.Object("data", func() { writeNumbers(w, r.Data) })
	}
	if len(r.Series) > 0 {
		writeColumns(w, "series", r.Series)
	}
	if len(r.Samples) > 0 {
		w.Object("samples", func() {
			for _, s := range r.Samples {
				writeColumns(w, s.Name, []Column{{"time", s.Time}, {"values", s.Values}})
			}
		})
	}
	if len(r.Fitted) > 0 {
		writeColumns(w, "fitted", r.Fitted)
	}
}

func writeColumns(w *jsonio.Writer, name string, columns []Column) {
	w.Object(name, func() { writeLists(w, columns) })
}

func writeLists(w *jsonio.Writer, columns []Column) {
	for _, c := range columns {
		w.Numbers(c.Name, c.Values)
	}
}

func writeNumbers(w *jsonio.Writer, columns []Column) {
	for _, c := range columns {
		w.Number(c.Name, c.Values[0])
	}
}

func (b *Bound) write(w *jsonio.Writer) {
	w.Numbers("lower", b.Lower)
	w.Numbers("upper", b.Upper)
	if len(b.Once) > 0 {
		w.Array("once", func() {
			for _, node := range b.Once {
				w.Int("", node)
			}
		})
	}
}

func (a *Accuracy) write(w *jsonio.Writer) {
	w.Number("objective_error", a.ObjectiveError)
	w.Number("state_error", a.StateError)
	w.String("state", a.State)
	w.Number("violation", a.Violation)
	w.String("constraint", a.Constraint)
	w.Number("time", a.Time)
	w.Bool("restarted", a.Restarted)
	w.String("advice", a.Advice)
	if a.Target != 0 {
		w.Number("target", a.Target)
	}
	if a.ControlGain != 0 {
		w.Number("control_gain", a.ControlGain)
	}
}

func (p *Phase) write(w *jsonio.Writer) {
	w.String("name", p.Name)
	w.Number("start", p.Start)
	w.Number("end", p.End)
	w.Int("first_node", p.FirstNode)
	w.Int("last_node", p.LastNode)
}

func (c *ConstraintReport) write(w *jsonio.Writer) {
	w.String("label", c.Label)
	w.String("text", c.Text)
	w.Int("line", c.Line)
	w.Int("element", c.Element)
	w.Bool("soft", c.Soft)
	w.Number("violation", c.Violation)
	w.Number("time", c.Time)
	w.Numbers("multipliers", c.Multipliers)
}
