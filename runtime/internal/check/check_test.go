package check

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/runtime/internal/grid"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
	"github.com/ocpc/ocpc/runtime/kernel"
)

func run(t *testing.T, model *kernel.Model) (*Report, error) {
	t.Helper()
	source := grid.NewSource(model, model.Steps)
	p, err := source.Lay(grid.PlanOf(source.Base), nil)
	if err != nil {
		t.Fatal(err)
	}
	return Run(p)
}

func mustPass(t *testing.T, model *kernel.Model) {
	t.Helper()
	report, err := run(t, model)
	if err != nil {
		t.Fatal(err)
	}
	if !report.OK() || report.Points != points {
		t.Errorf("a false alarm, or too few points:\n%s", report)
	}
	for _, f := range report.Findings {
		if 2*f.Undecided > f.Compared {
			t.Errorf("most of the %s went unchecked:\n%s", f.Kind, report)
		}
	}
}

func TestCasesPass(t *testing.T) {
	for _, name := range testmodel.Names(t, "papers", "field", "users", "classic") {
		t.Run(name, func(t *testing.T) { mustPass(t, testmodel.Case(t, name)) })
	}
}

func TestNoFalseAlarms(t *testing.T) {
	for _, rate := range []string{
		"abs(u) + max(x, u) - min(x, 1) + if(x > u, x^2, u)",
		"abs(x - floor(1000*x)/1000) + sign(u) + mod(50*u, 1)",
		"sqrt(1.0001 - x^2) + asin(x/1.0001) + u",
		"log(u - 3) + sqrt(-x + 2)",
		"1e9*x*u + 1e-9*sin(u)",
		"1e-12*exp(x*u)",
		"tanh(1e5*(x - 1)) + sin(1e4*u)",
		"1e6*log(1 + exp(-40*x)) + erf(-6*x)*u",
		"(1e8 + x*u) - 1e8",
		"interp([0, 0.9, 1, 1.1], [0, 5, -3, 2], x) + spline([-1, 0, 0.1, 1], [1, 0, 2, 1], u)",
		"u + sqrt(0.5 - t)",
	} {
		t.Run(rate, func(t *testing.T) {
			mustPass(t, testmodel.Source(t, "time t in [0, 1] steps 20\nstate x, y\ncontrol u\nx' = 0\nx(0) = 1\ny(0) = 0\n"+
				"y' = "+rate+"\nminimize y(1) + integral(u^2)"))
		})
	}
}

func TestChaosIsNoAlarm(t *testing.T) {
	mustPass(t, testmodel.Source(t, "time k in 0..200\nstate x\ncontrol u\nx(k+1) = (3.9 + u)*x*(1 - x)\nx(0) = 0.7\n"+
		"-0.1 <= u <= 0.1\nminimize sum(x^2 + u^2 over k)"))
}

func TestModelThatIsNowhereFinite(t *testing.T) {
	model := testmodel.Source(t, "time t in [0, 1] steps 5\nstate x\ncontrol u\nx' = sqrt(-1 - u^2)\nx(0) = 1\nminimize x(1)")
	if _, err := run(t, model); !errors.Is(err, ErrNoPoint) {
		t.Errorf("got %v, want %v", err, ErrNoPoint)
	}
}

const pendulum = `time t in [0, 1] steps 9
state angle, speed
control torque
data gravity = 9.81
data wind(t) = t
angle' = speed
speed' = torque - gravity*sin(angle) + wind
angle(0) = 1
speed(0) = 0
speed*torque <= gravity
minimize integral(angle^2 + torque^2)`

// spoil passes one entry of each node's results through change.
func spoil(f kernel.Func, array func(*kernel.Frame) []float64, stride, entry int, change func(float64) float64) kernel.Func {
	return func(frame *kernel.Frame, nodes int) {
		f(frame, nodes)
		for k := range nodes {
			array(frame)[k*stride+entry] = change(array(frame)[k*stride+entry])
		}
	}
}

