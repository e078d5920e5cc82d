package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/ocpc/ocpc/internal/workbook"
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
	for _, assignment := range p.config.Columns {
		if err := p.catalog.MapColumn(assignment); err != nil {
			return nil, err
		}
	}
	for input, path := range p.config.Data {
		values, err := p.readData(input, path)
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
	if err := p.catalog.CheckColumns(); err != nil && p.config.Batch == "" {
		return nil, err
	}
	if p.config.Guess != "" {
		in.guess, err = p.readGuess(p.config.Guess)
	}
	return in, err
}

// readData reads a CSV file, or all the sheets of a workbook that have data.
func (p *program) readData(input int, path string) (all []data.Value, err error) {
	err = p.eachTable(input, path, func(file *textfile.Reader) (bool, error) {
		defer file.Close()
		values, notes, err := p.catalog.ReadFile(file, p.hints())
		p.tell("note", notes...)
		for _, value := range values {
			if slices.ContainsFunc(all, value.Overlaps) {
				return false, fmt.Errorf("%s: an earlier sheet gives %s too; choose one, as in --data '%[1]s'", file.Name, value.Name())
			}
		}
		all = append(all, values...)
		return true, err
	})
	return all, err
}

// eachTable opens a file, or the sheets of a workbook for as long as read asks for more.
// It passes over sheets that have none of the model's names, unless all are such.
func (p *program) eachTable(input int, path string, read func(*textfile.Reader) (more bool, err error)) error {
	sheets := workbook.Sheets(p.sheets, input)
	if sheets == nil {
		sheets = []workbook.Sheet{{Path: path}}
	}
	var unrelated []error
	for _, sheet := range sheets {
		file, err := textfile.Open(sheet.Path, p.stdin)
		if err != nil {
			return err
		}
		if book, _, _ := workbook.Split(path); sheet.Name != "" {
			file.Name = book + ":" + sheet.Name
		}
		more, err := read(file)
		if _, is := errors.AsType[data.NoDataError](err); is {
			unrelated = append(unrelated, err)
		} else if err != nil || !more {
			return err
		}
	}
	if len(unrelated) == len(sheets) {
		return errors.Join(unrelated...)
	}
	return nil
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
