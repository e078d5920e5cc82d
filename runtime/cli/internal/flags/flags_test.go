package flags

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/option"
)

func TestSpellingsOfFlags(t *testing.T) {
	c, err := Parse(strings.Fields("-method cg a.ocp --max_iter=7 —tol 1e-3 --set x=-1 --set=y=2 --batch - --shard 0/4 --time-unit 1.5d --decimal comma --json=false --portable"))
	if err != nil {
		t.Fatal(err)
	}
	want := &Config{
		Options: runtime.Options{Method: runtime.CG, MaxIter: 7, Tol: 1e-3, Portable: true},
		Sets:    []string{"x=-1", "y=2"}, Batch: "-", Shards: 4, TimeUnit: 36 * time.Hour, Decimal: ',',
		Files: []string{"a.ocp"}, Solver: c.Solver,
	}
	if !reflect.DeepEqual(c, want) {
		t.Errorf("got %+v", c)
	}
	passedOn, err := Parse(c.Solver)
	if want.Files = nil; err != nil || !reflect.DeepEqual(passedOn, want) {
		t.Errorf("passed on as %+v, %v", passedOn, err)
	}
}

func TestMistakes(t *testing.T) {
	for line, want := range map[string]string{
		"--stpes 9":                "unknown flag --stpes; did you mean --steps?",
		"--maxiter 9":              "unknown flag --maxiter; did you mean --max-iter?",
		"--tolerance 1":            "unknown flag --tolerance; did you mean --tol?",
		"--JSON":                   "unknown flag --JSON; did you mean --json?",
		"--verbose":                "unknown flag --verbose; --help lists the flags",
		"--method netwon":          `unknown method "netwon"; did you mean --method newton?`,
		"--method L-BFGS":          `unknown method "L-BFGS"; did you mean --method lbfgs?`,
		"--method ipopt":           `--method must be one of auto, newton, cg, gradient, lbfgs, projection, multiplier, pgsj, not "ipopt"`,
		"--steps -3":               `--steps must be a whole number from 1 to 1000000, not "-3"`,
		"--csv --json":             "--csv needs a value: --csv FILE",
		"--data":                   "--data needs a value: --data FILE",
		"--csv model.ocp":          "--csv needs the name of a file to write, and model.ocp is a model",
		"--set mass = 2":           `--set must be NAME=VALUE, with no space around the =, not "mass"`,
		"--json=perhaps":           `--json must be true or false, not "perhaps"`,
		"--repeat 0":               `--repeat must be a whole number from 1 to 1000000000, not "0"`,
		"--refine 0":               `--refine must be a positive tolerance such as 1e-4, not "0"`,
		"--time-unit 15":           `--time-unit must be a time such as 1s, 15m, 1h or 1d, not "15"`,
		"--decimal dot":            `--decimal must be point or comma, not "dot"`,
		"--batch a --shard 5/4":    `--shard must be I/N such as 3/8, with I from 1 to N or from 0 to N - 1, not "5/4"`,
		"--batch a --batch b":      "--batch is given twice",
		"--shard 1/2":              "--shard needs --batch",
		"--batch a --plot a.svg":   "--plot is for a single solve, and does not go with --batch",
		"--check --csv a.csv":      "--csv does not go with a check of the derivatives, which solves nothing",
		"--refine 1e-3 --repeat 2": "--repeat does not go with --refine",
		"--csv - --json":           "--json and --csv - would both write to standard output",
		"--save -":                 "--save needs a file; --json prints to standard output",
		"--data - --batch -":       "only one of --data, --guess and --batch can read standard input",
	} {
		if _, err := Parse(strings.Fields(line)); err == nil || err.Error() != want {
			t.Errorf("%s\n got: %v\nwant: %s", line, err, want)
		}
	}
}

func TestHelpHasEveryOptionOnce(t *testing.T) {
	help := Help(true)
	for _, o := range option.All() {
		if n := strings.Count(help, "\n  --"+o.Name+" "); n != 1 {
			t.Errorf("--%s is listed %d times", o.Name, n)
		}
	}
}
