package spelling_test

import (
	"testing"

	"github.com/ocpc/ocpc/runtime/spelling"
)

func TestSuggestions(t *testing.T) {
	candidates := []string{"x", "tol", "speed", "höhe", "partitions"}
	for _, test := range []struct{ word, nearest, likeliest string }{
		{"sepde", "", ""}, // two swaps in five letters
		{"sepeed", "speed", "speed"},
		{"spede", "speed", "speed"},
		{"SPEED", "speed", "speed"},
		{"hohe", "höhe", "höhe"},
		{"y", "", ""},
		{"xy", "", ""},
		{"tolerance", "", "tol"},
		{"part", "", "partitions"},
		{"portisiond", "", "partitions"},
	} {
		if got, found := spelling.Nearest(test.word, candidates); got != test.nearest || found != (got != "") {
			t.Errorf("Nearest(%q) = %q, %v; want %q", test.word, got, found, test.nearest)
		}
		if got, found := spelling.Likeliest(test.word, candidates); got != test.likeliest || found != (got != "") {
			t.Errorf("Likeliest(%q) = %q, %v; want %q", test.word, got, found, test.likeliest)
		}
	}
}
