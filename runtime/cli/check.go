package cli

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/check"
)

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
