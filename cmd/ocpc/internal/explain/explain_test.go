package explain

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"

	"github.com/ocpc/ocpc/dsl"
	"github.com/ocpc/ocpc/symbolic"
)

const cases = "../../../../testdata/cases/"

func parse(t *testing.T, path, model string) *symbolic.Problem {
	t.Helper()
	p, _, err := dsl.Parse(path, []byte(model))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func load(t *testing.T, path string) *symbolic.Problem {
	t.Helper()
	model, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return parse(t, path, string(model))
}

func wantLines(t *testing.T, text string, lines ...string) {
	t.Helper()
	for _, line := range lines {
		if !regexp.MustCompile(`(?m)^ *` + regexp.QuoteMeta(line) + `(    #.*| \\\\)?$`).MatchString(text) {
			t.Errorf("there is no line\n%s\nin\n%s", line, text)
		}
	}
}

func TestVanDerPol(t *testing.T) {
	p := load(t, cases+"papers/vanderpol_param.ocp")
	wantLines(t, Text(p),
		"H = 0.5*u^2 + λ_x1*x2 + λ_x2*(u - x1 + x2*(1 - x1^2))",
		"λ_x1' = -∂H/∂x1 = λ_x2 + 2*λ_x2*x1*x2",
		"λ_x2' = -∂H/∂x2 = -λ_x1 - λ_x2*(1 - x1^2)",
		"∂H/∂u = u + λ_x2 = 0",
		"λ_x1(1.5) = ∂G/∂x1(1.5) = x1(1.5)", "λ_x2(1.5) = ∂G/∂x2(1.5) = 0", "0 = λ_x1(0)")
	wantLines(t, LaTeX(p),
		`\dot{\lambda}_{x_{2}} = -\frac{\partial H}{\partial x_{2}} &= -\lambda_{x_{1}} - \lambda_{x_{2}}\,\left(1 - {x_{1}}^{2}\right)`,
		`\frac{\partial H}{\partial u} &= u + \lambda_{x_{2}} = 0`)
}

func TestConditions(t *testing.T) {
	const (
		fixed = "time t in [0, 1] steps 4; state x; control u; "
		cart  = fixed + "x' = u; x(0) = 0; "
	)
	for model, lines := range map[string][]string{
		"time t in [0, T] steps 4; state x; control u; param T; x' = T*u; x(0) = 0; x(T) = 1; minimize T + integral(u^2)/2": {
			"∂H/∂T = λ_x*u", "0 = 1 + H(T) + integral(∂H/∂T)", "λ_x(T) = ∂G/∂x(T) = ν1",
		},
		"time t in [a, 1] steps 4; state x; param a; x' = x; x(a) = a^2; minimize x(1)": {"0 = 2*λ_x(a)*a - H(a)"},
		"time k in 0..4; state x; control u; x(k+1) = 2*x + u; x(0) = 1; x <= k; minimize sum(x^2 + u^2 over k)/2": {
			"λ_x(k) = ∂H/∂x = x + 2*λ_x(k+1) + μ1", "∂H/∂u = u + λ_x(k+1) = 0", "λ_x(4) = ∂G/∂x(4) = μ1(4)",
		},
		"time k in 0..4; state x; control u; x(k+1) = u; x(0) = 1; minimize sum(u*prev(u, 3) over k)": {
			"z1(k+1) = u", "z1(0) = 3", "λ_z1(k) = ∂H/∂z1 = u",
		},
		fixed + "x' = u; x(0) = 2*x(1); minimize integral(u^2)":           {"λ_x(0) = -ν1", "λ_x(1) = ∂G/∂x(1) = -2*ν1"},
		fixed + "x' = u; x(0) free; minimize integral(x(0)*u^2)":          {"∂H/∂x(0) = u^2", "λ_x(0) = -integral(∂H/∂x(0))"},
		cart + "maximize x(1) - integral(u^2)":                            {"H = u^2 + λ_x*u", "λ_x(1) = ∂G/∂x(1) = -1"},
		cart + "integral(u^2) <= 1; minimize integral(x)":                 {"H = x + λ_x*u + ν1*u^2", "g1 = I1 - 1 <= 0", "I1 = integral(L1)", "L1 = u^2"},
		cart + "minimize integral(u)^2":                                   {"∂H/∂u = λ_x + κ1 = 0", "κ1 = ∂G/∂I1 = 2*I1"},
		cart + "minimize sum(x^2 over t)":                                 {"λ_x' = -∂H/∂x = -2*δ*x"},
		cart + "x >= 1 for t in [0.5, 1] soft 5; u <= inf; minimize x(1)": {"g1 = 1 - x <= 0,  0.5 <= t <= 1,  |μ1| <= 5", "λ_x' = -∂H/∂x = μ1"},
		cart + "data H = 1; data λ_x = 2; minimize integral(H*λ_x*x)":     {"λλ_x' = -∂HH/∂x = -H*λ_x"},
	} {
		wantLines(t, Text(parse(t, "m.ocp", strings.ReplaceAll(model, "; ", "\n"))), lines...)
	}
}

func randomExpression(random *rand.Rand, depth int) string {
	if depth == 0 {
		return []string{"x", "x", "u", "t", "2", "-3", "0.25"}[random.IntN(7)]
	}
	forms := []string{
		"(A + B)", "(A - B)", "(A*B)", "(A*B)", "(A/(2 + B^2))", "(A/3)", "(-A)", "(A^2)", "(A^3)", "((3 + sin(A))^-2)", "((2 + cos(A))^B)",
		"(A*sin(A) - B*A)", "sqrt(1 + A^2)", "atan2(A, 5 + B^2)", "if(A < 0.11 or B >= 0.37 and x != u, A, B)", "max(A, B + 0.013)",
	}
	a, b := "("+randomExpression(random, depth-1)+")", "("+randomExpression(random, random.IntN(depth))+")"
	return strings.NewReplacer("A", a, "B", b).Replace(forms[random.IntN(len(forms))])
}

// TestPrintedExpressionsReadBack gives the printed equations to the model reader, and compares with the model as written.
func TestPrintedExpressionsReadBack(t *testing.T) {
	const head = "time s in [0, 1] steps 1\nstate y\ny' = 0\ny(0) = 0\nminimize 0\nconst t = 0.3\nconst u = -0.6\nconst λ_x = 1.7\n" +
		"let not(c) = if(c, 0, 1) == 1\n"
	random := rand.New(rand.NewPCG(3, 4))
	for range 150 {
		rate := randomExpression(random, 3)
		text := Text(parse(t, "m.ocp", "time t in [0, 1] steps 1\nstate x\ncontrol u\nx(0) = 0\nminimize 0\nx' = "+rate))
		text = regexp.MustCompile(`\n {3,}`).ReplaceAllString(text, " ")
		var lets strings.Builder
		for _, abbreviation := range regexp.MustCompile(`(?m)^  w\d+ = .*`).FindAllString(text, -1) {
			lets.WriteString("let" + abbreviation + "\n")
		}
		value := func(expression string, x float64) float64 {
			return parse(t, "m.ocp", fmt.Sprintf("%s%sconst x = %v\ndata result = %s", head, &lets, x, expression)).Data[0].Default[0]
		}
		printed := func(left string) float64 {
			_, rest, _ := strings.Cut(text, "\n  "+left+" = ")
			right, _, _ := strings.Cut(rest, "\n")
			return value(right, 0.7)
		}
		slope := fd.Derivative(func(x float64) float64 { return value(rate, x) }, 0.7, &fd.Settings{Formula: fd.Central})
		for left, want := range map[string]float64{"H": 1.7 * value(rate, 0.7), "x'": value(rate, 0.7), "λ_x' = -∂H/∂x": -1.7 * slope} {
			if got := printed(left); !(math.Abs(got-want) <= 1e-5*max(1, math.Abs(want))) {
				t.Fatalf("for x' = %s, %s is %g, want %g:\n%s", rate, left, got, want, text)
			}
		}
	}
}

func TestSharedPartsAreNamed(t *testing.T) {
	var model strings.Builder
	model.WriteString("time t in [0, 1] steps 1\nstate x\ncontrol u\nx(0) = 0\nminimize x(1)\nx' = v200\nlet v0 = x*u\n")
	for i := range 200 {
		fmt.Fprintf(&model, "let v%d = sin(v%d) + v%[2]d*(v%[2]d + u)\n", i+1, i)
	}
	// Written out, the dynamics would have 3^200 terms.
	for _, text := range []string{Text(parse(t, "m.ocp", model.String())), LaTeX(parse(t, "m.ocp", model.String()))} {
		if len(text) > 200*1000 || !strings.Contains(text, "Abbreviations") {
			t.Errorf("got %d bytes, starting\n%.2000s", len(text), text)
		}
	}
}

func TestUserTextStaysText(t *testing.T) {
	const model = "time t in [0, 1] steps 1\nstate a_b, 速\ncontrol theta\na_b' = theta\n速' = 1\na_b(0) = 0\n速(0) = 0\nmy_top: a_b <= 1\ntheta <= 2^3\nminimize 0"
	p := parse(t, "\\input{x}$%&#~\x1b\n.ocp", model)
	wantLines(t, LaTeX(p),
		`\section*{Necessary conditions for \textbackslash{}input\{x\}\$\%\&\#\textasciitilde{}  }`,
		`\dot{\textit{a\_b}} &= \theta`,
		`\dot{\textit{\ifdefined\Umathcode 速\else[U+901F]\fi{}}} &= 1`,
		`&\qquad \text{\small my\_top, line 8, multiplier \ensuremath{\mu}1}`,
		`&\qquad \text{\small within theta \textless{}= 2\textasciicircum{}3}`)
	wantLines(t, Text(p), `Necessary conditions for \input{x}$%&#~  `)
}

func TestCasesGiveBalancedLaTeX(t *testing.T) {
	paths, err := filepath.Glob(cases + "[^b]*/*.ocp")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	for _, path := range paths {
		text := LaTeX(load(t, path))
		for line := range strings.Lines(strings.ReplaceAll(text, `\left\{`, `\left(`)) {
			if strings.Count(line, "{") != strings.Count(line, "}") || strings.Count(line, `\left`) != strings.Count(line, `\right`) {
				t.Errorf("%s: this line does not balance:\n%s", path, line)
			}
		}
		if strings.ContainsFunc(text, func(r rune) bool { return r > '~' }) || strings.Contains(text, "symbol") {
			t.Errorf("%s has a character or a symbol that LaTeX would not know:\n%s", path, text)
		}
	}
}
