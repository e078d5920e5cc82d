package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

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

	// The rest is for a simulation. signals are the unknowns that --set gives.
	controls    trajectory
	signals     data.Signals
	plantValues []data.Value
}

func (p *program) hints() data.Hints {
	return data.Hints{Decimal: p.config.Decimal, TimeUnit: p.config.TimeUnit}
}

func (p *program) readInputs() (in *inputs, err error) {
	c := p.config
	in = &inputs{config: c, signals: data.Signals{}}
	if c.Guess != "" || c.Controls != "" {
		p.catalog.Unknowns()
	}
	for _, assignment := range c.Columns {
		if err := p.catalog.MapColumn(assignment); err != nil {
			return nil, err
		}
	}
	sets := c.Sets
	if c.Simulate {
		if sets, err = p.takeUnknowns(in.signals); err != nil {
			return nil, err
		}
	}
	if in.values, err = p.readValues(0, c.Data, sets); err != nil {
		return nil, err
	} else if in.plantValues, err = p.readValues(len(c.Data), c.PlantData, c.PlantSets); err != nil {
		return nil, errors.New(strings.Replace(err.Error(), "--set ", "--plant ", 1))
	} else if in.controls, err = p.readTrajectory("controls", c.Controls); err != nil {
		return nil, err
	}
	guess, err := p.readTrajectory("guess", c.Guess)
	if in.guess = guess.saved; guess.table != nil {
		in.guess = guess.table.Guess(p.model)
	}
	if err == nil && c.Batch == "" {
		err = p.catalog.CheckColumns()
	}
	return in, err
}

// takeUnknowns reads the --set flags that name a control, a param or a state, and returns the others.
func (p *program) takeUnknowns(signals data.Signals) (others []string, err error) {
	for _, assignment := range p.config.Sets {
		if taken, err := p.catalog.Unknowns().Set(signals, assignment); err != nil {
			return nil, err
		} else if !taken {
			others = append(others, assignment)
		}
	}
	return others, nil
}

// readValues puts the assignments after the files, so that they win. first numbers the first file among all those of data.
func (p *program) readValues(first int, files, assignments []string) (all []data.Value, err error) {
	for i, path := range files {
		values, err := p.readData(first+i, path)
		if err != nil {
			return nil, err
		}
		all = append(all, values...)
	}
	for _, assignment := range assignments {
		value, err := p.catalog.ParseSet(assignment)
		if err != nil {
			return nil, err
		}
		all = append(all, value)
	}
	return all, nil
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

// trajectory is a file with a saved result, or else with a table.
type trajectory struct {
	saved *runtime.Report
	table *data.Table
}

// readTrajectory reads the file of a flag, if that was given.
func (p *program) readTrajectory(flag, path string) (t trajectory, err error) {
	if path == "" {
		return t, nil
	}
	file, err := textfile.Open(path, p.stdin)
	if err != nil {
		return t, err
	}
	defer file.Close()
	text, err := file.All()
	if err != nil {
		return t, err
	}
	if !strings.HasPrefix(strings.TrimSpace(text), "{") && !strings.EqualFold(filepath.Ext(path), ".json") {
		var notes []string
		t.table, notes, err = p.catalog.Unknowns().ReadTable(textfile.New(file.Name, strings.NewReader(text)), p.hints())
		p.tell("note", notes...)
		return t, err
	}
	t.saved = &runtime.Report{}
	if err := json.Unmarshal([]byte(text), t.saved); err != nil {
		return t, fmt.Errorf("--%s: %s is not a result as --json or --save writes it: %w", flag, file.Name, err)
	}
	return t, nil
}
