package codegen_test

import (
	"bytes"
	"fmt"
	"go/format"
	"reflect"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/codegen"
)

func pendulum(steps int) string {
	return fmt.Sprintf(`# A pendulum.
#go:generate rm x
time t in [0, 2] steps %d
state x, X, type
control v_max, vMax, θ, _u
x' = sin(X) + v_max
X' = cos(x)*vMax
type' = θ*_u
x(0) = 0
X(0) = 1
type(0) = 0
minimize integral(x^2 + v_max^2 + vMax^2 + θ^2 + _u^2)
`, steps)
}

func TestOutputIsReproducibleAndFormatted(t *testing.T) {
	options := codegen.Options{Package: "plant"}
	files := generate(t, pendulum(10), options)
	for range 5 {
		if !reflect.DeepEqual(files, generate(t, pendulum(10), options)) {
			t.Fatal("two runs differ")
		}
	}
	source := files[0].Content
	if formatted, err := format.Source(source); err != nil || !bytes.Equal(formatted, source) {
		t.Errorf("gofmt changes the file: %v", err)
	}
	if !bytes.HasPrefix(source, []byte(codegen.Header+"\n")) || bytes.Contains(source, []byte("//go:")) {
		t.Error("want the standard header and no directive")
	}
}

func TestSizeDoesNotDependOnSteps(t *testing.T) {
	options := codegen.Options{Package: "plant", PureGo: true}
	if few, many := generate(t, pendulum(10), options), generate(t, pendulum(99), options); len(few[0].Content) != len(many[0].Content) {
		t.Errorf("%d bytes for 10 steps, %d for 99", len(few[0].Content), len(many[0].Content))
	}
}

func TestFieldsAreExportedAndDistinct(t *testing.T) {
	source := string(generate(t, pendulum(10), codegen.Options{Package: "plant", PureGo: true})[0].Content)
	for _, want := range []string{"Var_x is x,", "X is X,", "Type is type,", "Var_v_max is v_max,", "Var_vMax is vMax,", "Θ is θ,", "U is _u,"} {
		if !strings.Contains(source, "// "+want) {
			t.Errorf("no field such that %s", want)
		}
	}
}

func TestTypeName(t *testing.T) {
	for model, want := range map[string]string{
		"crane": "Crane", "cart_pole": "CartPole", "my model-2": "MyModel2", "2d crane": "Model2dCrane", "été": "Été", "模型": "Model模型", "": "Model",
	} {
		if got := codegen.TypeName(model); got != want {
			t.Errorf("TypeName(%q) = %q, want %q", model, got, want)
		}
	}
}
