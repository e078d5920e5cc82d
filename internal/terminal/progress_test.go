package terminal

import (
	"bytes"
	"testing"
	"testing/synctest"
	"time"
)

func TestProgressAppearsLateAndIsErased(t *testing.T) {
	for duration, want := range map[time.Duration]string{
		900 * time.Millisecond:  "",
		1300 * time.Millisecond: "\rwork (1 s)\rwork (1 s)\r          \r",
	} {
		synctest.Test(t, func(t *testing.T) {
			var terminal bytes.Buffer
			progress := StartProgress(&terminal, time.Second, func() string { return "work" })
			time.Sleep(duration)
			progress.Stop()
			if terminal.String() != want {
				t.Errorf("after %v: %q, want %q", duration, &terminal, want)
			}
		})
	}
}
