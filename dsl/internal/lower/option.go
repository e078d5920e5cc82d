package lower

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/runtime/spelling"
	"github.com/ocpc/ocpc/symbolic"
)

// The options that shape the generated code. The solver checks the others.
const (
	optionIntegrator = "integrator"
	optionSubsteps   = "substeps"
	optionControls   = "controls"
	// optionAccuracy is the solver's too.
	optionAccuracy = "accuracy"
)

var integrators = map[string]symbolic.Integrator{
	"rk4": symbolic.RK4, "heun": symbolic.Heun, "euler": symbolic.Euler,
	"radau": symbolic.Radau, "gauss": symbolic.Gauss, "implicit_euler": symbolic.ImplicitEuler,
}

var controlShapes = map[string]symbolic.ControlShape{"constant": symbolic.ConstantControls, "linear": symbolic.LinearControls}

// optionWord returns the value of an option if it is a bare word, such as rk4, and not an expression.
func (l *lowerer) optionWord(o *syntax.Option) (word string, isWord bool) {
	name, isName := o.Value.(*syntax.Name)
	if !isName {
		return "", false
	}
	d := l.names[name.Text]
	return name.Text, o.Name.Text != optionSubsteps && (d == nil || d.role != roleConst)
}

func (l *lowerer) option(o *syntax.Option) {
	name := o.Name.Text
	if earlier := l.options[name]; earlier != nil {
		panic(l.fail(faultf(o.Name, "%s is already set, on line %d", name, l.line(earlier))))
	}
	l.options[name] = o
	own := []string{optionIntegrator, optionSubsteps, optionControls}
	if near, found := spelling.Nearest(name, own); found {
		panic(l.fail(faultf(o.Name, "there is no option %s", name).Fixf("did you mean %s?", near)))
	}
	if (slices.Contains(own, name) || name == optionAccuracy) && l.horizon().Discrete {
		l.warn(faultf(o.Name, "%s has no effect in discrete time", name).Fixf("remove the option"))
		return
	}
	switch name {
	case optionIntegrator:
		integrator, isKnown := integrators[l.quote(o.Value)]
		if !isKnown {
			panic(l.fail(faultf(o.Value, "there is no integrator %s", l.quote(o.Value)).Fixf("choose rk4, heun or euler, or for a stiff model radau, gauss or implicit_euler")))
		}
		l.problem.Integrator, l.problem.MayBeStiff = integrator, false
	case optionControls:
		if l.problem.Controlled = controlShapes[l.quote(o.Value)]; l.problem.Controlled == symbolic.AnyShape {
			panic(l.fail(faultf(o.Value, "controls cannot be %s", l.quote(o.Value)).Fixf("choose constant or linear")))
		}
	case optionSubsteps:
		l.problem.Substeps = l.count(l.numeric(o.Value, nil), name, maxSubsteps)
	default:
		l.addSetting(o)
	}
}

func (l *lowerer) addSetting(o *syntax.Option) {
	setting := symbolic.Setting{Name: o.Name.Text, Value: l.settingValue(o), Line: l.line(o)}
	for _, check := range l.checks {
		if err := check(setting.Name, setting.Value); err != nil {
			panic(l.fail(faultf(o.Name.To(o), "%v", err)))
		}
	}
	l.problem.Settings = append(l.problem.Settings, setting)
}

func (l *lowerer) settingValue(o *syntax.Option) string {
	if word, isWord := l.optionWord(o); isWord {
		return word
	}
	// A seed may have more digits than a float64 holds.
	if digits := l.quote(o.Value); strings.Trim(digits, "0123456789") == "" {
		return digits
	}
	what := "the value of " + o.Name.Text
	v := l.numeric(o.Value, nil)
	l.allowOnly(v, 0, what, "only numbers and consts may be used here")
	x, _ := l.g.Value(l.single(v, what))
	if x == math.Trunc(x) && math.Abs(x) <= math.MaxInt64 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}
