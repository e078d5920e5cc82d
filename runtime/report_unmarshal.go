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
	Usable      bool                           `json:"usable"`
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
	Lets        jsonio.Members[letJSON]        `json:"lets"`
	Data        jsonio.Members[jsonio.Number]  `json:"data"`
	Series      jsonio.Members[jsonio.Numbers] `json:"series"`
	Samples     jsonio.Members[samplesJSON]    `json:"samples"`
	Fitted      jsonio.Members[jsonio.Numbers] `json:"fitted"`
	Loop        *loopJSON                      `json:"loop"`
}

// letJSON is a list by nodes, or one number for the whole horizon.
type letJSON struct {
	byNode jsonio.Numbers
	whole  *jsonio.Number
}

func (l *letJSON) UnmarshalJSON(text []byte) error {
	if text[0] == '[' {
		return l.byNode.UnmarshalJSON(text)
	}
	l.whole = new(jsonio.Number)
	return l.whole.UnmarshalJSON(text)
}

type samplesJSON struct {
	Time   jsonio.Numbers `json:"time"`
	Values jsonio.Numbers `json:"values"`
}

type loopJSON struct {
	Period  float64 `json:"period"`
	Solves  int     `json:"solves"`
	Arrived bool    `json:"arrived"`
	Slowest float64 `json:"slowest"`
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
	Once  []int          `json:"once"`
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
			Status: in.Status, Usable: in.Usable || in.Status.Solved(), Method: in.Method, Message: in.Message,
			Objective: float64(in.Objective), Violation: float64(in.Violation),
			Iterations: in.Iterations, Evaluations: in.Evaluations,
			Elapsed: duration(in.Seconds), History: in.History,
		},
		Model: in.Model, Clock: in.Clock, Time: in.Time, Warnings: append([]string(nil), in.Warnings...),
		States: columnsFromJSON(in.States), Controls: columnsFromJSON(in.Controls), Costates: columnsFromJSON(in.Costates),
		ControlEnds: columnsFromJSON(in.ControlEnds), Algebraics: columnsFromJSON(in.Algebraics), Optima: in.Optima,
		Params: numbersFromJSON(in.Params),
	}
	r.readNames(&in)
	if l := in.Loop; l != nil {
		r.Loop = &Loop{l.Period, l.Solves, l.Arrived, duration(l.Slowest)}
	}
	if x := in.Relaxation; x != nil {
		r.Relaxation = &Relaxation{float64(x.Objective), float64(x.Gap), x.Bound}
	}
	for _, p := range in.Phases {
		r.Phases = append(r.Phases, Phase{p.Name, float64(p.Start), float64(p.End), p.FirstNode, p.LastNode})
	}
	for _, b := range in.Bounds {
		r.Bounds = append(r.Bounds, Bound{b.Name, unlimited(b.Value.Lower, -1), unlimited(b.Value.Upper, 1), b.Value.Once})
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

func (r *Report) readNames(in *reportJSON) {
	r.Data, r.Series, r.Fitted = numbersFromJSON(in.Data), columnsFromJSON(in.Series), columnsFromJSON(in.Fitted)
	for _, let := range in.Lets {
		if whole := let.Value.whole; whole != nil {
			r.WholeLets = append(r.WholeLets, Column{let.Name, []float64{float64(*whole)}})
		} else {
			r.Lets = append(r.Lets, Column{let.Name, let.Value.byNode})
		}
	}
	for _, s := range in.Samples {
		r.Samples = append(r.Samples, Samples{s.Name, s.Value.Time, s.Value.Values})
	}
}

func duration(seconds float64) time.Duration {
	return time.Duration(math.Round(seconds * float64(time.Second)))
}

func numbersFromJSON(in jsonio.Members[jsonio.Number]) (columns []Column) {
	for _, m := range in {
		columns = append(columns, Column{m.Name, []float64{float64(m.Value)}})
	}
	return columns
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
