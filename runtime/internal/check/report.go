package check

import (
	"fmt"
	"math"
	"strings"
	"text/tabwriter"
)

// Kind names a group of compiled numbers that is checked as one.
type Kind string

// The kinds, in the order of a [Report].
const (
	Jacobian     Kind = "Jacobian"
	CostGradient Kind = "cost gradient"
	Gradient     Kind = "gradient of H"
	Hessian      Kind = "Hessian of H"
	Adjoint      Kind = "adjoint pass"
	Sensitivity  Kind = "sensitivities"
	Loops        Kind = "horizon loops"
	Vector       Kind = "vector kernels"
)

var kinds = [...]Kind{Jacobian, CostGradient, Gradient, Hessian, Adjoint, Sensitivity, Loops, Vector}

// Report is the outcome of a check.
type Report struct {
	Model string `json:"model"`
	// Points is how many points of the model's domain were tried.
	Points int `json:"points"`
	// Findings has one for each kind that the model has.
	Findings []Finding `json:"findings"`
}

// Finding sums up the comparisons of one kind.
type Finding struct {
	Kind     Kind `json:"kind"`
	Compared int  `json:"compared"`
	Wrong    int  `json:"wrong"`
	// Undecided counts the comparisons that a kink, the edge of the domain or rounding left open.
	Undecided int `json:"undecided"`
	// Error is the largest relative error. Entry says where it is, and Values what was compared there.
	Error  float64 `json:"error"`
	Entry  string  `json:"entry"`
	Values string  `json:"values"`
}

// OK reports whether no entry is wrong.
func (r *Report) OK() bool { return r.Worst().Wrong == 0 }

// Worst returns the finding with the largest error, a wrong one if there is any.
func (r *Report) Worst() Finding {
	var worst Finding
	for _, f := range r.Findings {
		if worst.Entry == "" || outranks(f.Wrong > 0, f.Error, &worst) {
			worst = f
		}
	}
	return worst
}

func outranks(wrong bool, relative float64, f *Finding) bool {
	if wrong != (f.Wrong > 0) {
		return wrong
	}
	return relative > f.Error
}

// String returns the findings as a table, and a verdict.
func (r *Report) String() string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	rows := []string{"\tcompared\tundecided\twrong\tworst error\tat"}
	for _, f := range r.Findings {
		rows = append(rows, fmt.Sprintf("%s\t%d\t%d\t%d\t%.1e\t%s", f.Kind, f.Compared, f.Undecided, f.Wrong, f.Error, f.Entry))
	}
	_, _ = fmt.Fprintln(table, strings.Join(rows, "\n")) // a strings.Builder cannot fail
	_ = table.Flush()
	worst := r.Worst()
	if r.OK() {
		return text.String() + fmt.Sprintf("ok: the derivatives of %s agree with finite differences at %d points; the worst is %s, off by %.1e\n",
			r.Model, r.Points, worst.Entry, worst.Error)
	}
	return text.String() + fmt.Sprintf("FAILED: %s is wrong in the %s of %s: %s\n", worst.Entry, worst.Kind, r.Model, worst.Values)
}

// verdict is the result of one comparison.
type verdict struct {
	compiled, expected float64
	standing           standing
}

type standing uint8

const (
	undecided standing = iota
	right
	wrong
)

// relativeError is 1 where only one of the two is finite.
func (v verdict) relativeError() float64 {
	gap := math.Abs(v.compiled-v.expected) / max(math.Abs(v.compiled), math.Abs(v.expected))
	switch {
	case !math.IsNaN(gap):
		return gap
	case v.standing == wrong:
		return 1
	}
	return 0
}

// add counts a verdict. It calls name only for the worst so far.
func (f *Finding) add(v verdict, name func() string) {
	f.Compared++
	if v.standing == undecided {
		f.Undecided++
		return
	}
	if relative := v.relativeError(); f.Entry == "" || outranks(v.standing == wrong, relative, f) {
		source := "finite differences give"
		if f.Kind == Loops || f.Kind == Vector {
			source = "the portable kernel on that node alone gives"
		}
		f.Error, f.Entry = relative, name()
		f.Values = fmt.Sprintf("the code gives %.9g, %s %.9g", v.compiled, source, v.expected)
	}
	if v.standing == wrong {
		f.Wrong++
	}
}
