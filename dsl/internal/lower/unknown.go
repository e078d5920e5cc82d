package lower

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/ocpc/ocpc/dsl/internal/source"
	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/runtime/spelling"
)

// foreignNames gives our spelling of names that MATLAB, NumPy or other modelling languages have built in.
var foreignNames = map[string]string{
	"arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2", "fabs": "abs", "sgn": "sign",
	"fmin": "min", "fmax": "max", "minimum": "min", "maximum": "max", "clip": "clamp", "sat": "clamp",
	"rem": "mod", "fmod": "mod", "pow": "a^b", "power": "a^b", "square": "a^2", "sqr": "a^2", "e": "exp(x) for e^x",
	"log2": "log(x)/log(2)", "round": "floor(x + 0.5)", "sec": "1/cos(x)", "cot": "1/tan(x)",
	"sind": "sin(x*pi/180)", "cosd": "cos(x*pi/180)", "deg2rad": "x*pi/180", "radians": "x*pi/180",
	"inv": "solve(M, b) for inv(M)*b", "identity": "eye(n)", "I": "eye(n)", "sumsqr": "sumsq", "sum_squares": "sumsq",
	"vertcat": "[a, b]", "concatenate": "[a, b]", "array": "[a, b]", "mtimes": "A*B", "matmul": "A*B",
	"where": "if(condition, a, b)", "if_else": "if(condition, a, b)", "ifelse": "if(condition, a, b)", "heaviside": "if(x > 0, 1, 0)",
	"interp1": "interp(xs, ys, x)", "linspace": "[a + (b - a)*i/(n - 1) for i in 0..n-1]", "range": "1..n, which includes both ends",
	"int": "integral", "integrate": "integral", "trapz": "integral", "der": "x'", "diff": "x'", "ddt": "x'",
	"not": "the opposite comparison", "infinity": "inf", "Infinity": "inf",
	"len": "the size as a const", "length": "the size as a const", "size": "the size as a const",
	"end": "the last index or the final time itself", "true": "1", "True": "1", "false": "0", "False": "0",
}

// unknownName explains a name that nothing declares.
func (r *resolver) unknownName(name *syntax.Name) *source.Fault {
	fault := faultf(name, "%s is not declared", name.Text)
	var own []string
	for _, d := range r.declared {
		own = append(own, d.name.Text)
	}
	for _, local := range slices.Sorted(maps.Keys(r.locals)) {
		if r.locals[local] > 0 {
			own = append(own, local)
		}
	}
	if fix := r.habitFix(name); fix != "" {
		return fault.Fixf("%s", fix)
	}
	for _, names := range [][]string{own, r.builtinNames()} {
		if near, found := spelling.Nearest(name.Text, names); found {
			r.doubtful[near] = true
			return fault.Fixf("did you mean %s?", near)
		}
	}
	for i := range name.Text {
		if a, b := name.Text[:i], name.Text[i:]; i < longestFactor && r.names[a] != nil && r.names[b] != nil {
			return fault.Fixf("to multiply, write %s*%s", a, b)
		}
	}
	return fault.Fixf("declare it with state, control, param, const, data or let")
}

// longestFactor bounds the search for two names that have run together.
const longestFactor = 20

// habitFix recognises a name that means something by the custom of papers or other languages.
func (r *resolver) habitFix(name *syntax.Name) string {
	text := name.Text
	if state := r.differentiated(text); state != "" {
		r.doubtful[state] = true
		r.doubtful["dt"] = true
		return "write the derivative as " + state + "'"
	}
	stem := strings.TrimRight(text, "0123456789")
	if d := r.names[strings.TrimSuffix(stem, "_")]; d != nil && stem != text && len(d.sizes) > 0 && text[len(stem)] != '0' {
		r.doubtful[d.name.Text] = true
		return fmt.Sprintf("write the element as %s[%s]", d.name.Text, text[len(stem):])
	}
	switch s := r.statement.(type) {
	case *syntax.Time:
		if s.Range.To != nil || name.Start >= s.Range.End {
			return fmt.Sprintf("give it a value with const %s = ...", text)
		}
		return fmt.Sprintf("give it a value with const %s = ..., or if it is a time to be found, add param %[1]s", text)
	case *syntax.Objective:
		if defined, ok := definedName(s.Value); ok && defined == name {
			return "the objective needs no name: leave out " + text + " ="
		}
	case *syntax.Relation:
		if s.Body == name && text == "end" {
			return "remove the line: there are no blocks to close"
		}
		if defined, ok := definedName(s.Body); ok && defined == name {
			return fmt.Sprintf("to give a value a name, write const, data or let before %s", text)
		}
	}
	if spelling := foreignNames[text]; spelling != "" {
		return "write " + spelling
	}
	if (text == "t" || text == "k") && r.clock != nil {
		return "the time of this model is " + r.timeName()
	}
	return ""
}

// definedName returns a in "a = ...".
func definedName(e syntax.Expr) (name *syntax.Name, ok bool) {
	if left, _, isEquation := equation(e); isEquation {
		name, ok = left.(*syntax.Name)
	}
	return name, ok
}

// differentiated returns x for dx, xdot, ẋ and the like, if x is a state.
func (r *resolver) differentiated(text string) string {
	const dotAbove = "\u0307"
	decomposed := norm.NFD.String(text)
	for _, affixes := range [][2]string{{"d", ""}, {"d", "dt"}, {"d", "_dt"}, {"", "dot"}, {"", "_dot"}, {"", dotAbove}} {
		stem, hasPrefix := strings.CutPrefix(decomposed, affixes[0])
		stem, hasSuffix := strings.CutSuffix(stem, affixes[1])
		if d := r.names[norm.NFC.String(stem)]; hasPrefix && hasSuffix && d != nil && d.role == roleState {
			return d.name.Text
		}
	}
	return ""
}
