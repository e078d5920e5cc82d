// Package spelling finds what a misspelt word was meant to be. The compiler and
// the solvers share it for their messages; programs have no need of it.
package spelling

import (
	"strings"
	"unicode/utf8"
)

// longestCompared keeps the search cheap whatever a file calls a name.
const longestCompared = 40

// Nearest returns the first of the other candidates that word is most likely a
// misspelling of, if one is close. Case does not count.
func Nearest(word string, candidates []string) (meant string, found bool) {
	return nearest(word, candidates, 2)
}

// Likeliest is [Nearest] for a short list of unlike words, where a bolder guess
// is safe. It also finds a word that was cut short or written out in full.
func Likeliest(word string, candidates []string) (meant string, found bool) {
	if meant, found = nearest(word, candidates, 3); found {
		return meant, true
	}
	const shortestPrefix = 3
	word = strings.ToLower(word)
	for _, candidate := range candidates {
		known := strings.ToLower(candidate)
		if min(len(word), len(known)) >= shortestPrefix && (strings.HasPrefix(known, word) || strings.HasPrefix(word, known)) {
			return candidate, true
		}
	}
	return "", false
}

// nearest allows one edit for every three letters, up to mostEdits.
func nearest(word string, candidates []string, mostEdits int) (meant string, found bool) {
	typed := []rune(strings.ToLower(word))
	if len(typed) > longestCompared {
		return "", false
	}
	tooFar := min(len(typed)/3, mostEdits) + 1
	for _, candidate := range candidates {
		gap := utf8.RuneCountInString(candidate) - len(typed)
		if candidate == word || max(gap, -gap) >= tooFar {
			continue
		}
		if d := distance(typed, []rune(strings.ToLower(candidate))); d < tooFar {
			meant, found, tooFar = candidate, true, d
		}
	}
	return meant, found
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
