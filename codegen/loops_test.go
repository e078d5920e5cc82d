package codegen_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/codegen"
)

// The models have no tables of their own. Each has a size that stands for N.
var loopedModels = map[string]string{
	"a chain with limits and kinks": `time t in [0, 1] steps 5
state q[N], v[N]
control u[N]
data load = ones(N)
let gap = q[2..N] - q[1..N-1]
q' = v
v[1]' = u[1]
v[i]' = sqrt(1 + gap[i-1]^2) - abs(v[i])*load[i] + u[i] for i in 2..N
q(0) = 0
v(0) free
gap >= -1
-1 <= u <= 1
minimize integral(sumsq(q) + sumsq(u) + sum(v))`,
	"a stencil in a plane": `time t in [0, 1]
const n = N/5
state y[n*n]
control u
y[i]' = if(mod(i - 1, n) > 0, y[i-1], 0) + if(i > n, y[i-n], 0) + if(i <= n*n - n, y[i+n], 0) - y[i]^3 + u for i in 1..n*n
y(0) = 1
minimize integral(sumsq(y) + u^2)`,
	"a product with data": `time k in 0..5
state x[N]
control u
data A = ones(N, N)
x(k+1) = A*x + u
x(0) = 1
minimize sum(sumsq(x) + u^2 over k)`,
}

func TestALargeModelsFileDoesNotGrowWithItsLoops(t *testing.T) {
	for name, text := range loopedModels {
		size := func(n int) int {
			text := strings.ReplaceAll(text, "N", fmt.Sprint(n))
			return len(generate(t, text, codegen.Options{Package: "plant"})[0].Content)
		}
		// Larger numbers take a few more digits.
		if short, long := size(80), size(160); long > short+short/20 {
			t.Errorf("%s: %d bytes grow to %d", name, short, long)
		} else {
			t.Logf("%s: %d and %d bytes", name, short, long)
		}
	}
}

// On the pieces that it uses, the cost is ∫4u² + 2x + x with x = 1/2 + u, which is least at u = -3/8.
func TestALargeModelWithTablesSolvesWhenCompiled(t *testing.T) {
	const text = `time t in [0, 1] steps 3
state x[70]
control u
data Z = [0, 0; 1, 1]
x' = u
x(0) = 0.5
minimize integral(4*u^2) + sum(interp([-1, 1, 3], [-2, 2, 3], x[i](1)) + interp([0, 1], [0, 1], Z, x[i](1), 0.5) for i in 1..70)/70`
	m := newModule(t)
	m.write("main.go", generate(t, text, codegen.Options{Command: true})[0].Content)
	if output, err := m.run("run", "."); err != nil || !strings.Contains(output, "objective  0.9375\n") {
		t.Errorf("%v\n%s", err, output)
	}
}
