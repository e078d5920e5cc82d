package engine_test

import (
	"strings"
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/engine"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
	"github.com/ocpc/ocpc/runtime/kernel"
)

func TestOnlyKnownVersionsRun(t *testing.T) {
	model := *testmodel.Source(t, follower)
	for version, known := range map[int]bool{0: false, kernel.Version: true, kernel.Version + 1: false} {
		model.Version = version
		_, err := engine.New(&model, runtime.Options{})
		if known != (err == nil) || err != nil && !strings.Contains(err.Error(), "run ocpc gen again") {
			t.Errorf("version %d gives %v", version, err)
		}
	}
}
