// Package flags reads and describes a solver's command line.
package flags

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/option"
)

// Config is a command line, understood.
type Config struct {
	Options runtime.Options

	Sets, Data, Columns []string
	Guess               string
	// Decimal is '.' or ',' if the user said which the CSV files use.
	Decimal  byte
	TimeUnit time.Duration

	JSON, Trace bool
	CSV, Plot   string
	Save        []string
	// CSVAdd and Panels are lists of names.
	CSVAdd, Panels         []string
	CSVFill, NoConvergence bool

	Simulation

	Refine   float64
	NoVerify bool
	Repeat   int

	Batch         string
	Shard, Shards int
	Jobs          int

	Check, Help bool

	// Files are the arguments that are not flags, and Solver the flags other than --plot.
	Files, Solver []string
}

// Overrides reports whether a flag was given for a model's option statement.
func (c *Config) Overrides(setting string) bool {
	prefix := "--" + strings.ReplaceAll(setting, "_", "-") + "="
	return slices.ContainsFunc(c.Solver, func(arg string) bool { return strings.HasPrefix(arg, prefix) })
}

// Idle has a note for each flag that was given and has no effect on a method.
func (c *Config) Idle(method runtime.Method) (notes []string) {
	for _, o := range option.All() {
		if o.IsSet(&c.Options) && o.Methods != nil && !slices.Contains(o.Methods, method) {
			notes = append(notes, fmt.Sprintf("--%s has no effect on the method %s; it goes with --method %s", o.Name, method, o.Methods[0]))
		}
	}
	if c.Guess != "" && c.Options.Starts > 1 {
		notes = append(notes, "--starts has no effect beside --guess, which is the one start")
	}
	return notes
}

type flag struct {
	name string
	// value names the flag's value in the help, and is empty for a switch.
	value   string
	help    string
	choices []string
	set     func(text string) error
}

type section struct {
	title string
	flags []flag
}

const plotFlag = "plot"

// ofPlots are the flags that only ocpc itself acts on.
var ofPlots = []string{plotFlag, "panels", "no-convergence"}

// sections returns the flags, bound to the fields of c.
func (c *Config) sections() []section {
	return append([]section{
		{"Data flags", []flag{
			{name: "set", value: "NAME=VALUE", help: "change data: mass=2, goal=1,0,3 or goal[2]=5; may be repeated", set: addAssignment(&c.Sets)},
			{name: "data", value: "FILE", help: "read data and series from a CSV file or a workbook; may be repeated", set: addTo(&c.Data)},
			{name: "column", value: "NAME=HEADING", help: "say which column has a datum or the time; may be repeated", set: c.addColumn},
			{name: "guess", value: "FILE", help: "start from a saved result or a CSV file, on any grid", set: store(&c.Guess)},
			{name: "decimal", value: "point|comma", help: "the decimal mark of CSV files that leave it open", set: c.setDecimal},
			{name: "time-unit", value: "TIME", help: "how long one unit of the model's time is, for timestamps: 15m, 1h, 1d", set: c.setTimeUnit},
		}},
		{"Output flags", []flag{
			toggle("json", "print the whole result as one JSON object", &c.JSON),
			{name: "save", value: "FILE", help: "write that JSON to a file", set: addOutput(func(path string) { c.Save = append(c.Save, path) })},
			{
				name: "csv", value: "FILE", help: "write the trajectory, or a batch's results, as CSV; - is standard output",
				set: addOutput(func(path string) { c.CSV = path }),
			},
			{name: "csv-add", value: "NAMES", help: "add columns to it: power,price, or all the lets, series or data", set: addTo(&c.CSVAdd)},
			toggle("csv-fill", "repeat the controls in its last row, so that no cell is empty", &c.CSVFill),
			{name: plotFlag, value: "FILE", help: "draw the solution as SVG, PNG or PDF", set: addOutput(func(path string) { c.Plot = path })},
			{name: "panels", value: "NAMES", help: "draw only these: x,u has a panel each, x+goal one for both, and x:y has y against x", set: addTo(&c.Panels)},
			toggle("no-convergence", "leave the convergence out of the plot", &c.NoConvergence),
			toggle("trace", "print a line for each iteration", &c.Trace),
			toggle("help", "print this help", &c.Help),
		}},
		{"Checking flags", []flag{
			{name: "refine", value: "TOL", help: "double the grid until the objective changes by less than TOL", set: c.setRefine},
			toggle("no-verify", "do not integrate the solution again on a finer grid", &c.NoVerify),
			toggle("check", "compare the derivatives with finite differences, and do not solve", &c.Check),
			count("repeat", "solve from cold N times and report the least time", 1_000_000_000, &c.Repeat),
		}},
		{"Batch flags", []flag{
			{name: "batch", value: "FILE", help: "solve a scenario for each row of a JSONL or CSV file; - is standard input", set: store(&c.Batch)},
			{name: "shard", value: "I/N", help: "solve only every Nth row, starting at the Ith", set: c.setShard},
			count("jobs", "rows to solve at once (default one a core)", 4096, &c.Jobs),
		}},
		c.simulationSection(),
	}, c.optionSections()...)
}

func (c *Config) optionSections() []section {
	sections, group := []section{{title: "Solver flags"}}, ""
	for _, o := range option.All() {
		if o.Group != group {
			sections, group = append(sections, section{title: "Flags of " + o.Group}), o.Group
		}
		f := flag{name: o.Name, value: "VALUE", help: o.Help, choices: o.Choices}
		if o.Switch {
			f.value = ""
		}
		f.set = func(text string) error {
			err := o.Set(&c.Options, text)
			if bad, ok := errors.AsType[*runtime.OptionError](err); ok {
				return errors.New(bad.Reason)
			}
			return err
		}
		last := &sections[len(sections)-1]
		last.flags = append(last.flags, f)
	}
	return sections
}
