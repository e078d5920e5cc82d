package flags

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/runtime/spelling"
)

// Parse reads flags and file names in any order. It reads on after the first
// error, so that the result still says whether JSON or help was asked for.
func Parse(args []string) (*Config, error) {
	c := &Config{}
	p := parser{config: c, args: args}
	for _, s := range c.sections() {
		p.flags = append(p.flags, s.flags...)
	}
	var first error
	for len(p.args) > 0 {
		first = cmp.Or(first, p.next())
	}
	return c, cmp.Or(first, c.conflict())
}

type parser struct {
	config *Config
	flags  []flag
	args   []string
}

func (p *parser) take() string {
	arg := p.args[0]
	p.args = p.args[1:]
	return arg
}

// dashes includes those that a word processor makes of two hyphens.
const dashes = "-–—"

func (p *parser) next() error {
	c, arg := p.config, p.take()
	bare := strings.TrimLeft(arg, dashes)
	switch {
	case arg == "--":
		c.Files, p.args = append(c.Files, p.args...), nil
		return nil
	case bare == arg || bare == "":
		c.Files = append(c.Files, arg)
		return nil
	case bare == "h":
		bare = "help"
	}
	name, text, attached := strings.Cut(bare, "=")
	f, err := p.find(name)
	if err != nil {
		return err
	}
	if !attached {
		text = p.valueOf(f)
	}
	if text == "" {
		return fmt.Errorf("--%s needs a value: --%[1]s %s", f.name, cmp.Or(strings.Join(f.choices, "|"), f.value, "true"))
	}
	if err := f.set(text); err != nil {
		if meant, ok := spelling.Likeliest(text, f.choices); ok {
			return fmt.Errorf("unknown %s %q; did you mean --%[1]s %[3]s?", f.name, text, meant)
		}
		return fmt.Errorf("--%s %w", f.name, err)
	}
	if f.name != plotFlag {
		c.Solver = append(c.Solver, "--"+f.name+"="+text)
	}
	return nil
}

func (p *parser) valueOf(f flag) string {
	switch {
	case f.value == "":
		return "true"
	case len(p.args) == 0 || strings.HasPrefix(p.args[0], "--"):
		return ""
	default:
		return p.take()
	}
}

func (p *parser) find(name string) (flag, error) {
	names := make([]string, len(p.flags))
	for i, f := range p.flags {
		names[i] = f.name
	}
	if i := slices.Index(names, strings.ReplaceAll(name, "_", "-")); i >= 0 {
		return p.flags[i], nil
	}
	if meant, ok := spelling.Likeliest(name, names); ok {
		return flag{}, fmt.Errorf("unknown flag --%s; did you mean --%s?", name, meant)
	}
	return flag{}, fmt.Errorf("unknown flag --%s; --help lists the flags", name)
}

type use struct {
	name  string
	given bool
}

type rule struct {
	applies bool
	refused []use
	reason  string
}

// conflict refuses a flag that would otherwise be silently ignored.
func (c *Config) conflict() error {
	singleSolve := []use{{"trace", c.Trace}, {"save", c.Save != nil}, {plotFlag, c.Plot != ""}, {"repeat", c.Repeat > 0}}
	anySolve := append([]use{{"batch", c.Batch != ""}, {"csv", c.CSV != ""}, {"refine", c.Refine > 0}}, singleSolve...)
	for _, rule := range append(c.simulationRules(), []rule{
		{c.Check, anySolve, "does not go with a check of the derivatives, which solves nothing"},
		{c.Batch != "", singleSolve, "is for a single solve, and does not go with --batch"},
		{c.Batch == "", []use{{"shard", c.Shards > 0}, {"jobs", c.Jobs > 0}}, "needs --batch"},
		{c.Refine > 0, []use{{"repeat", c.Repeat > 0}}, "does not go with --refine"},
		{c.CSV == "", []use{{"csv-add", c.CSVAdd != nil}, {"csv-fill", c.CSVFill}}, "needs --csv"},
		{c.CSV == "-", []use{{"json", c.JSON}}, "and --csv - would both write to standard output"},
		{slices.Contains(c.Save, "-"), []use{{"save", true}}, "needs a file; --json prints to standard output"},
	}...) {
		if i := slices.IndexFunc(rule.refused, func(u use) bool { return u.given }); rule.applies && i >= 0 {
			return fmt.Errorf("--%s %s", rule.refused[i].name, rule.reason)
		}
	}
	inputs := slices.Concat(c.Data, c.PlantData, []string{c.Guess, c.Batch, c.Controls})
	if i := slices.Index(inputs, "-"); i >= 0 && slices.Contains(inputs[i+1:], "-") {
		return errors.New("only one of --data, --guess and --batch can read standard input")
	}
	return nil
}
