package engine

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/option"
	"github.com/ocpc/ocpc/runtime/spelling"
)

// CheckSetting returns an error if a model may not have this option statement.
func CheckSetting(name, value string) error {
	p, err := findSetting(name)
	if err != nil {
		return err
	}
	return p.Set(&runtime.Options{}, value)
}

func findSetting(name string) (option.Option, error) {
	switch p, found := option.Find(name); {
	case !found:
		return p, &runtime.OptionError{Option: name, Reason: "a model has no such option; " + suggestSetting(name)}
	case !p.InModel:
		return p, &runtime.OptionError{Option: name, Reason: "a model cannot set this; use the flag --" + p.Name}
	default:
		return p, nil
	}
}

func suggestSetting(misspelt string) string {
	// These shape the generated code, so the compiler has taken them already.
	general := []string{"integrator", "substeps", "controls"}
	var ofMethods []string
	for _, known := range option.All() {
		switch name := strings.ReplaceAll(known.Name, "-", "_"); {
		case !known.InModel:
		case known.Group == "":
			general = append(general, name)
		default:
			ofMethods = append(ofMethods, name)
		}
	}
	if meant, found := spelling.Likeliest(misspelt, slices.Concat(general, ofMethods)); found {
		return fmt.Sprintf("did you mean %s?", meant)
	}
	return "it may set " + strings.Join(general, ", ") + " and a method's own flags"
}
