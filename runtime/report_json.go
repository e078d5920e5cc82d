package runtime

import (
	"fmt"

	"github.com/ocpc/ocpc/runtime/internal/jsonio"
)

// jsonFormat changes only when a field changes its meaning, not when one is added.
const jsonFormat = 1

// MarshalJSON writes the object that "ocpc solve --json" prints, with names in
// the model's order and null for a number that is not finite.
func (r Report) MarshalJSON() ([]byte, error) {
	for _, p := range r.Params {
		if len(p.Values) != 1 {
			return nil, fmt.Errorf("param %s has %d values, not 1", p.Name, len(p.Values))
		}
	}
	const numberSize, restSize = 20, 2000
	columns := 1 + 2*len(r.States) + len(r.Controls) + len(r.Constraints)
	w := &jsonio.Writer{Text: make([]byte, 0, restSize+numberSize*(len(r.History)+len(r.Time)*columns))}
	w.Object("", func() {
		r.writeSummary(w)
		r.writeTrajectory(w)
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
	w.Object("params", func() {
		for _, p := range r.Params {
			w.Number(p.Name, p.Values[0])
		}
	})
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
			writeColumns(w, b.Name, []Column{{"lower", b.Lower}, {"upper", b.Upper}})
		}
	})
}

func writeColumns(w *jsonio.Writer, name string, columns []Column) {
	w.Object(name, func() {
		for _, c := range columns {
			w.Numbers(c.Name, c.Values)
		}
	})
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
