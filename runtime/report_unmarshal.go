package runtime

import (
	"encoding/json"
	"fmt"
	"math"
	"time"

	"github.com/ocpc/ocpc/runtime/internal/jsonio"
)

type reportJSON struct {
	Format      int                            `json:"format"`
	Model       string                         `json:"model"`
	Status      Status                         `json:"status"`
	Method      Method                         `json:"method"`
	Message     string                         `json:"message"`
	Objective   jsonio.Number                  `json:"objective"`
	Violation   jsonio.Number                  `json:"violation"`
	Iterations  int                            `json:"iterations"`
	Evaluations int                            `json:"evaluations"`
	Seconds     float64                        `json:"seconds"`
	Warnings    []string                       `json:"warnings"`
	Accuracy    *accuracyJSON                  `json:"accuracy"`
	Optima      *Optima                        `json:"optima"`
	Relaxation  *relaxationJSON                `json:"relaxation"`
	Params      jsonio.Members[jsonio.Number]  `json:"params"`
	History     jsonio.Numbers                 `json:"history"`
	Clock       string                         `json:"clock"`
	Time        jsonio.Numbers                 `json:"time"`
	States      jsonio.Members[jsonio.Numbers] `json:"states"`
	Controls    jsonio.Members[jsonio.Numbers] `json:"controls"`
	Costates    jsonio.Members[jsonio.Numbers] `json:"costates"`
	ControlEnds jsonio.Members[jsonio.Numbers] `json:"control_ends"`
	Algebraics  jsonio.Members[jsonio.Numbers] `json:"algebraics"`
	Phases      []phaseJSON                    `json:"phases"`
	Bounds      jsonio.Members[boundJSON]      `json:"bounds"`
	Constraints []constraintJSON               `json:"constraints"`
}

type accuracyJSON struct {
	ObjectiveError jsonio.Number `json:"objective_error"`
	StateError     jsonio.Number `json:"state_error"`
	State          string        `json:"state"`
	Violation      jsonio.Number `json:"violation"`
	Constraint     string        `json:"constraint"`
	Time           jsonio.Number `json:"time"`
	Restarted      bool          `json:"restarted"`
	Advice         string        `json:"advice"`
	Target         float64       `json:"target"`
	ControlGain    jsonio.Number `json:"control_gain"`
}

type relaxationJSON struct {
	Objective jsonio.Number `json:"objective"`
	Gap       jsonio.Number `json:"gap"`
	Bound     bool          `json:"bound"`
}

type phaseJSON struct {
	Name      string        `json:"name"`
	Start     jsonio.Number `json:"start"`
	End       jsonio.Number `json:"end"`
	FirstNode int           `json:"first_node"`
	LastNode  int           `json:"last_node"`
}

type boundJSON struct {
	Lower jsonio.Numbers `json:"lower"`
	Upper jsonio.Numbers `json:"upper"`
}

type constraintJSON struct {
	Label       string         `json:"label"`
	Text        string         `json:"text"`
	Line        int            `json:"line"`
	Element     int            `json:"element"`
	Soft        bool           `json:"soft"`
	Violation   jsonio.Number  `json:"violation"`
	Time        jsonio.Number  `json:"time"`
	Multipliers jsonio.Numbers `json:"multipliers"`
}

// UnmarshalJSON reads what MarshalJSON wrote. A null becomes NaN, or no limit in
// a bound. Fields that are missing stay empty, and unknown ones are skipped.
func (r *Report) UnmarshalJSON(text []byte) error {
	var in reportJSON
	if err := json.Unmarshal(text, &in); err != nil {
		return err
	}
	if in.Format > jsonFormat {
		return fmt.Errorf("the result has format %d, and this version of ocpc reads up to %d; update ocpc", in.Format, jsonFormat)
	}
	*r = Report{
		Result: Result{
			Status: in.Status, Method: in.Method, Message: in.Message,
			Objective: float64(in.Objective), Violation: float64(in.Violation),
			Iterations: in.Iterations, Evaluations: in.Evaluations,
			Elapsed: time.Duration(math.Round(in.Seconds * float64(time.Second))), History: in.History,
		},
		Model: in.Model, Clock: in.Clock, Time: in.Time, Warnings: append([]string(nil), in.Warnings...),
		States: columnsFromJSON(in.States), Controls: columnsFromJSON(in.Controls), Costates: columnsFromJSON(in.Costates),
		ControlEnds: columnsFromJSON(in.ControlEnds), Algebraics: columnsFromJSON(in.Algebraics), Optima: in.Optima,
	}
	if x := in.Relaxation; x != nil {
		r.Relaxation = &Relaxation{float64(x.Objective), float64(x.Gap), x.Bound}
	}
	for _, p := range in.Phases {
		r.Phases = append(r.Phases, Phase{p.Name, float64(p.Start), float64(p.End), p.FirstNode, p.LastNode})
	}
	for _, p := range in.Params {
		r.Params = append(r.Params, Column{p.Name, []float64{float64(p.Value)}})
	}
	for _, b := range in.Bounds {
		r.Bounds = append(r.Bounds, Bound{b.Name, unlimited(b.Value.Lower, -1), unlimited(b.Value.Upper, 1)})
	}
	for _, c := range in.Constraints {
		r.Constraints = append(r.Constraints, ConstraintReport{
			c.Label, c.Text, c.Line, c.Element, c.Soft, float64(c.Violation), float64(c.Time), c.Multipliers,
		})
	}
	if a := in.Accuracy; a != nil {
		r.Accuracy = &Accuracy{
			ObjectiveError: float64(a.ObjectiveError), StateError: float64(a.StateError), State: a.State,
			Violation: float64(a.Violation), Constraint: a.Constraint, Time: float64(a.Time), Restarted: a.Restarted, Advice: a.Advice,
			Target: a.Target, ControlGain: float64(a.ControlGain),
		}
	}
	return nil
}

func columnsFromJSON(in jsonio.Members[jsonio.Numbers]) (columns []Column) {
	for _, m := range in {
		columns = append(columns, Column{m.Name, m.Value})
	}
	return columns
}

// unlimited turns the NaNs that null was read as into infinities of a sign.
func unlimited(limits []float64, sign int) []float64 {
	for i, limit := range limits {
		if math.IsNaN(limit) {
			limits[i] = math.Inf(sign)
		}
	}
	return limits
}
