package serve

import (
	"bytes"
	"context"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/dsl"
	"github.com/ocpc/ocpc/internal/interpret"
	"github.com/ocpc/ocpc/symbolic"
)

// The Python package's tests try each operation. These are for what it never sends.

func load(_ context.Context, source Source) (Loaded, error) {
	problem, _, err := dsl.Parse(source.Path, source.Text)
	if err != nil {
		return Loaded{}, ModelError{err}
	}
	derived, err := symbolic.Derive(problem)
	return Loaded{Model: interpret.Model(derived, interpret.Options{})}, err
}

// message takes a count as an int, a text as a string, and numbers.
func message(op operation, fields ...any) []byte {
	var w writer
	w.begin(outcome(op))
	for _, field := range fields {
		switch field := field.(type) {
		case int:
			w.message = order.AppendUint32(w.message, uint32(field))
		case string:
			w.bytes([]byte(field))
		case []float64:
			w.numbers(field)
		}
	}
	return w.finish()
}

func openCrane(t testing.TB) []byte {
	text, err := os.ReadFile("../../examples/crane/crane.ocp")
	if err != nil {
		t.Fatal(err)
	}
	return message(open, "crane.ocp", string(text), 0, 1, "real_time", "1")
}

func TestRequestsOutOfOrderOrShapeAreRefused(t *testing.T) {
	requests := [][]byte{
		message(gain), openCrane(t), openCrane(t), message(cancel), message(200),
		message(set, 1<<31-1), message(advance), message(advance, []float64{1}, 0), message(set, 1, "goal", 0, 1<<30),
		message(set, 1, "goal", 0, []float64{1}), message(advance, []float64{-1}), message(advance, []float64{1}),
	}
	want := []outcome{failed, done, failed, failed, failed, failed, failed, failed, badData, badOption, done}
	var output bytes.Buffer
	if err := Run(bytes.NewReader(bytes.Join(requests, nil)), &output, load); err != nil {
		t.Fatal(err)
	}
	replies := reader{rest: output.Bytes()}
	for i, wanted := range want {
		if reply := replies.bytes(); len(reply) == 0 || outcome(reply[0]) != wanted || bytes.Contains(reply, []byte("internal error")) {
			t.Errorf("reply %d is %.100q, want the outcome %d", i, reply, wanted)
		}
	}
	if err := replies.end(); err != nil {
		t.Error("there are more replies than requests")
	}
}

func TestInputThatIsNoMessageEndsTheServer(t *testing.T) {
	for _, input := range []string{"\x00\x00\x00\x00", "help me\n", "\x09\x00\x00\x00\x01"} {
		if err := Run(strings.NewReader(input), io.Discard, load); err == nil {
			t.Errorf("%q was taken", input)
		}
	}
}

func BenchmarkRealTimeSolve(b *testing.B) {
	input := append(openCrane(b), bytes.Repeat(message(solve, 0), b.N)...)
	b.ReportAllocs()
	if err := Run(bytes.NewReader(input), io.Discard, load); err != nil {
		b.Fatal(err)
	}
}
