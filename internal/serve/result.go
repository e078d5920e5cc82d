package serve

import (
	"github.com/ocpc/ocpc/internal/named"
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// writeReport gives what a control loop reads as numbers, and the whole as JSON, which the client seldom needs to parse.
// The first list has the summary, and then how many numbers of the second belong to each quantity. It uses the report up.
func (s *server) writeReport(report *runtime.Report, err error) error {
	if err != nil {
		return err
	}
	s.head = append(s.head[:0], report.Objective, report.Violation, report.Elapsed.Seconds(), float64(report.Iterations), kernel.Select(report.Usable, 1, 0))
	s.numbers = s.numbers[:0]
	quantities := s.solver.Quantities()
	for i := range quantities {
		before := len(s.numbers)
		s.numbers = named.Reported(s.numbers, report, &quantities[i])
		s.head = append(s.head, float64(len(s.numbers)-before))
	}
	s.takeLongLists(report)
	text, err := report.MarshalJSON()
	s.reply.numbers(s.head)
	s.reply.numbers(s.numbers)
	s.reply.bytes([]byte(report.Status))
	s.reply.bytes(text)
	return err
}

// takeLongLists moves most of a report's lists to the numbers, and leaves where each starts and ends there.
// Writing them as text would take longer than a real-time step. The client puts them back.
func (s *server) takeLongLists(r *runtime.Report) {
	take := func(list *[]float64) {
		start := len(s.numbers)
		s.numbers = append(s.numbers, *list...)
		*list = []float64{float64(start), float64(len(s.numbers))}
	}
	for _, columns := range [...][]runtime.Column{r.States, r.Controls, r.Costates, r.ControlEnds, r.Algebraics} {
		for i := range columns {
			take(&columns[i].Values)
		}
	}
	for i := range r.Bounds {
		take(&r.Bounds[i].Lower)
		take(&r.Bounds[i].Upper)
	}
	for i := range r.Constraints {
		take(&r.Constraints[i].Multipliers)
	}
}
