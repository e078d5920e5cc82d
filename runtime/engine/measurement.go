package engine

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/runtime/kernel"
)

// measurement takes the place of a model's initial values, however those are written.
type measurement struct {
	// model starts from state, in the slots that are measured, once there is one.
	model *kernel.Model
	state []float64
	slots []int
}

// newMeasurement refuses a model whose plan cannot be taken up again from a later state.
func newMeasurement(original *kernel.Model) (*measurement, error) {
	model := *original
	m := &measurement{model: &model}
	if err := suitsLoop(original); err != nil {
		return nil, err
	}
	isChosen := make([]bool, model.Start.Next+model.Start.Rows)
	for _, entry := range model.Start.Jacobian {
		isChosen[entry.Row] = true
	}
	for slot, name := range model.Path.Names[:model.Path.States] {
		// An algebraic variable's first value is only where the search for it starts.
		isAlgebraic := model.AlgebraicState <= slot && slot < model.AlgebraicState+kernel.Scalars(model.Algebraics)
		if slot >= kernel.Scalars(model.States) && !strings.HasPrefix(name, "prev(") && (!isAlgebraic || isChosen[slot]) {
			continue
		} else if isChosen[slot] {
			return nil, fmt.Errorf("a closed loop starts each plan from the plant's state, but this model lets the solver choose the first %s; "+
				"give it a known initial value", name)
		}
		m.slots = append(m.slots, slot)
	}
	model.Start.WideValues, model.Start.FusedForward = nil, nil
	model.Start.Values = func(f *kernel.Frame, nodes int) {
		original.Start.Values(f, nodes)
		m.overwrite(f.Next)
	}
	model.Start.Forward = func(f *kernel.Frame, nodes int) {
		original.Start.Forward(f, nodes)
		m.overwrite(f.Point[original.Start.Width():])
	}
	return m, nil
}

func suitsLoop(model *kernel.Model) error {
	if len(model.Controls) == 0 {
		return errors.New("a closed loop needs a control, and the model has none; leave out --closed-loop")
	}
	if model.Grid != nil && len(model.Grid.Phases) > 1 {
		return errors.New("phases and free switching times move along with the horizon, so a closed loop would never leave the first; " +
			"to try the plan on other data, save it and give it to --controls")
	}
	if i := slices.IndexFunc(model.Ramps, func(r kernel.Ramp) bool { return r.Start < model.Path.States }); i >= 0 {
		return fmt.Errorf("%s is continuous, and each plan of a closed loop would choose its first value anew; "+
			"make it a state, with its rate as the control", model.Path.Names[model.Ramps[i].End])
	}
	return nil
}

func (m *measurement) take(state []float64) { m.state = append(m.state[:0], state...) }

func (m *measurement) overwrite(first []float64) {
	for i := 0; m.state != nil && i < len(m.slots); i++ {
		first[m.slots[i]] = m.state[m.slots[i]]
	}
}
