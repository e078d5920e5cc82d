// Package pick finds the names that --panels and --csv-add ask for, in a model before it is solved and in a result.
package pick

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/kernel"
	"github.com/ocpc/ocpc/runtime/spelling"
)

// kinds are the words that stand for all the names of a kind, unless the model has that name itself.
var kinds = [...]string{"states", "algebraics", "controls", "params", "lets", "series", "data"}

// Names has the scalars of each kind.
type Names [len(kinds)][]string

// InModel returns the names that a model's results will have.
func InModel(m *kernel.Model) (names Names) {
	for i, variables := range [...][]kernel.Variable{m.States, m.Algebraics, m.Controls, m.Params, slices.Concat(m.Lets, m.WholeLets), m.Series, m.Data} {
		for _, v := range variables {
			if !strings.HasPrefix(v.Name, kernel.Fitted) && v.Size() <= kernel.LargestShown {
				names[i] = append(names[i], v.ScalarNames()...)
			}
		}
	}
	return names
}

func byKind(r *runtime.Report) [len(kinds)][]runtime.Column {
	return [...][]runtime.Column{r.States, r.Algebraics, r.Controls, r.Params, slices.Concat(r.Lets, r.WholeLets), r.Series, r.Data}
}

// InReport returns the names that a result has.
func InReport(r *runtime.Report) (names Names) {
	for i, columns := range byKind(r) {
		names[i] = Scalars(columns)
	}
	return names
}

// Scalars returns the names of some columns.
func Scalars(columns []runtime.Column) (names []string) {
	for _, c := range columns {
		names = append(names, c.Name)
	}
	return names
}

// Columns returns a result's columns for some scalars. One that it lacks has no values.
func Columns(r *runtime.Report, scalars []string) []runtime.Column {
	if len(scalars) == 0 {
		return nil
	}
	all, values := byKind(r), map[string][]float64{}
	for _, c := range slices.Concat(all[:]...) {
		values[c.Name] = c.Values
	}
	columns := make([]runtime.Column, len(scalars))
	for i, name := range scalars {
		columns[i] = runtime.Column{Name: name, Values: values[name]}
	}
	return columns
}

// split cuts lists at the commas that are outside brackets.
func split(lists []string) (items []string) {
	for _, list := range lists {
		inside := false
		items = append(items, strings.FieldsFunc(strings.Join(strings.Fields(list), ""), func(r rune) bool {
			inside = r == '[' || inside && r != ']'
			return r == ',' && !inside
		})...)
	}
	return items
}

// All returns the scalars in lists of names.
func (n *Names) All(lists []string) ([]string, error) { return n.findEach(split(lists)) }

func (n *Names) findEach(names []string) (all []string, err error) {
	for _, name := range names {
		scalars, err := n.find(name)
		if err != nil {
			return nil, err
		}
		all = append(all, scalars...)
	}
	return all, nil
}

// find takes a name, an element such as x[2], a range such as x[2..4], or a kind.
func (n *Names) find(name string) ([]string, error) {
	base, index, isIndexed := strings.Cut(name, "[")
	var elements, known []string
	for _, scalar := range slices.Concat(n[:]...) {
		own, _, _ := strings.Cut(scalar, "[")
		if known = append(known, own); own == base {
			elements = append(elements, scalar)
		}
	}
	from, to, _ := strings.Cut(strings.TrimSuffix(index, "]"), "..")
	first, _ := strconv.Atoi(from)
	last, _ := strconv.Atoi(to)
	switch kind := slices.Index(kinds[:], name); {
	case elements == nil && kind >= 0 && n[kind] == nil:
		return nil, fmt.Errorf("there are no %s", name)
	case elements == nil && kind >= 0:
		return n[kind], nil
	case elements == nil:
		return nil, unknown(base, slices.Compact(known))
	case !isIndexed:
		return elements, nil
	case slices.Contains(elements, name):
		return []string{name}, nil
	case elements[0] == base:
		return nil, fmt.Errorf("there is no %s; %s is a single number", name, base)
	case 1 <= first && first <= last && last <= len(elements):
		return elements[first-1 : last], nil
	}
	return nil, fmt.Errorf("there is no %s; the elements are %s to %s", name, elements[0], elements[len(elements)-1])
}

func unknown(name string, known []string) error {
	if meant, ok := spelling.Likeliest(name, slices.Concat(known, kinds[:])); ok {
		return fmt.Errorf("there is no %q; did you mean %s?", name, meant)
	}
	const most = 12
	if len(known) > most {
		known = append(known[:most], "...")
	}
	return fmt.Errorf("there is no %q among the names in the result: %s", name, strings.Join(known, ", "))
}

// Panel is what one item of --panels asks for.
type Panel struct {
	// Scalars are drawn against Across, or against the time if that is empty.
	Scalars []string
	Across  string
	// Together keeps them in one pair of axes.
	Together bool
}

// Panels reads lists of a name, names joined by +, or across:up.
func (n *Names) Panels(lists []string, clock string) (panels []Panel, err error) {
	for _, item := range split(lists) {
		across, up, isPair := strings.Cut(item, ":")
		if !isPair {
			across, up = clock, item
		}
		panel := Panel{Together: isPair || strings.Contains(up, "+")}
		if panel.Scalars, err = n.findEach(strings.Split(up, "+")); err != nil {
			return nil, err
		}
		if across != clock {
			scalars, err := n.find(across)
			if err != nil {
				return nil, err
			} else if len(scalars) > 1 {
				return nil, fmt.Errorf("%s has %d elements, and the one across must be a scalar, as in %s:%s", across, len(scalars), scalars[0], scalars[1])
			}
			panel.Across = scalars[0]
		}
		panels = append(panels, panel)
	}
	return panels, nil
}
