package runtime

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/ocpc/ocpc/runtime/internal/jsonnum"
)

// jsonFormat changes only when a field changes its meaning, not when one is added.
const jsonFormat = 1

type reportJSON struct {
	Format      int                    `json:"format"`
	Model       string                 `json:"model"`
	Status      Status                 `json:"status"`
	Method      Method                 `json:"method"`
	Message     string                 `json:"message"`
	Objective   jsonnum.Number         `json:"objective"`
	Violation   jsonnum.Number         `json:"violation"`
	Iterations  int                    `json:"iterations"`
	Evaluations int                    `json:"evaluations"`
	Seconds     float64                `json:"seconds"`
	Warnings    []string               `json:"warnings"`
	Accuracy    *accuracyJSON          `json:"accuracy,omitempty"`
	Params      object[jsonnum.Number] `json:"params"`
	History     jsonnum.List           `json:"history"`
	Clock       string                 `json:"clock"`
	Time        jsonnum.List           `json:"time"`
	States      object[jsonnum.List]   `json:"states"`
	Controls    object[jsonnum.List]   `json:"controls"`
	Costates    object[jsonnum.List]   `json:"costates"`
	Bounds      object[boundJSON]      `json:"bounds"`
	Constraints []constraintJSON       `json:"constraints"`
}

type accuracyJSON struct {
	ObjectiveError jsonnum.Number `json:"objective_error"`
	StateError     jsonnum.Number `json:"state_error"`
	State          string         `json:"state"`
	Violation      jsonnum.Number `json:"violation"`
	Constraint     string         `json:"constraint"`
	Time           jsonnum.Number `json:"time"`
	Restarted      bool           `json:"restarted"`
	Advice         string         `json:"advice"`
}

type boundJSON struct {
	Lower jsonnum.List `json:"lower"`
	Upper jsonnum.List `json:"upper"`
}

type constraintJSON struct {
	Label       string         `json:"label"`
	Text        string         `json:"text"`
	Line        int            `json:"line"`
	Element     int            `json:"element,omitempty"`
	Soft        bool           `json:"soft,omitempty"`
	Violation   jsonnum.Number `json:"violation"`
	Time        jsonnum.Number `json:"time"`
	Multipliers jsonnum.List   `json:"multipliers"`
}

// MarshalJSON writes the object that "ocpc solve --json" prints, with names in
// the model's order and null for a number that is not finite.
func (r Report) MarshalJSON() ([]byte, error) {
	out := reportJSON{
		Format: jsonFormat, Model: r.Model, Status: r.Status, Method: r.Method, Message: r.Message,
		Objective: jsonnum.Number(r.Objective), Violation: jsonnum.Number(r.Violation),
		Iterations: r.Iterations, Evaluations: r.Evaluations, Seconds: r.Elapsed.Seconds(),
		Warnings: append([]string{}, r.Warnings...), History: r.History, Clock: r.Clock, Time: r.Time,
		States: columnsToJSON(r.States), Controls: columnsToJSON(r.Controls), Costates: columnsToJSON(r.Costates),
		Constraints: make([]constraintJSON, len(r.Constraints)),
	}
	for _, p := range r.Params {
		if len(p.Values) != 1 {
			return nil, fmt.Errorf("param %s has %d values, not 1", p.Name, len(p.Values))
		}
		out.Params.add(p.Name, jsonnum.Number(p.Values[0]))
	}
	for _, b := range r.Bounds {
		out.Bounds.add(b.Name, boundJSON{b.Lower, b.Upper})
	}
	for i, c := range r.Constraints {
		out.Constraints[i] = constraintJSON{
			c.Label, c.Text, c.Line, c.Element, c.Soft, jsonnum.Number(c.Violation), jsonnum.Number(c.Time), c.Multipliers,
		}
	}
	if a := r.Accuracy; a != nil {
		out.Accuracy = &accuracyJSON{
			jsonnum.Number(a.ObjectiveError), jsonnum.Number(a.StateError), a.State,
			jsonnum.Number(a.Violation), a.Constraint, jsonnum.Number(a.Time), a.Restarted, a.Advice,
		}
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false) // constraints are full of < and >
	err := encoder.Encode(&out)
	return bytes.TrimSpace(text.Bytes()), err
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
	}
	for _, p := range in.Params {
		r.Params = append(r.Params, Column{p.name, []float64{float64(p.value)}})
	}
	for _, b := range in.Bounds {
		r.Bounds = append(r.Bounds, Bound{b.name, unlimited(b.value.Lower, -1), unlimited(b.value.Upper, 1)})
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
		}
	}
	return nil
}

func columnsToJSON(columns []Column) (out object[jsonnum.List]) {
	for _, c := range columns {
		out.add(c.Name, c.Values)
	}
	return out
}

func columnsFromJSON(in object[jsonnum.List]) (columns []Column) {
	for _, m := range in {
		columns = append(columns, Column{m.name, m.value})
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

// object is a JSON object that keeps the order of its members, as a map would not.
type object[T any] []member[T]

type member[T any] struct {
	name  string
	value T
}

func (o *object[T]) add(name string, value T) { *o = append(*o, member[T]{name, value}) }

func (o *object[T]) MarshalJSON() ([]byte, error) {
	text := bytes.NewBufferString("{")
	encoder := json.NewEncoder(text)
	for i, m := range *o {
		if i > 0 {
			text.WriteByte(',')
		}
		if err := encoder.Encode(m.name); err != nil {
			return nil, err
		}
		text.WriteByte(':')
		if err := encoder.Encode(m.value); err != nil {
			return nil, err
		}
	}
	text.WriteByte('}')
	return text.Bytes(), nil
}

func (o *object[T]) UnmarshalJSON(text []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	if open, err := decoder.Token(); err != nil || open != nil && open != json.Delim('{') {
		return errors.New("states, controls, costates, params and bounds must be objects keyed by name")
	}
	for decoder.More() {
		key, err := decoder.Token()
		if err != nil {
			return err
		}
		var value T
		if err := decoder.Decode(&value); err != nil {
			return fmt.Errorf("%v: %w", key, err)
		}
		o.add(fmt.Sprint(key), value)
	}
	return nil
}
