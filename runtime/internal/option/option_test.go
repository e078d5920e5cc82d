package option

import (
	"errors"
	"reflect"
	"testing"

	"github.com/ocpc/ocpc/runtime"
)

func TestPresetsAreValidAndKeepWhatIsSet(t *testing.T) {
	o := runtime.Options{PGSJ: runtime.PGSJOptions{Degree: 3}}
	SetPresets(&o)
	if err := Check(&o); err != nil || o.PGSJ.Degree != 3 || o.Multiplier.Inner != runtime.LBFGS {
		t.Errorf("the options are %+v, with the error %v", o, err)
	}
}

func TestEveryFieldOfAMethodHasOneOption(t *testing.T) {
	var o runtime.Options
	options := 0
	for _, p := range All() {
		if p.Group == "" {
			continue
		}
		options++
		for _, text := range append([]string{"0.5", "16", "true"}, p.Choices...) {
			if p.Set(&o, text) == nil {
				break
			}
		}
	}
	for _, group := range []any{o.Descent, o.Multiplier, o.Projection, o.PGSJ} {
		for field, value := range reflect.ValueOf(group).Fields() {
			if options--; value.IsZero() {
				t.Errorf("no option sets %T.%s", group, field.Name)
			}
		}
	}
	if options != 0 {
		t.Errorf("there are %d more options than fields", options)
	}
}

func TestBadValuesAreRefused(t *testing.T) {
	for name, text := range map[string]string{
		"inner": "newton", "rule": "fast", "degree": "2.5", "max_evals": "0", "growth": "0.5",
		"scale": "1", "penalty": "NaN", "partitions": "1", "polish": "maybe",
	} {
		p, found := Find(name)
		if !found {
			t.Fatalf("there is no option %s", name)
		}
		if _, is := errors.AsType[*runtime.OptionError](p.Set(&runtime.Options{}, text)); !is {
			t.Errorf("%s takes %s", name, text)
		}
	}
}
