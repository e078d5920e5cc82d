package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/cli/internal/atomicfile"
	"github.com/ocpc/ocpc/runtime/cli/internal/show"
	"github.com/ocpc/ocpc/runtime/internal/check"
)

// watcher follows a solve's iterations, for --trace or for the progress line.
type watcher struct {
	mu     sync.Mutex
	trace  io.Writer // nil without --trace
	seen   bool
	latest runtime.Iteration
}

func (w *watcher) see(it runtime.Iteration) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.trace != nil {
		line := show.TraceLine(it)
		if !w.seen {
			line = show.TraceHeader() + line
		}
		_, _ = io.WriteString(w.trace, line) // a trace is not worth failing for
	}
	w.seen, w.latest = true, it
}

func (w *watcher) status() string {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.seen {
		return "starting"
	}
	return show.IterationStatus(w.latest)
}

func (p *program) solve(in *inputs) (status int, err error) {
	options, watch := p.config.Options, &watcher{}
	if p.config.Trace {
		watch.trace = p.stderr
	}
	if p.config.Trace || p.stderrIsTerminal {
		options.Trace = watch.see
	}
	solver, err := p.newSolver(in, options)
	if err != nil {
		return 0, err
	}
	progress := p.progress(watch.status)
	defer progress.Stop()
	report, err := in.solve(p.interruptible(), solver)
	progress.Stop()
	if err != nil {
		return 0, err
	}
	// Files come first, since a reader that closes standard output ends the program.
	if err := errors.Join(p.save(report), p.writeCSV(report), p.print(report)); err != nil {
		return 0, err
	}
	if !report.Status.Solved() {
		return exitFailed, nil
	}
	return exitSolved, nil
}

func (p *program) print(report *runtime.Report) (err error) {
	var text []byte
	switch {
	case p.config.JSON:
		if text, err = jsonLine(report); err != nil {
			return err
		}
	case p.config.CSV == "-" && report.Status.Solved():
		text = show.Trajectory(report)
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
			err = atomicfile.Write(path, text)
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
	case report.Status.Solved():
	case !show.StoppedEarly(report):
		p.tell("note", path+" is not written, as there is no solution")
		return nil
	default:
		path = besideEarlier(path)
		p.tell("note", path+" gets the best point so far, which is not a solution")
	}
	return atomicfile.Write(path, show.Trajectory(report))
}

// besideEarlier returns the path for an unfinished result: out.partial.csv if there is an out.csv.
func besideEarlier(path string) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return path
	}
	extension := filepath.Ext(path)
	return strings.TrimSuffix(path, extension) + ".partial" + extension
}

func (p *program) check(in *inputs) (status int, err error) {
	solver, err := p.newSolver(in, p.config.Options)
	if err != nil {
		return 0, err
	}
	progress := p.progress(func() string { return "checking the derivatives" })
	defer progress.Stop()
	report, err := solver.Check()
	progress.Stop()
	if _, isData := errors.AsType[*runtime.DataError](err); isData {
		return 0, err
	} else if err != nil {
		return 0, failure{err}
	}
	text := []byte(report.String())
	if p.config.JSON {
		if text, err = json.Marshal(checkJSON{report.OK(), report}); err != nil {
			return 0, failure{fmt.Errorf("%s: %w", report, err)}
		}
		text = append(text, '\n')
	}
	if !report.OK() {
		status = exitFailed
	}
	return status, p.answer(text)
}

type checkJSON struct {
	OK bool `json:"ok"`
	*check.Report
}
