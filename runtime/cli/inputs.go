package cli

import (
	"encoding/json"
	"fmt"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/cli/internal/data"
	"github.com/ocpc/ocpc/runtime/cli/internal/flags"
	"github.com/ocpc/ocpc/runtime/cli/internal/textfile"
)

// inputs are what the flags give to every solve. They are only read, so a batch's workers share them.
type inputs struct {
	config *flags.Config
	values []data.Value
	guess  *runtime.Report
}

func (p *program) hints() data.Hints {
	return data.Hints{Decimal: p.config.Decimal, TimeUnit: p.config.TimeUnit}
}

// readInputs puts --set after --data, so that it wins.
func (p *program) readInputs() (in *inputs, err error) {
	in = &inputs{config: p.config}
	for _, path := range p.config.Data {
		values, err := p.readData(path)
		if err != nil {
			return nil, err
		}
		in.values = append(in.values, values...)
	}
	for _, assignment := range p.config.Sets {
		value, err := p.catalog.ParseSet(assignment)
		if err != nil {
			return nil, err
		}
		in.values = append(in.values, value)
	}
	if p.config.Guess != "" {
		in.guess, err = p.readGuess(p.config.Guess)
	}
	return in, err
}

func (p *program) readData(path string) ([]data.Value, error) {
	file, err := textfile.Open(path, p.stdin)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	values, notes, err := p.catalog.ReadFile(file, p.hints())
	p.tell("note", notes...)
	return values, err
}

func (p *program) readGuess(path string) (*runtime.Report, error) {
	file, err := textfile.Open(path, p.stdin)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := file.All()
	if err != nil {
		return nil, err
	}
	guess := &runtime.Report{}
	if err := json.Unmarshal([]byte(text), guess); err != nil {
		return nil, fmt.Errorf("--guess: %s is not a result as --json or --save writes it: %w", file.Name, err)
	}
	return guess, nil
}
