package codegen

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/codegen/internal/loop"
	"github.com/ocpc/ocpc/symbolic"
)

const (
	// longestFunction, in statements, keeps Go's compiler quick.
	longestFunction = 600
	// mostCarried is how many values may pass from node to node in registers.
	mostCarried = 8
)

var rolePurposes = [...]string{
	symbolic.RoleSetup:             "computes what depends only on the data and the grid",
	symbolic.RoleSpan:              "gives the ends of the horizon",
	symbolic.RoleSeriesDefaults:    "gives the series their default values",
	symbolic.RoleSeriesSensitivity: "differentiates those defaults in the data",
	symbolic.RolePrepare:           "computes the limits, and what depends only on time and data",
	symbolic.RoleValues:            "computes each node's next state, constraints and cost",
	symbolic.RoleDerivatives:       "computes each node's first and second derivatives",
	symbolic.RoleForward:           "integrates the states forwards",
	symbolic.RoleBackward:          "integrates the costates backwards and gives ∂H/∂u",
	symbolic.RoleGuess:             "writes the starting point",
	symbolic.RoleSensitivity:       "differentiates the Lagrangian in the data",
	symbolic.RoleWatch:             "evaluates the expressions that a failure may be traced to",
	symbolic.RoleLets:              "evaluates the lets, for the results",
	symbolic.RoleRiccatiFactor:     "factorises a Newton step's equations",
	symbolic.RoleRiccatiBackward:   "sweeps a Newton step's right-hand side backwards",
	symbolic.RoleRiccatiForward:    "sweeps forwards to give the Newton step",
	symbolic.RoleBoundaryTimes:     "gives the ends of the phases",
	symbolic.RoleLagTimes:          "gives the lengths of the delays",
	symbolic.RoleMarkTimes:         "gives the times that the model names",
	symbolic.RoleRatesValues:       "gives the rates",
	symbolic.RoleRatesLinearize:    "gives the rates and their slopes, for an implicit step",
	symbolic.RoleRatesCurvature:    "gives the second derivatives of the weighted rates",
	symbolic.RoleRatesSensitivity:  "differentiates the weighted rates in the data",
}

func (g *generator) kernelName(k symbolic.Kernel) string {
	return g.prefix + strings.Join(k.Field(), "")
}

func (g *generator) writeKernel(p *printer, k symbolic.Kernel) {
	if g.model.Large {
		g.writeRolled(p, k)
		return
	}
	name := g.kernelName(k)
	p.line("// %s %s.\nfunc %s(f *ocpkernel.Frame, nodes int) {", name, rolePurposes[k.Role], name)
	carries := loop.Carries(g.model.Graph, k.Program, mostCarried)
	var kept []symbolic.Expr
	for _, c := range carries {
		kept = append(kept, c.Value)
	}
	switch s := newSchedule(g.model.Graph, k.Program, kept); {
	case len(s.statements) == 0:
		p.line("}\n")
	case len(s.statements) > longestFunction:
		g.writeParts(p, name, k.Program, s)
	default:
		g.writeLoop(p, k.Program, s, carries)
	}
}

func loopHeader(order symbolic.Order) string {
	if order == symbolic.Backwards {
		return "for k := nodes - 1; k >= 0; k-- {"
	}
	return "for k := 0; k < nodes; k++ {"
}

// writeLoop writes a kernel as one function. The carries pass from node to node in variables.
func (g *generator) writeLoop(p *printer, program *symbolic.Program, s *schedule, carries []loop.Carry) {
	b := g.newBlock(program, s, nil)
	var names, values []string
	for _, c := range carries {
		slot, first := g.model.Graph.Slot(c.Load), ""
		if program.Order == symbolic.Backwards {
			first = fmt.Sprintf("(nodes-1)*%d+", program.Strides[slot.Array])
		}
		names = append(names, b.declare(c.Load))
		p.line("%s := f.%s[%s%d]%s", b.variables[c.Load], slot.Array, first, slot.Index, remark(program.Notes[slot]))
	}
	b.write(s.statements)
	for _, c := range carries {
		values = append(values, b.operand(c.Value, 0))
	}
	if len(carries) > 0 && !slices.Equal(names, values) {
		b.body.line("%s", assignment(names, values))
	}

	var records printer
	for array := range symbolic.ArrayCount {
		switch name, reach, stride := recordName(array), b.reach[array], program.Strides[array]; {
		case reach == 0:
		case stride == 0:
			p.line("%s := (*[%d]float64)(f.%s)", name, reach, array)
		default:
			p.line("all%s := ocpkernel.Check(f.%[1]s, (nodes-1)*%d+%d)", array, stride, reach)
			records.line("%s := (*[%d]float64)(all%s.At(k * %d))", name, reach, array, stride)
		}
	}
	p.line("%s\n%s%s}\n}\n", loopHeader(program.Order), &records, &b.body)
}

// assignment sets the names at once, leaving out those that keep their value.
func assignment(names, values []string) string {
	var left, right []string
	for i, name := range names {
		if name != values[i] {
			left, right = append(left, name), append(right, values[i])
		}
	}
	return strings.Join(left, ", ") + " = " + strings.Join(right, ", ")
}
