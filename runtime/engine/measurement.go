package engine

import (
	"errors"
	"fmt"
	"math"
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
	// continuous lists the controls that cannot jump, and controls has the values in force, once there are any.
	continuous []int
	controls   []float64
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
	m.pinRamps(original)
	m.forgetFirstStep(original)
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
	return nil
}

func (m *measurement) take(state []float64) { m.state = append(m.state[:0], state...) }

func (m *measurement) overwrite(first []float64) {
	for i := 0; m.state != nil && i < len(m.slots); i++ {
		first[m.slots[i]] = m.state[m.slots[i]]
	}
}

// pinRamps gives the start stage a limit on the first value of each continuous control, which keeps it where it is in force.
func (m *measurement) pinRamps(original *kernel.Model) {
	model, own := m.model, original.Start.Conditions
	model.Start.Conditions = slices.Clone(own)
	var unread []int // the kernels read a multiplier only where the model has a limit of its own
	for j, ramp := range model.Ramps {
		if ramp.Start < model.Path.States {
			m.continuous = append(m.continuous, j)
			model.Start.Conditions = append(model.Start.Conditions, kernel.Condition{Constraint: len(model.Constraints), Slot: ramp.First, Scale: 1})
			if !slices.ContainsFunc(own, func(c kernel.Condition) bool { return c.Slot == ramp.First }) {
				unread = append(unread, ramp.First)
			}
		}
	}
	if m.continuous == nil {
		return
	}
	model.Constraints = append(slices.Clip(model.Constraints), kernel.Constraint{Text: "the controls in force", Implied: true})
	withMultipliers := func(slopes kernel.Func) kernel.Func {
		return func(f *kernel.Frame, nodes int) {
			slopes(f, nodes)
			for _, slot := range unread {
				f.Gradient[slot] += f.Multiplier[slot]
			}
		}
	}
	model.Start.Derivatives, model.Start.Backward = withMultipliers(original.Start.Derivatives), withMultipliers(original.Start.Backward)
	model.Start.WideDerivatives, model.Start.FusedBackward = nil, nil
	model.Start.Riccati, model.Path.Riccati, model.End.Riccati = nil, nil, nil
	model.Start.Prepare = func(f *kernel.Frame, nodes int) {
		original.Start.Prepare(f, nodes)
		for i := 0; m.controls != nil && i < len(m.continuous); i++ {
			pin := f.Limit[2*(len(own)+i):]
			pin[0], pin[1] = m.controls[m.continuous[i]], math.Inf(1)
			for n, c := range own {
				if c.Slot == model.Ramps[m.continuous[i]].First {
					f.Limit[2*n+1] = 0
				}
			}
		}
	}
}

// forgetFirstStep drops what the model says of its first step, as in u(0) = 0, once controls are in force.
func (m *measurement) forgetFirstStep(original *kernel.Model) {
	m.model.Path.Prepare = func(f *kernel.Frame, nodes int) {
		original.Path.Prepare(f, nodes)
		for i := 0; m.controls != nil && f.Node[0] == 0 && i < len(original.Path.Conditions); i++ {
			if !original.Constraints[original.Path.Conditions[i].Constraint].Path {
				f.Limit[2*i+1] = 0
			}
		}
	}
}
