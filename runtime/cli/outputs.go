package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/internal/workbook"
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/cli/internal/atomicfile"
	"github.com/ocpc/ocpc/runtime/cli/internal/pick"
	"github.com/ocpc/ocpc/runtime/cli/internal/show"
)

// checkOutputs refuses a path before a long solve, not after it.
func (p *program) checkOutputs() error {
	c := p.config
	if err := p.checkNames(); err != nil {
		return err
	}
	sources := slices.Concat(c.Data, c.PlantData, []string{c.Batch, c.Controls})
	for _, path := range slices.Concat(c.Save, []string{c.CSV}) {
		if path == "" || path == "-" {
			continue
		}
		if slices.ContainsFunc(sources, func(source string) bool {
			source, _, _ = workbook.Split(source)
			return isSameFile(source, path)
		}) {
			return fmt.Errorf("%s is an input, and would be overwritten; choose another name for the output", path)
		}
		if err := atomicfile.Probe(path); err != nil {
			return err
		}
	}
	return nil
}

func (p *program) checkNames() (err error) {
	if p.config.Panels == nil && p.config.CSVAdd == nil {
		return nil
	}
	names := pick.InModel(p.model)
	if _, err := names.Panels(p.config.Panels, p.model.Clock); err != nil {
		return fmt.Errorf("--panels: %w", err)
	}
	if p.added, err = names.All(p.config.CSVAdd); err != nil {
		return fmt.Errorf("--csv-add: %w", err)
	}
	return nil
}

func (p *program) trajectory(report *runtime.Report) []byte {
	return show.Trajectory(report, pick.Columns(report, p.added), p.config.CSVFill)
}

func isSameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && first.Mode().IsRegular() && os.SameFile(first, second)
}

func (p *program) print(report *runtime.Report) (err error) {
	var text []byte
	switch {
	case p.config.JSON:
		if text, err = jsonLine(report); err != nil {
			return err
		}
	case p.config.CSV == "-" && show.Succeeded(report):
		text = p.trajectory(report)
	case p.config.CSV == "-":
		p.tell(string(report.Status), report.Message)
	default:
		text = []byte(show.Summary(report))
	}
	err = p.answer(text)
	p.tell("warning", report.Warnings...)
	if report.Accuracy != nil && report.Accuracy.Advice != "" {
		p.tell("warning", report.Accuracy.Advice)
	}
	return err
}

func jsonLine(report *runtime.Report) ([]byte, error) {
	text, err := report.MarshalJSON()
	return append(text, '\n'), err
}

// save writes a failure too, since the JSON says that it is one.
func (p *program) save(report *runtime.Report) error {
	for _, path := range p.config.Save {
		text, err := jsonLine(report)
		if err == nil {
			err = atomicfile.WriteOrKeep(path, text)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// writeCSV never replaces a file with what is not a solution, since a table does not show that.
func (p *program) writeCSV(report *runtime.Report) error {
	path := p.config.CSV
	switch {
	case path == "" || path == "-":
		return nil
	case show.Succeeded(report):
	case !show.StoppedEarly(report) && !show.IsSimulation(report):
		p.tell("note", path+" is not written, as there is no solution")
		return nil
	case p.config.Simulate:
		path = besideEarlier(path)
		p.tell("note", path+" gets the way up to where the simulation stopped")
	default:
		path = besideEarlier(path)
		p.tell("note", path+" gets the best point so far, which is not a solution")
	}
	return atomicfile.WriteOrKeep(path, p.trajectory(report))
}

// besideEarlier returns the path for an unfinished result: out.partial.csv if there is an out.csv.
func besideEarlier(path string) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return path
	}
	extension := filepath.Ext(path)
	return strings.TrimSuffix(path, extension) + ".partial" + extension
}
