package engine

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/option"
	"github.com/ocpc/ocpc/runtime/internal/plant"
	"github.com/ocpc/ocpc/runtime/spelling"
)

// These are for callers that know a model only at run time.
type (
	// Given is what a simulation is told.
	Given = plant.Given
	// Signal is one scalar of that.
	Signal = plant.Signal
)

// OptionNames lists what [SetOption] takes.
func OptionNames() []string {
	names := []string{"real_time", "keep_grid", "explore"}
	for _, known := range option.All() {
		names = append(names, strings.ReplaceAll(known.Name, "-", "_"))
	}
	return names
}

// SetOption sets an option from the text that its flag takes. It also knows those that have no flag.
func SetOption(options *runtime.Options, name, text string) (err error) {
	if known, found := option.Find(name); found {
		return known.Set(options, text)
	}
	wanted := "true or false"
	switch strings.ReplaceAll(name, "-", "_") {
	case "real_time":
		wanted = "a number of Newton steps"
		options.RealTime, err = strconv.Atoi(text)
	case "keep_grid":
		options.KeepGrid, err = strconv.ParseBool(text)
	case "explore":
		options.Explore, err = strconv.ParseBool(text)
	default:
		reason := "there is no such option"
		if meant, found := spelling.Likeliest(name, OptionNames()); found {
			reason += "; did you mean " + meant + "?"
		}
		return &runtime.OptionError{Option: name, Reason: reason}
	}
	if err != nil {
		return &runtime.OptionError{Option: name, Reason: fmt.Sprintf("must be %s, not %q", wanted, text)}
	}
	return nil
}

// SeriesAt returns each scalar series at node k of the solution.
func (s *Solver) SeriesAt(k int) []float64 {
	return s.job.Fields(clamp(k, s.Steps()))[1:][:len(s.data.series)]
}
