// Package grid places the nodes of a problem, fills in its data there, and carries solutions from one grid to another.
package grid

import (
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Source holds the data from which problems on any grid are made. It belongs to one goroutine.
type Source struct {
	// Base has the data, and the series on the model's own nodes. Without a [kernel.Grid] it can be solved itself.
	Base   *nlp.Problem
	Series []Series
	// Rewriting turns on the smooth rewrite of the kinks.
	Rewriting bool
	// InForce has, for each integer control, its value before the horizon.
	InForce []InForce

	frame   kernel.Frame
	values  []float64 // one for each series
	span    [2]float64
	layout  layout
	history history
	fitting []float64 // scratch for the surfaces
}

// InForce is the value that an integer control has had for a time.
type InForce struct {
	Known bool
	Value int
	Age   float64
}

// Series says where a scalar series has its values from, if not from the base's nodes.
type Series struct {
	// IsDefault is set while it follows its default expression.
	IsDefault bool
	// At and Values are its samples, if it has any, in order of time.
	At, Values []float64
}

// NewSource returns a source with the default data, for a number of steps of the model's own kind.
func NewSource(model *kernel.Model, steps int) *Source {
	cuts := baseCuts(model, steps)
	s := &Source{Base: nlp.New(model, len(cuts)-1), Series: make([]Series, len(model.SeriesLists))}
	s.InForce = make([]InForce, len(model.Integers))
	s.history = history{lengths: make([]float64, len(model.Lags)), kept: make([][]piece, len(model.Lags))}
	for i, lag := range model.Lags {
		s.history.kept[i] = make([]piece, 0, 4*lag.Places+8)
	}
	for _, table := range model.Surfaces {
		s.fitting = make([]float64, max(len(s.fitting), len(table.Xs), len(table.Ys)))
	}
	s.Base.Cuts, s.values = cuts, make([]float64, len(s.Series))
	s.frame = kernel.Frame{Input: s.Base.Input, Node: s.Base.Node, Point: make([]float64, model.Start.Width()), Scratch: make([]float64, model.Scratch)}
	if grid := model.Grid; grid != nil {
		s.layout = layout{grid: grid, marks: make([]float64, len(grid.Marks)), stacked: make([]int, len(s.Series)+1)}
		for _, times := range []*[]float64{&s.layout.boundaries, &s.layout.earliest, &s.layout.latest} {
			*times = make([]float64, len(grid.Boundaries))
		}
		copy(s.Base.Position, cuts)
		for k, cut := range cuts {
			s.Base.Phase[k] = int32(min(int(cut), len(grid.Phases)-1))
		}
	}
	return s
}

// Refresh brings the base's clocks up to date.
func (s *Source) Refresh() {
	if s.layout.grid != nil {
		s.layout.setClocks(s.Base, s.guessBoundaries(), nil)
	}
}

// Span returns the first and the last time, with any free end at its guess.
func (s *Source) Span() (first, last float64) {
	model := s.Base.Model
	if model.FreeTime {
		model.Start.Guess(&s.frame, 1)
	}
	s.frame.Out = s.span[:]
	model.Span(&s.frame, 1)
	return s.span[0], s.span[1]
}

// TimeOf returns the time of a node of the base after [Source.Refresh], with any free end at its guess.
func (s *Source) TimeOf(k int) float64 {
	if s.layout.grid == nil {
		first, last := s.Span()
		return first + float64(k)*(last-first)/float64(s.Base.Steps)
	}
	phase, times := s.Base.Phase[k], s.layout.boundaries
	return s.Base.Input[kernel.InputShift] + times[phase] + (s.Base.Position[k]-float64(phase))*(times[phase+1]-times[phase])
}

// baseCuts shares the steps among the phases as the model does.
func baseCuts(model *kernel.Model, steps int) []float64 {
	phases := []kernel.Phase{{Steps: model.Steps}}
	if grid := model.Grid; grid != nil {
		phases = grid.Phases
	}
	cuts := []float64{0}
	for j, phase := range phases {
		own := max(1, int(math.Round(float64(phase.Steps)*float64(steps)/float64(model.Steps))))
		for k := 1; k <= own; k++ {
			cuts = append(cuts, float64(j)+float64(k)/float64(own))
		}
	}
	if model.Grid != nil && model.Grid.Cuts != nil {
		// Other numbers of steps follow the listed nodes' spacing.
		listed := model.Grid.Cuts
		for k := range cuts {
			whole, part := math.Modf(float64(k*(len(listed)-1)) / float64(steps))
			if cuts[k] = listed[int(whole)]; part > 0 {
				cuts[k] += part * (listed[int(whole)+1] - cuts[k])
			}
		}
	}
	return cuts
}

// guessBoundaries returns the ends of the phases at the model's guess.
func (s *Source) guessBoundaries() []float64 {
	model, times := s.Base.Model, s.layout.boundaries
	model.Start.Guess(&s.frame, 1)
	s.frame.Out = times
	model.Grid.BoundaryTimes(&s.frame, 1)
	return times
}

// Plan is what a problem is to be made of.
type Plan struct {
	Model *kernel.Model
	// Cuts must be equal steps if the model has no [kernel.Grid].
	Cuts []float64
	// Reference may be nil, for the ends of the phases at the guess.
	Reference []float64
}

// PlanOf returns the plan that a problem was made to.
func PlanOf(p *nlp.Problem) Plan {
	plan := Plan{Model: p.Model, Cuts: p.Cuts}
	if p.Moved {
		plan.Reference = p.Reference
	}
	return plan
}

// Lay returns the prepared problem for a plan and the present data. It fills in
// reuse, which may be nil, if that has the right size, and then does not allocate.
func (s *Source) Lay(plan Plan, reuse *nlp.Problem) (*nlp.Problem, error) {
	if err := s.measureLags(); err != nil {
		return nil, err
	} else if reuse == s.Base {
		return reuse, s.finish(reuse)
	}
	l, steps := &s.layout, len(plan.Cuts)-1
	if l.grid != nil {
		if err := s.place(plan); err != nil {
			return nil, err
		}
		steps = len(l.nodes) - 1
	}
	p := reuse
	if p == nil || p.Steps != steps || p.Model != plan.Model {
		p = nlp.New(plan.Model, steps)
		p.Portable = s.Base.Portable
		for range s.Series {
			p.Origin = append(p.Origin, make([]int32, steps+1))
		}
	}
	p.Cuts, p.Moved = plan.Cuts, plan.Reference != nil
	copy(p.Input[kernel.InputShift:], s.Base.Input[kernel.InputShift:kernel.InputData+len(p.Model.DataDefaults)])
	if l.grid != nil {
		l.write(p)
	}
	s.fillSeries(p)
	return p, s.finish(p)
}

func (s *Source) finish(p *nlp.Problem) error {
	s.setKnobs(p)
	s.fillSurfaces(p)
	if err := s.fillLags(p); err != nil {
		return err
	}
	return p.Prepare()
}

// setKnobs leaves the kinks sharp and the integer controls free.
func (s *Source) setKnobs(p *nlp.Problem) {
	if knob := p.Model.Rewriting; knob > 0 {
		p.Input[knob] = truth(s.Rewriting)
		p.EachWidth(func(knob int) { p.Input[knob] = 0 })
	}
	for i, integer := range p.Model.Integers {
		p.Input[integer.InForce], p.Input[integer.InForce+1] = truth(s.InForce[i].Known), float64(s.InForce[i].Value)
		for k := range p.Steps + 1 {
			bounds := p.Fields(k)[integer.Bounds:]
			if bounds[0], bounds[1] = float64(integer.Least), float64(integer.Most); k < p.Steps && p.IsStill(k) {
				bounds[1] = bounds[0]
			}
		}
	}
}

func (s *Source) fillSeries(p *nlp.Problem) {
	base, defaults := s.Base, false
	for i, series := range s.Series {
		var use kernel.SeriesUse
		if p.Model.Grid != nil {
			use = p.Model.Grid.Series[i]
		}
		if use.Default > 0 {
			p.Input[use.Default] = truth(series.IsDefault)
		}
		if len(series.At) > 0 {
			s.fillSamples(p, i, use)
			continue
		}
		defaults = defaults || series.IsDefault
		from := 0
		for k, position := range p.Position {
			for from < base.Steps && base.Position[from+1] <= position+nlp.Near {
				from++
			}
			p.Fields(k)[1+i], p.Origin[i][k] = base.Fields(from)[1+i], int32(from)
			if use.Weight > 0 {
				p.Fields(k)[use.Weight] = truth(position <= base.Position[from]+nlp.Near && (k == 0 || !p.IsStill(k-1)))
			}
		}
	}
	if defaults {
		s.fillDefaults(p)
	}
}

func (s *Source) fillDefaults(p *nlp.Problem) {
	f := &s.frame
	f.Input, f.Out = p.Input, s.values
	for k := range p.Steps + 1 {
		f.Node = p.Fields(k)
		p.Model.SeriesDefaults(f, 1)
		for i, series := range s.Series {
			if series.IsDefault {
				f.Node[1+i] = f.Out[i]
			}
		}
	}
	f.Input, f.Node = s.Base.Input, s.Base.Node
}

// fillSamples holds each sample from its node on.
func (s *Source) fillSamples(p *nlp.Problem, i int, use kernel.SeriesUse) {
	l, series, origin := &s.layout, &s.Series[i], p.Origin[i]
	held, _ := slices.BinarySearch(series.At, p.Reference[0]+p.Input[kernel.InputShift])
	held = max(0, held-1)
	for k := range origin {
		origin[k] = -1
	}
	for _, event := range l.events {
		if event.series == i {
			origin[event.node] = int32(event.index)
		}
	}
	for k := range origin {
		if use.Weight > 0 {
			p.Fields(k)[use.Weight] = truth(origin[k] >= 0)
		}
		held = max(held, int(origin[k]))
		p.Fields(k)[1+i], origin[k] = series.Values[held], int32(held)
	}
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
