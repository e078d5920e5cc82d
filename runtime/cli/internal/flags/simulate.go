package flags

import (
	"math"
	"strconv"
)

// Simulation has the flags of ocpc simulate.
type Simulation struct {
	Simulate bool
	Controls string

	ClosedLoop       bool
	Duration, Period float64
	// PlantSets and PlantData are like --set and --data, for the plant alone.
	PlantSets, PlantData []string
}

func (c *Config) simulationSection() section {
	return section{"Simulation flags", []flag{
		toggle("simulate", "integrate the model instead of solving it, as ocpc simulate does", &c.Simulate),
		{name: "controls", value: "FILE", help: "take controls and params from a saved result or a CSV file; --set gives constant ones", set: store(&c.Controls)},
		toggle("closed-loop", "solve again each period from the plant's state, and apply the start of each plan", &c.ClosedLoop),
		positive("duration", "how long the loop runs (default the horizon, or until a free final time arrives)", &c.Duration),
		positive("period", "the time between its solves (default a step)", &c.Period),
		{name: "plant", value: "NAME=VALUE", help: "change data for the plant, unknown to the controller; may be repeated", set: addAssignment(&c.PlantSets)},
		{name: "plant-data", value: "FILE", help: "the same from a CSV file; may be repeated", set: addTo(&c.PlantData)},
		count("real-time", "take only N Newton steps in each solve after the first", 1000, &c.Options.RealTime),
	}}
}

func positive(name, help string, field *float64) flag {
	return flag{name: name, value: "TIME", help: help, set: func(text string) (err error) {
		if *field, err = strconv.ParseFloat(text, 64); err != nil || !(*field > 0) || math.IsInf(*field, 0) {
			return mustBe("a positive number, in the model's unit of time", text)
		}
		return nil
	}}
}

func (c *Config) simulationRules() []rule {
	ofLoop := []use{
		{"duration", c.Duration > 0}, {"period", c.Period > 0}, {"plant", c.PlantSets != nil},
		{"plant-data", c.PlantData != nil}, {"real-time", c.Options.RealTime > 0},
	}
	ofSolve := []use{{"batch", c.Batch != ""}, {"refine", c.Refine > 0}, {"repeat", c.Repeat > 0}, {"check", c.Check}}
	return []rule{
		{!c.Simulate, append([]use{{"controls", c.Controls != ""}, {"closed-loop", c.ClosedLoop}}, ofLoop...),
			"is for ocpc simulate, or a built solver with --simulate"},
		{c.Simulate, ofSolve, "does not go with a simulation"},
		{!c.ClosedLoop, ofLoop, "needs --closed-loop"},
		{c.ClosedLoop, []use{{"controls", c.Controls != ""}}, "does not go with --closed-loop, which finds its own; --guess gives the first plan a start"},
		{c.Simulate && !c.ClosedLoop, []use{{"guess", c.Guess != ""}}, "starts a solve; to integrate that file's controls, use --controls"},
		{c.Simulate && !c.ClosedLoop, []use{{"trace", c.Trace}}, "needs a solve, and so --closed-loop"},
	}
}
