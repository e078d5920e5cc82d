package cli

import (
	"fmt"
	"strings"

	"github.com/ocpc/ocpc/runtime/cli/internal/flags"
	"github.com/ocpc/ocpc/runtime/cli/internal/show"
)

func (p *program) help() string {
	var text strings.Builder
	grid := "on " + show.CountOf(p.model.Steps, "step")
	if p.model.Accuracy > 0 {
		grid = fmt.Sprint("to an accuracy of ", p.model.Accuracy)
	}
	purpose := fmt.Sprintf("Solves the optimal control problem %s, by default %s", show.Plain(p.model.Name), grid)
	if p.config.Simulate {
		purpose = "Simulates " + show.Plain(p.model.Name) + ", under given controls or in closed loop"
	}
	fmt.Fprintf(&text, "Usage: %s [flags]\n\n%s.\n\nExamples:\n", p.name, purpose)
	for _, example := range p.examples() {
		fmt.Fprintf(&text, "  %s %s\n", p.name, example)
	}
	if listing := p.catalog.Describe(); listing != "" {
		text.WriteString("\nThe model's data, for --set, --data and --batch:\n" + listing)
	}
	text.WriteString("\n" + flags.Help(p.underOcpc))
	text.WriteString("\nThe exit status is 0 for optimal, feasible or simulated, 1 for a failed solve or check, and 2 for bad input.\n")
	return text.String()
}

func (p *program) simulationExamples() []string {
	examples := []string{"--controls result.json --csv way.csv"}
	if controls := p.model.Controls; len(controls) > 0 {
		examples = append(examples, fmt.Sprintf("--set '%s=1'", controls[0].ScalarNames()[0]), "--closed-loop --save loop.json")
	}
	for i := 0; !p.underOcpc && i < len(examples); i++ {
		examples[i] = "--simulate " + examples[i]
	}
	return examples
}

// examples suit the model, so that they can be run as they stand.
func (p *program) examples() []string {
	m := p.model
	if p.config.Simulate {
		return p.simulationExamples()
	}
	examples := []string{"--trace --csv trajectory.csv", "--save result.json"}
	if !m.Discrete {
		examples = append(examples, fmt.Sprintf("--guess result.json --steps %d", 2*m.Steps), "--refine 1e-4")
	}
	if len(m.Data) > 0 {
		examples = append(examples, fmt.Sprintf("--set '%s=%g' --json", m.Data[0].ScalarNames()[0], m.DataDefaults[0]))
	}
	if len(m.Controls) > 0 && !p.underOcpc {
		examples = append(examples, "--simulate --controls result.json")
	}
	if len(m.Series) > 0 {
		examples = append(examples, "--data series.csv")
	}
	if len(m.Data)+len(m.Series) > 0 {
		examples = append(examples, "--batch scenarios.csv > results.jsonl")
	}
	return examples
}
