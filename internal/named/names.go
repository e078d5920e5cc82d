package named

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/runtime/kernel"
	"github.com/ocpc/ocpc/runtime/spelling"
)

// Kind says what a name stands for.
type Kind string

// The kinds. The costate of x is named costate(x), and a control u as each step ends is end(u).
const (
	Time       Kind = "time"
	State      Kind = "state"
	Control    Kind = "control"
	Algebraic  Kind = "algebraic variable"
	Param      Kind = "param"
	Let        Kind = "let"
	WholeLet   Kind = "let of the whole horizon"
	Datum      Kind = "datum"
	Series     Kind = "series"
	Costate    Kind = "costate"
	ControlEnd Kind = "control's end"
)

// Quantity is a variable of the model, or an element of one. Its offset counts the scalars of its kind.
type Quantity struct {
	kernel.Variable
	Kind Kind
	// overSteps marks a let that uses a control.
	overSteps bool
	// firstScalar is the name of its first column in a report.
	firstScalar string
}

// HasRows reports whether the quantity changes along the horizon.
func (q *Quantity) HasRows() bool { return q.Kind != Param && q.Kind != WholeLet && q.Kind != Datum }

// Rows is how many values each element has on a grid.
func (q *Quantity) Rows(steps int) int {
	switch {
	case !q.HasRows():
		return 1
	case q.Kind == Control || q.Kind == ControlEnd || q.overSteps:
		return steps
	}
	return steps + 1
}

// Quantities lists a model's whole variables.
func Quantities(model *kernel.Model) []Quantity {
	var all []Quantity
	add := func(kind Kind, format string, variables ...kernel.Variable) {
		for i, v := range variables {
			if !strings.HasPrefix(v.Name, kernel.Fitted) {
				q := Quantity{Variable: v, Kind: kind, overSteps: kind == Let && model.LetNeedsControl[i], firstScalar: v.ScalarNames()[0]}
				q.Name = fmt.Sprintf(format, v.Name)
				all = append(all, q)
			}
		}
	}
	add(Time, "%s", kernel.Variable{Name: model.Clock})
	add(State, "%s", model.States...)
	add(Control, "%s", model.Controls...)
	add(Algebraic, "%s", model.Algebraics...)
	add(Param, "%s", model.Params...)
	add(Let, "%s", model.Lets...)
	add(WholeLet, "%s", model.WholeLets...)
	add(Datum, "%s", model.Data...)
	add(Series, "%s", model.Series...)
	add(Costate, "costate(%s)", model.States...)
	add(ControlEnd, "end(%s)", model.Controls...)
	return all
}

// index finds the whole variables and their elements.
type index struct {
	whole  []Quantity
	byName map[string]*Quantity
}

func newIndex(model *kernel.Model) *index {
	x := &index{whole: Quantities(model), byName: map[string]*Quantity{}}
	for i := range x.whole {
		q := &x.whole[i]
		x.byName[q.Name] = q
		for j, name := range q.ScalarNames() {
			if len(q.Shape) > 0 {
				x.byName[name] = &Quantity{Variable: kernel.Variable{Name: name, Offset: q.Offset + j}, Kind: q.Kind, overSteps: q.overSteps}
			}
		}
	}
	return x
}

// find returns the quantity of a name, which must be of one of the kinds if any are given, or else why there is none.
func (x *index) find(name string, kinds ...Kind) (*Quantity, string) {
	if q := x.byName[name]; q != nil && (len(kinds) == 0 || slices.Contains(kinds, q.Kind)) {
		return q, ""
	}
	var names []string
	for _, q := range x.whole {
		if slices.Contains(kinds, q.Kind) || len(kinds) == 0 && q.Kind != Costate && q.Kind != ControlEnd {
			names = append(names, q.Name)
		}
	}
	base, _, _ := strings.Cut(name, "[")
	meant, isNear := spelling.Likeliest(base, names)
	switch q := x.byName[base]; {
	case q != nil && len(kinds) > 0 && !slices.Contains(kinds, q.Kind):
		return nil, fmt.Sprintf("is the model's %s, which cannot be given here; %s", q.Kind, listing(names))
	case q != nil && len(q.Shape) == 0:
		return nil, "there is no such element; " + base + " has none"
	case q != nil:
		elements := q.ScalarNames()
		return nil, fmt.Sprintf("there is no such element; they are %s to %s", elements[0], elements[len(elements)-1])
	case isNear:
		return nil, "the model has no such name; did you mean " + meant + "?"
	}
	return nil, "the model has no such name; " + listing(names)
}

func listing(names []string) string {
	const most = 12
	switch {
	case len(names) == 0:
		return "it declares nothing that can be"
	case len(names) > most:
		names = append(names[:most:most], "and more")
	}
	return "there are " + strings.Join(names, ", ")
}
