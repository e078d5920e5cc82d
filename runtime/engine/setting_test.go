package engine_test

import (
	"strings"
	"testing"

	"github.com/ocpc/ocpc/runtime/engine"
)

func TestAnUnknownSettingGetsAHint(t *testing.T) {
	for name, want := range map[string]string{
		"maxiter":   "did you mean max_iter?",
		"tolerance": "did you mean tol?",
		"penatly":   "did you mean penalty?",
		"timeout":   "use the flag --timeout",
		"colour":    "seed, starts and a method's own flags",
	} {
		if err := engine.CheckSetting(name, "1"); err == nil || !strings.HasSuffix(err.Error(), want) {
			t.Errorf("option %s gives %v, want it to end in %q", name, err, want)
		}
	}
	if err := engine.CheckSetting("max_iter", "1"); err != nil {
		t.Error(err)
	}
}
