package source

import (
	"strings"
	"unicode/utf8"
)

// longestCompared keeps the search cheap whatever a file calls a name.
const longestCompared = 40

// Nearest returns the first of the candidates that word is most likely a
// misspelling of, or "" if none is close.
func Nearest(word string, candidates []string) string {
	typed := []rune(strings.ToLower(word))
	if len(typed) > longestCompared {
		return ""
	}
	best, tooFar := "", min(len(typed)/3, 2)+1
	for _, candidate := range candidates {
		gap := utf8.RuneCountInString(candidate) - len(typed)
		if candidate == word || max(gap, -gap) >= tooFar {
			continue
		}
		if d := distance(typed, []rune(strings.ToLower(candidate))); d < tooFar {
			best, tooFar = candidate, d
		}
	}
	return best
}

// distance counts the insertions, deletions, changes and swaps of neighbours that turn a into b.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			change := 1
			if a[i] == b[j] {
				change = 0
			}
			row[j+1] = min(old[j]+change, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
