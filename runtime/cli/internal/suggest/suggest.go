// Package suggest finds what a misspelt word was meant to be.
package suggest

import "strings"

// Nearest returns the candidate that is closest to word, if one is close.
func Nearest(word string, candidates []string) (nearest string, found bool) {
	typed := []rune(strings.ToLower(word))
	least := min(len(typed)/3, 3) + 1
	for _, candidate := range candidates {
		known := []rune(strings.ToLower(candidate))
		if max(len(typed)-len(known), len(known)-len(typed)) >= least {
			continue
		}
		if d := distance(typed, known); d < least {
			nearest, found, least = candidate, true, d
		}
	}
	if found {
		return nearest, true
	}
	return nearestByPrefix(string(typed), candidates)
}

// nearestByPrefix catches a word that was cut short or written out in full.
func nearestByPrefix(word string, candidates []string) (string, bool) {
	const shortest = 3
	for _, candidate := range candidates {
		known := strings.ToLower(candidate)
		if min(len(word), len(known)) >= shortest && (strings.HasPrefix(known, word) || strings.HasPrefix(word, known)) {
			return candidate, true
		}
	}
	return "", false
}

// distance counts insertions, deletions, replacements and swaps of neighbours.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			best := old[j]
			if a[i] != b[j] {
				best = 1 + min(old[j], old[j+1], row[j])
			}
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				best = min(best, older[j-1]+1)
			}
			row[j+1] = best
		}
	}
	return row[len(b)]
}
