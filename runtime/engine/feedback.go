package engine

import (
	"context"
	"errors"
	"fmt"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

var (
	errNotRealTime = errors.New("a step can be prepared only with the option real-time, and the method auto or newton")
	errUnprepared  = errors.New("no step is prepared: prepare one before each feedback, and after moving the horizon")
)

// split is a real-time step in two parts.
type split struct {
	law *nlp.Law
	// frame evaluates the initial state from data of its own.
	frame kernel.Frame
	// preparing is set during Prepare, ready after it, and fed after Feedback.
	preparing, ready, fed bool
}

func newSplit(p *nlp.Problem, options *runtime.Options) split {
	if options.RealTime == 0 {
		return split{}
	}
	s := split{law: nlp.NewLaw(p.Model), frame: p.NewFrame(&p.Model.Start, 1)}
	s.frame.Point = s.law.Params
	return s
}

// brief tells a solve its part in the step.
func (s *split) brief(run *nlp.Run) {
	if run.Prepared = s.ready; s.preparing {
		run.Law, run.Prepared = s.law, false
	}
	s.ready, s.fed = false, false
}

// isTracking reports whether the next solve is a real-time one, which needs a solution on the grid that is to stay.
func (s *Solver) isTracking() bool {
	hasGrid := s.options.Accuracy == 0 || s.job.Halved != nil || s.Model().StepMatters
	return s.options.RealTime > 0 && s.job.Solution.Warmth == nlp.WarmDuals && hasGrid
}

// Prepare does all of a real-time step that needs no measurement. With no solution to go on from, it solves in full first.
func (s *Solver) Prepare(ctx context.Context) error {
	if s.split.law == nil || !isNewton(s.options.Method) {
		return errNotRealTime
	}
	// A second try starts from a full solve, since a failure leaves the solver cold.
	for range 2 {
		if !s.isTracking() {
			if result, err := s.Solve(ctx); err != nil {
				return err
			} else if !result.Usable {
				break
			}
		}
		s.split.preparing = true
		result, err := s.Solve(ctx)
		if s.split.preparing = false; err != nil {
			return err
		} else if result.Status == runtime.IterationLimit && result.Iterations == 0 {
			s.split.ready, s.current = true, false
			copy(s.split.frame.Input, s.job.Input)
			copy(s.split.frame.Node, s.job.Fields(0))
			return nil
		}
	}
	return fmt.Errorf("%s: %s", s.result.Status, s.result.Message)
}

// Feedback returns the first controls for the initial state that the data now give. The next call overwrites them.
// The next Solve or Advance finishes the step.
func (s *Solver) Feedback() ([]float64, error) {
	if !s.split.ready {
		return nil, errUnprepared
	}
	model, f := s.Model(), &s.split.frame
	for i, field := range s.data.fields {
		copy(f.Input[kernel.InputData+model.Data[i].Offset:], field)
	}
	model.Setup(f, 1)
	if model.Start.Timed > 0 {
		model.Start.Prepare(f, 1)
	}
	model.Start.Values(f, 1)
	controls := s.control[:len(s.split.law.Controls)]
	if s.split.law.Apply(controls, f.Next) {
		s.split.fed = true
		return controls, nil
	} else if err := s.data.check(); err != nil {
		return nil, err
	}
	return nil, &runtime.DataError{Field: s.changedData(), Reason: "the initial state is not finite"}
}

// finishStep completes a step that has had its feedback, and forgets one that has not.
func (s *Solver) finishStep() (err error) {
	if s.split.fed {
		_, err = s.Solve(context.Background())
	}
	s.split.ready = false
	return err
}
