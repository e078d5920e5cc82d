package codegen

import (
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
)

// writeLayout writes the [kernel.Model]. Walking its type keeps this in step with the contract.
func (g *generator) writeLayout(p *printer) {
	functions := map[string]string{}
	for _, k := range g.model.Kernels {
		functions["."+strings.Join(k.Field(), ".")] = g.kernelName(k)
	}
	p.line("// %s describes the model to the runtime.", g.modelName())
	p.line("var %s = %s\n", g.modelName(), g.literal(reflect.ValueOf(g.layout), "", functions))
}

// literal returns the Go for a value at a path of fields, with its type if that is composite.
func (g *generator) literal(v reflect.Value, path string, functions map[string]string) string {
	goType := goTypeOf(v.Type())
	switch v.Kind() {
	case reflect.Pointer:
		return "&" + g.literal(v.Elem(), path, functions)
	case reflect.Struct:
		fields := g.fields(v, path, functions)
		if len(fields) == 0 {
			return goType + "{}"
		}
		return goType + "{\n" + strings.Join(fields, ",\n") + ",\n}"
	case reflect.Slice:
		if g.model.Large && v.Len() > longestList {
			return packedList(v)
		}
		return goType + g.elements(v)
	case reflect.String:
		return strconv.Quote(v.String())
	case reflect.Float64:
		return g.number(v.Float())
	default:
		return fmt.Sprint(v)
	}
}

func goTypeOf(t reflect.Type) string { return strings.ReplaceAll(t.String(), "kernel.", "ocpkernel.") }

func (g *generator) fields(v reflect.Value, path string, functions map[string]string) []string {
	var fields []string
	for field, value := range v.Fields() {
		if function, found := functions[path+"."+field.Name]; found {
			fields = append(fields, field.Name+": "+function)
		} else if !value.IsZero() && (value.Kind() != reflect.Slice || value.Len() > 0) {
			fields = append(fields, field.Name+": "+g.literal(value, path+"."+field.Name, functions))
		}
	}
	return fields
}

func (g *generator) elements(v reflect.Value) string {
	items := make([]string, v.Len())
	for i := range items {
		switch element := v.Index(i); element.Kind() {
		case reflect.Struct:
			items[i] = "{" + strings.Join(g.fields(element, "", nil), ", ") + "}"
		case reflect.Slice:
			items[i] = g.elements(element)
		default:
			items[i] = g.literal(element, "", nil)
		}
	}
	return braced(items)
}

func (g *generator) numbers(values []float64) string { return g.elements(reflect.ValueOf(values)) }

const lineWidth = 100

// braced lists items in braces, over as many lines as they need.
func braced(items []string) string {
	if all := strings.Join(items, ", "); len(all) <= lineWidth {
		return "{" + all + "}"
	}
	var list strings.Builder
	width := lineWidth
	for _, item := range items {
		width += len(item) + 2
		if width > lineWidth {
			list.WriteString("\n")
			width = len(item)
		}
		list.WriteString(item + ", ")
	}
	return "{" + list.String() + "\n}"
}

// number returns Go for exactly this value.
func (g *generator) number(value float64) string {
	switch {
	case math.IsNaN(value):
		return g.math("NaN()")
	case math.IsInf(value, 0):
		return g.math(fmt.Sprintf("Inf(%v)", math.Copysign(1, value)))
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

func (g *generator) math(name string) string {
	g.usesMath = true
	return "math." + name
}
