package cli

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os/signal"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"

	"github.com/ocpc/ocpc/internal/terminal"
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/cli/internal/atomicfile"
	"github.com/ocpc/ocpc/runtime/cli/internal/pick"
	"github.com/ocpc/ocpc/runtime/cli/internal/show"
)

// brokenPipe is SIGPIPE, for which not every system has a name.
const brokenPipe = syscall.Signal(13)

// results writes a batch's outcomes: JSON lines, and a table if --csv asks for one.
type results struct {
	program  *program
	stdout   io.Writer
	pending  bytes.Buffer // whole lines for standard output
	file     *atomicfile.File
	table    *csv.Writer // nil without --csv
	headings []string
	progress *terminal.Progress

	rows, failed, bad atomic.Int64
}

// outcome is a row's result, formatted by the worker so that this too runs on all cores.
type outcome struct {
	status runtime.Status
	// opening replaces the brace that the rest of the line, a JSON object, began with.
	opening, rest []byte
	cells         []string
}

func (p *program) newResults() (out *results, err error) {
	out = &results{program: p, stdout: p.stdout}
	switch p.config.CSV {
	case "":
	case "-":
		out.table = csv.NewWriter(&out.pending)
	default:
		if out.file, err = atomicfile.Create(p.config.CSV); err != nil {
			return nil, err
		}
		out.table = csv.NewWriter(out.file)
		signal.Ignore(brokenPipe) // which would leave the unfinished table lying about
	}
	if out.table != nil {
		out.headings = []string{"id", "row", "status", "objective", "violation", "iterations", "seconds"}
		for _, variable := range slices.Concat(p.model.Params, p.model.Controls) {
			out.headings = append(out.headings, variable.ScalarNames()...)
		}
		out.headings = slices.Concat(out.headings, p.added, []string{"message"})
		_ = out.table.Write(out.headings) // flush reports a failure
	}
	if out.progress = p.progress(out.tally); out.progress != nil && p.stdoutIsTerminal {
		out.stdout = out.progress.Below(p.stdout)
	}
	return out, nil
}

// format changes nothing, so any goroutine may call it.
func (r *results) format(number int, id json.RawMessage, report *runtime.Report, err error) outcome {
	var object []byte
	if err == nil && r.program.config.CSV != "-" {
		object, err = jsonLine(report)
	}
	if err != nil {
		object = show.ErrorJSON(err)
		report = &runtime.Report{Result: runtime.Result{Status: show.ErrorStatus, Message: err.Error()}}
	}
	o := outcome{status: report.Status}
	if r.table != nil {
		o.cells = r.cells(number, id, report)
	}
	if r.program.config.CSV != "-" {
		o.opening = []byte("{")
		if id != nil {
			o.opening = fmt.Appendf(o.opening, `"id":%s,`, id)
		}
		o.opening, o.rest = fmt.Appendf(o.opening, `"row":%d,`, number), object[1:]
	}
	return o
}

func (r *results) cells(number int, id json.RawMessage, report *runtime.Report) []string {
	name := string(id)
	_ = json.Unmarshal(id, &name) // an id that is not a string stays as it was written
	cells := append(make([]string, 0, len(r.headings)), show.TextCell(name), strconv.Itoa(number), string(report.Status))
	if report.Status != show.ErrorStatus {
		cells = append(cells, show.NumberCell(report.Objective), show.NumberCell(report.Violation),
			strconv.Itoa(report.Iterations), show.NumberCell(report.Elapsed.Seconds()))
		for _, column := range slices.Concat(report.Params, report.Controls, pick.Columns(report, r.program.added)) {
			cells = append(cells, show.NumberCell(column.Values[0]))
		}
	}
	remarks := report.Warnings
	if !report.Status.Solved() {
		remarks = []string{report.Message}
	} else if report.Accuracy != nil && report.Accuracy.Advice != "" {
		remarks = append(remarks, report.Accuracy.Advice)
	}
	return append(cells[:len(r.headings)-1], show.TextCell(strings.Join(remarks, ". ")))
}

func (r *results) emit(o outcome) error {
	const mostPending = 64 << 10
	r.rows.Add(1)
	if o.status == show.ErrorStatus {
		r.bad.Add(1)
	} else if !o.status.Solved() {
		r.failed.Add(1)
	}
	r.pending.Write(o.opening)
	r.pending.Write(o.rest)
	if r.table != nil {
		_ = r.table.Write(o.cells) // flush reports a failure
	}
	if r.pending.Len() < mostPending {
		return nil
	}
	return r.flush()
}

func (r *results) flush() error {
	if r.table != nil {
		if r.table.Flush(); r.table.Error() != nil {
			return r.table.Error()
		}
	}
	if _, err := r.pending.WriteTo(r.stdout); err != nil {
		return fmt.Errorf("cannot write the results: %w", err)
	}
	return nil
}

func (r *results) tally() string {
	rows, failed, bad := r.rows.Load(), r.failed.Load(), r.bad.Load()
	return fmt.Sprintf("%s: %d solved, %d failed, %d with bad input", show.CountOf(int(rows), "row"), rows-failed-bad, failed, bad)
}

// finish puts the table in place. That of an interrupted batch does not replace an earlier one.
func (r *results) finish(err error) (status int, _ error) {
	r.progress.Stop()
	p, troubled := r.program, r.failed.Load()+r.bad.Load() > 0
	if errors.Is(err, context.Canceled) {
		p.tell("canceled", "after "+r.tally())
		if r.file == nil || r.rows.Load() == 0 {
			return exitFailed, nil
		}
		path := besideEarlier(p.config.CSV)
		p.tell("note", path+" gets the rows so far")
		r.file.Redirect(path)
		return exitFailed, errors.Join(r.flush(), r.file.CommitOrKeep())
	}
	if err == nil && r.file != nil {
		err = r.file.CommitOrKeep()
	}
	if troubled || p.stderrIsTerminal || r.rows.Load() == 0 {
		p.tell("batch", r.tally())
	}
	if troubled {
		status = exitFailed
	}
	return status, err
}

func (r *results) discard() {
	r.progress.Stop()
	if r.file != nil {
		r.file.Discard()
	}
}
