package data

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/runtime/cli/internal/textfile"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// depot has four steps over t in [0, 4], or k in 0..4.
func depot(discrete bool) *kernel.Model {
	model := &kernel.Model{
		Clock: "t", Steps: 4, Discrete: discrete,
		States: []kernel.Variable{{Name: "x"}}, Params: []kernel.Variable{{Name: "gain"}},
		Data: []kernel.Variable{
			{Name: "mass"}, {Name: "goal", Offset: 1, Shape: []int{3}}, {Name: "A", Offset: 4, Shape: []int{2, 2}},
			{Name: "max_load", Offset: 8}, {Name: "rho", Offset: 9}, {Name: "Rho", Offset: 10}, {Name: "größe", Offset: 11},
		},
		DataDefaults: make([]float64, 12),
		Series:       []kernel.Variable{{Name: "price"}, {Name: "wind", Offset: 1, Shape: []int{2}}},
	}
	if discrete {
		model.Clock = "k"
	}
	return model
}

// recorder is a solver that only remembers what it was given.
type recorder struct {
	model  *kernel.Model
	data   []float64
	series [3][]float64
}

func (r *recorder) Model() *kernel.Model                       { return r.model }
func (r *recorder) SeriesTimes() []float64                     { return []float64{0, 1, 2, 3, 4} }
func (r *recorder) TakesSamples(int) (takes, summed bool)      { return false, false }
func (r *recorder) SetSamples(int, []float64, []float64) error { panic("no series here takes samples") }
func (r *recorder) Steps() int                                 { return r.model.Steps }
func (r *recorder) Horizon() (first, last float64, err error)  { return 0, 4, nil }
func (r *recorder) Data() []float64                            { return r.data }

func (r *recorder) SetSeries(scalar int, values []float64) error {
	if len(values) != r.Steps() && len(values) != r.Steps()+1 {
		panic("a series of the wrong length reached the solver")
	}
	r.series[scalar] = values
	return nil
}

// outcome applies values and returns all that they changed, then any notes, or else the error.
func outcome(model *kernel.Model, values []Value, notes []string, err error) string {
	if err != nil {
		return err.Error()
	}
	r := &recorder{model: model, data: slices.Clone(model.DataDefaults)}
	more, err := Apply(r, values)
	if err != nil {
		return err.Error()
	}
	var parts []string
	for _, v := range model.Data {
		if numbers := r.data[v.Offset:][:v.Size()]; slices.ContainsFunc(numbers, func(x float64) bool { return x != 0 }) {
			parts = append(parts, fmt.Sprint(v.Name, numbers))
		}
	}
	for i, name := range []string{"price", "wind1", "wind2"} {
		if r.series[i] != nil {
			parts = append(parts, fmt.Sprint(name, r.series[i]))
		}
	}
	return strings.Join(slices.Concat([]string{strings.Join(parts, " ")}, notes, more), "\n")
}

func readFile(model *kernel.Model, content string, hints Hints) string {
	values, notes, err := NewCatalog(model).ReadFile(textfile.New("f.csv", strings.NewReader(content)), hints)
	return outcome(model, values, notes, err)
}

func expect(t *testing.T, input, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%q\n got: %s\nwant: %s", input, got, want)
	}
}

func TestSet(t *testing.T) {
	const listing = "the model's data are mass, goal, A, max_load, rho, Rho, größe, price, wind"
	for assignment, want := range map[string]string{
		"mass=2.5":             "mass[2.5]",
		" mass = −1e-3 ":       "mass[-0.001]",
		"mass=1.234":           "mass[1.234]",
		"mass=-inf":            "mass[-Inf]",
		"Rho=1":                "Rho[1]",
		"goal=1,2,3":           "goal[1 2 3]",
		"goal=[1, 2, 3]":       "goal[1 2 3]",
		"goal=100 200 300":     "goal[100 200 300]",
		"goal=[1;2;3]":         "goal[1 2 3]",
		"goal[2]=5":            "goal[0 5 0]",
		"A=[1,2;3,4]":          "A[1 2 3 4]",
		"A=[ [1, 2], [3, 4] ]": "A[1 2 3 4]",
		"A[2, 1]=7":            "A[0 0 7 0]",
		"price=3":              "price[3 3 3 3 3]",
		"price=1,2,3,4":        "price[1 2 3 4]",
		"price=[1 2 3 4 5]":    "price[1 2 3 4 5]",
		"wind=1,2":             "wind1[1 1 1 1 1] wind2[2 2 2 2 2]",
		"wind[2]=1,2,3,4":      "wind2[1 2 3 4]",

		"wind=[[1,2],[3,4],[5,6],[7,8]]": "wind1[1 3 5 7] wind2[2 4 6 8]",
		"wind=[[1,2,3,4],[5,6,7,8]]":     "--set wind: wind needs a list of 2 values for each node",
		"wind=[1,2;3,4]":                 "--set wind: the series has 2 values, and 4 steps need 4 or 5; values at other times need a --data file with a column named time",

		"mas=1":            `--set mas: the model has no data "mas"; did you mean mass?`,
		"Mass=1":           `--set Mass: the model has no data "Mass"; did you mean mass?`,
		"gaol[1]=1":        `--set gaol[1]: the model has no data "gaol"; did you mean goal?`,
		"friction=1":       `--set friction: "friction" is not declared as data; ` + listing,
		"gain=1":           "--set gain: gain is a param, and only data can be set; " + listing,
		"goal[0]=1":        "--set goal[0]: there is no goal[0]; the elements are goal[1] to goal[3]",
		"mass[1]=1":        "--set mass[1]: there is no mass[1]; mass is a single number",
		"price[2]=1":       "--set price[2]: there is no price[2]; price is a series, and is set as a whole",
		"mass=":            "--set mass: the value is missing",
		"mass=heavy":       `--set mass: "heavy" is not a number`,
		"mass=NaN":         `--set mass: "NaN" is not a number`,
		"mass=0x10":        `--set mass: "0x10" is not a number`,
		"mass=2kg":         `--set mass: "2kg" is not a number; write it without a unit or symbol`,
		"mass=1,5":         `--set mass: "1,5" is not a number; write it with a decimal point`,
		"mass=1e999":       `--set mass: "1e999" is too large a number`,
		"mass=1 2":         "--set mass: mass is a single number, and has 2 values here",
		"goal=1":           "--set goal: goal needs 3 values, not 1",
		"goal=1,,3":        "--set goal: value 2 is missing",
		"goal=[1,":         "--set goal: the brackets do not match; put quotes around a list with spaces",
		"goal=1,5 2,5":     `--set goal: "5 2" is not a number; a list takes decimal points, and either commas or spaces between its values`,
		"A=[1,2,3;4]":      "--set A: A needs 2 rows of 2 values",
		"wind=1,2,3,4":     "--set wind: wind takes 2 values, to hold at all times, not 4; give values by nodes for each element, as wind[1]",
		"price=1,2,3":      "--set price: the series has 3 values, and 4 steps need 4 or 5; values at other times need a --data file with a column named time",
		"price=0,1;0,2":    `--set price: "0,1;0,2" is ambiguous; a list takes decimal points, and either commas or spaces between its values`,
		"price=[1]":        "--set price: the series has 1 value, and 4 steps need 4 or 5; values at other times need a --data file with a column named time",
		"\x1b[2Jmass\a=12": `--set \x1b[2Jmass\a: "\\x1b[2Jmass\\a" is not declared as data; ` + listing,
	} {
		model := depot(false)
		value, err := NewCatalog(model).ParseSet(assignment)
		expect(t, assignment, outcome(model, []Value{value}, nil, err), want)
	}
}
