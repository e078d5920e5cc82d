// Package data turns flags, CSV files and a batch's rows into values of a
// model's run-time data, and gives them to a solver.
package data

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/ocpc/ocpc/runtime/cli/internal/table"
	"github.com/ocpc/ocpc/runtime/kernel"
	"github.com/ocpc/ocpc/runtime/spelling"
)

// target is what a name sets: a whole variable, or one element as a scalar of its own.
type target struct {
	kernel.Variable
	series bool
}

func (t *target) overlaps(other *target) bool {
	return t.series == other.series && t.Offset < other.Offset+other.Size() && other.Offset < t.Offset+t.Size()
}

// Catalog looks up a model's data by name. Goroutines can share one.
type Catalog struct {
	model  *kernel.Model
	names  []string // of whole variables
	exact  map[string]*target
	folded map[string][]*target
	// others says what the model's other names are.
	others   map[string]string
	mappings []mapping
	// kind is what its names are, for messages.
	kind     string
	unknowns *Unknowns
}

// NewCatalog indexes a model's data and series.
func NewCatalog(model *kernel.Model) *Catalog {
	c := &Catalog{model: model, kind: "data", exact: map[string]*target{}, folded: map[string][]*target{}, others: map[string]string{}}
	for i, v := range slices.Concat(model.Data, model.Series) {
		series := i >= len(model.Data)
		c.names = append(c.names, v.Name)
		c.add(&target{v, series})
		if len(v.Shape) > 0 {
			for j, name := range v.ScalarNames() {
				c.add(&target{kernel.Variable{Name: name, Offset: v.Offset + j}, series})
			}
		}
	}
	for kind, variables := range map[string][]kernel.Variable{
		"a state": model.States, "a control": model.Controls, "a param": model.Params, "the time": {{Name: model.Clock}},
	} {
		for _, v := range variables {
			c.others[v.Name] = kind
		}
	}
	return c
}

func (c *Catalog) add(t *target) {
	c.exact[t.Name] = t
	c.folded[fold(t.Name)] = append(c.folded[fold(t.Name)], t)
}

// fold drops the differences that a heading is forgiven: case, spaces and the spelling of an index.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || strings.ContainsRune("_-[]()", r) {
			return -1
		}
		return unicode.ToLower(unicode.ToUpper(r)) // by way of capitals, so that µ meets μ
	}, strings.ReplaceAll(name, "ß", "ss"))
}

// withoutUnit turns "price (EUR/kWh)" into "price", and leaves "goal[2]" alone.
func withoutUnit(heading string) string {
	open := strings.LastIndexAny(heading, "([")
	if open <= 0 || !strings.ContainsAny(heading[len(heading)-1:], ")]") || strings.Trim(heading[open:], "()[], 0123456789") == "" {
		return heading
	}
	return strings.TrimSpace(heading[:open])
}

// meanings returns what a heading may stand for.
func (c *Catalog) meanings(heading string) []*target {
	if c.mappings == nil {
		return c.namesakes(heading)
	}
	if name := c.mappedName(heading); c.exact[name] != nil {
		return []*target{c.exact[name]}
	} else if name != "" {
		return nil
	}
	if targets := c.namesakes(heading); len(targets) != 1 || !c.isMapped(targets[0].Name) {
		return targets
	}
	return nil
}

func (c *Catalog) namesakes(heading string) []*target {
	for _, name := range []string{heading, withoutUnit(heading)} {
		if t, ok := c.exact[name]; ok {
			return []*target{t}
		}
		if _, ok := c.others[name]; ok {
			return nil
		}
		if targets, ok := c.folded[fold(name)]; ok {
			return targets
		}
	}
	return nil
}

// find looks up a name as the model spells it.
func (c *Catalog) find(name string) (*target, error) {
	name = strings.Join(strings.Fields(name), "")
	if t, ok := c.exact[name]; ok {
		return t, nil
	}
	base, _, indexed := strings.Cut(name, "[")
	if t, ok := c.exact[base]; ok && indexed {
		return nil, t.badIndex(name)
	}
	if kind, ok := c.others[base]; ok {
		return nil, fmt.Errorf("%s is %s, and only data can be set; %s", base, kind, c.listing())
	}
	if targets, ok := c.folded[fold(name)]; ok {
		return nil, fmt.Errorf("the model has no %s %q; did you mean %s?", c.kind, table.Printable(name), targets[0].Name)
	}
	if meant, ok := spelling.Likeliest(base, c.names); ok {
		return nil, fmt.Errorf("the model has no %s %q; did you mean %s?", c.kind, table.Printable(base), meant)
	}
	return nil, fmt.Errorf("%q is not declared as data; %s", table.Printable(name), c.listing())
}

func (t *target) badIndex(name string) error {
	name = table.Printable(name)
	switch elements := t.ScalarNames(); {
	case len(t.Shape) > 0:
		return fmt.Errorf("there is no %s; the elements are %s to %s", name, elements[0], elements[len(elements)-1])
	case t.series:
		return fmt.Errorf("there is no %s; %s is a series, and is set as a whole", name, t.Name)
	default:
		return fmt.Errorf("there is no %s; %s is a single number", name, t.Name)
	}
}

func (c *Catalog) listing() string {
	const most = 12
	switch names := slices.DeleteFunc(slices.Clone(c.names), func(name string) bool { return strings.HasSuffix(name, EndSuffix) }); {
	case c.kind != "data":
		return "the model has " + strings.Join(names[:min(len(names), most)], ", ")
	case len(c.names) == 0:
		return `the model has none: declare some, as in "data mass = 2"`
	case len(c.names) > most:
		return "the model's data are " + strings.Join(c.names[:most], ", ") + " and more, which --help lists"
	}
	return "the model's data are " + strings.Join(c.names, ", ")
}

// Describe lists the data with their defaults, for the help.
func (c *Catalog) Describe() string {
	const mostShown = 8
	var text strings.Builder
	for _, name := range c.names {
		t := c.exact[name]
		var about string
		if t.series {
			about = "a series over " + c.model.Clock
		} else {
			defaults := c.model.DataDefaults[t.Offset:][:min(t.Size(), mostShown)]
			about = "default " + strings.ReplaceAll(strings.Trim(fmt.Sprintf("%.6g", defaults), "[]"), " ", ",")
			if t.Size() > mostShown {
				about += ",..."
			}
		}
		if len(t.Shape) > 0 {
			name += strings.ReplaceAll(fmt.Sprint(t.Shape), " ", ",")
		}
		fmt.Fprintf(&text, "  %-23s %s\n", name, about)
	}
	return text.String()
}

// isSampled reports whether a series is among those of a sum over samples.
func (c *Catalog) isSampled(t *target) bool {
	grid := c.model.Grid
	return grid != nil && t.series && grid.Series[t.Offset].Timed && slices.ContainsFunc(grid.Series, func(u kernel.SeriesUse) bool { return u.Weight > 0 })
}
