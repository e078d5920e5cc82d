package codegen

import (
	_ "embed"
	"fmt"
	"slices"
	"strings"
	"text/template"

	"github.com/ocpc/ocpc/runtime/kernel"
	"github.com/ocpc/ocpc/symbolic"
)

//go:embed api.tmpl
var apiTemplate string

// api is what the template needs to know of a model.
type api struct {
	Name, Model, File, Doc                 string
	States, Controls, Params, Data, Series []field
	Algebraics, Lets                       []field
	// Ramps is set if controls are linear over a step, and Sampled if a series takes times.
	Ramps, Sampled bool
	// Whole is set if any control is an integer. ControlCount counts the scalars of all.
	Whole        bool
	ControlCount int
}

// field is one of the model's names as a field of a struct.
type field struct {
	Name, Doc string
	// Dimensions is the array part of its type, such as [2][3].
	Dimensions string
	// Offset is that of its first scalar among those of its kind.
	Offset int
	// Elements has the Go for each scalar, such as X[0].
	Elements []string
	// Times is the field for the times of a series' samples, if it takes any.
	Times string
	Whole bool
}

func (g *generator) writeAPI(p *printer) {
	problem := g.model.Problem
	var data []symbolic.Declaration
	for _, datum := range problem.Data {
		data = append(data, datum.Declaration)
	}
	for _, series := range problem.Series {
		data = append(data, series.Declaration)
	}
	var doc printer
	doc.comment(problem.Doc)
	a := api{
		Name: g.Name, Model: g.readyModel(), File: oneLine(problem.File), Doc: doc.String(),
		States:     fieldsOf(declarations(problem.States)),
		Controls:   fieldsOf(declarations(problem.Controls)),
		Params:     fieldsOf(declarations(problem.Params)),
		Algebraics: fieldsOf(declarations(problem.Algebraics)), Ramps: g.layout.Ramps != nil,
	}
	for i, control := range problem.Controls {
		a.Controls[i].Whole = slices.ContainsFunc(problem.Integers, func(n symbolic.Integer) bool { return n.Symbol == control.Symbols[0] })
		a.Whole, a.ControlCount = a.Whole || a.Controls[i].Whole, a.ControlCount+len(control.Symbols)
	}
	a.Lets = g.letFields()
	all := fieldsOf(data)
	a.Data, a.Series = all[:len(problem.Data)], all[len(problem.Data):]
	for i := range a.Series {
		a.Series[i].Offset -= kernel.Scalars(g.layout.Data)
		if series, grid := &a.Series[i], g.layout.Grid; grid != nil && grid.Series[series.Offset].Timed {
			series.Times, a.Sampled = series.Name+"Times", true
			for slices.ContainsFunc(all, func(f field) bool { return f.Name == series.Times }) {
				series.Times += "_"
			}
		}
	}
	t := template.New("api").Funcs(template.FuncMap{"add": func(a, b int) int { return a + b }})
	if err := template.Must(t.Parse(apiTemplate)).Execute(p, a); err != nil {
		panic(err) // the template is ours, and a buffer takes any write
	}
}

// letFields has the lets that the author named, at their places among all that the engine returns.
func (g *generator) letFields() []field {
	var named []symbolic.Declaration
	var offsets []int
	offset := 0
	for _, let := range slices.Concat(g.model.Lets, g.model.WholeLets) {
		if !strings.HasPrefix(let.Name, kernel.Fitted) {
			named, offsets = append(named, let), append(offsets, offset)
		}
		offset += len(let.Symbols)
	}
	fields := fieldsOf(named)
	for i := range fields {
		fields[i].Offset = offsets[i]
	}
	return fields
}

func declarations(variables []symbolic.Variable) []symbolic.Declaration {
	list := make([]symbolic.Declaration, len(variables))
	for i, v := range variables {
		list[i] = v.Declaration
	}
	return list
}

func fieldsOf(declared []symbolic.Declaration) []field {
	names := make([]string, len(declared))
	for i, d := range declared {
		names[i] = d.Name
	}
	fields, offset := make([]field, len(declared)), 0
	for i, name := range fieldNames(names) {
		d := declared[i]
		var doc printer
		doc.comment(strings.TrimSpace(fmt.Sprintf("%s is %s, from line %d.\n%s", name, d.Name, d.Line, d.Doc)))
		f := field{Name: name, Doc: doc.String(), Offset: offset, Elements: []string{name}}
		for _, extent := range d.Shape {
			var elements []string
			for _, outer := range f.Elements {
				for j := range extent {
					elements = append(elements, fmt.Sprintf("%s[%d]", outer, j))
				}
			}
			f.Dimensions, f.Elements = fmt.Sprintf("%s[%d]", f.Dimensions, extent), elements
		}
		fields[i], offset = f, offset+len(f.Elements)
	}
	return fields
}