func TestFailsOnOneWrongEntry(t *testing.T) {
	slightly := func(x float64) float64 { return x * 1.0001 }
	jacobian := func(f *kernel.Frame) []float64 { return f.Jacobian }
	hessian := func(f *kernel.Frame) []float64 { return f.Hessian }
	gradient := func(f *kernel.Frame) []float64 { return f.Gradient }
	at := func(entries []kernel.Entry, row, column int32) int {
		return slices.Index(entries, kernel.Entry{Row: row, Column: column})
	}
	for _, test := range []struct {
		name  string
		kind  Kind
		entry string
		harm  func(s *kernel.Stage)
	}{
		{"a slope", Jacobian, "∂(next speed)/∂angle", func(s *kernel.Stage) {
			s.Derivatives = spoil(s.Derivatives, jacobian, len(s.Jacobian), at(s.Jacobian, 1, 0), slightly)
		}},
		{"a NaN", Jacobian, "∂(the constraint on line 10)/∂torque", func(s *kernel.Stage) {
			s.Derivatives = spoil(s.Derivatives, jacobian, len(s.Jacobian), at(s.Jacobian, 2, 2), func(float64) float64 { return math.NaN() })
		}},
		{"a false structural zero", Jacobian, "∂(the constraint on line 10)/∂torque", func(s *kernel.Stage) {
			s.Jacobian = slices.Clone(s.Jacobian)
			s.Jacobian[at(s.Jacobian, 2, 2)] = kernel.Entry{Row: 2, Column: 1}
			whole := s.Derivatives
			s.Derivatives = func(f *kernel.Frame, nodes int) {
				whole(f, nodes)
				for k := range nodes {
					f.Jacobian[(k+1)*len(s.Jacobian)-1] = f.Jacobian[(k+1)*len(s.Jacobian)-2]
				}
			}
		}},
		{"a curvature", Hessian, "∂²H/∂torque∂speed", func(s *kernel.Stage) {
			s.Derivatives = spoil(s.Derivatives, hessian, len(s.Hessian), at(s.Hessian, 2, 1), slightly)
		}},
		{"the cost's slope", CostGradient, "∂(cost)/∂torque", func(s *kernel.Stage) {
			s.Derivatives = spoil(s.Derivatives, func(f *kernel.Frame) []float64 { return f.CostGradient }, s.Width(), 2, slightly)
		}},
		{"the slope of H", Gradient, "∂H/∂speed", func(s *kernel.Stage) {
			s.Derivatives = spoil(s.Derivatives, gradient, s.Width(), 1, slightly)
		}},
		{"the adjoint", Adjoint, "/∂torque", func(s *kernel.Stage) {
			s.Backward = spoil(s.Backward, gradient, s.Width(), 2, slightly)
		}},
		{"a sensitivity", Sensitivity, "∂L/∂wind", func(s *kernel.Stage) {
			s.Sensitivity = spoil(s.Sensitivity, func(f *kernel.Frame) []float64 { return f.Out }, 4, 3, slightly)
		}},
		{"a vector kernel", Vector, "∂²H/∂angle∂angle", func(s *kernel.Stage) {
			s.Lanes, s.WideDerivatives = 4, spoil(s.Derivatives, hessian, len(s.Hessian), 0, slightly)
		}},
		{"a fused kernel", Vector, "∂H/∂torque", func(s *kernel.Stage) {
			s.FusedForward, s.FusedBackward = s.Forward, spoil(s.Backward, gradient, s.Width(), 2, func(x float64) float64 { return x * (1 + 1e-8) })
		}},
		{"a vector kernel that skips the odd nodes", Vector, "", func(s *kernel.Stage) {
			s.Lanes, s.WideValues = 4, func(f *kernel.Frame, nodes int) { s.Values(f, nodes/4*4) }
		}},
		{"a vector kernel that loses a NaN", Vector, "next speed", func(s *kernel.Stage) {
			s.Lanes, s.WideValues = 4, spoil(s.Values, func(f *kernel.Frame) []float64 { return f.Next }, s.Next, 1, func(x float64) float64 {
				if math.IsNaN(x) {
					return 0
				}
				return x
			})
		}},
	} {
		t.Run(test.name, func(t *testing.T) {
			model := testmodel.Source(t, pendulum)
			test.harm(&model.Path)
			report, err := run(t, model)
			if err != nil {
				t.Fatal(err)
			}
			worst := report.Worst()
			if report.OK() || worst.Kind != test.kind || !strings.Contains(worst.Entry, test.entry) || !strings.Contains(report.String(), "FAILED: "+worst.Entry) {
				t.Errorf("want %s blamed in the %s, got\n%s", test.entry, test.kind, report)
			}
		})
	}
}
