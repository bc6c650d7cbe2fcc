package cli

import (
	"fmt"
	"strings"
)

// suggest returns the end of a message that offers the candidate nearest to a
// mistyped word, or "" if none is near.
func suggest(word string, candidates []string) string {
	best, least := "", max(2, len(strings.TrimLeft(word, "-"))/3)+1
	for _, candidate := range candidates {
		distance := editDistance([]rune(strings.ToLower(word)), []rune(strings.ToLower(candidate)))
		if strings.HasPrefix(candidate, word) {
			distance = min(distance, 1)
		}
		if distance < least {
			best, least = candidate, distance
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", best)
}

// editDistance counts the insertions, deletions and replacements from a to b.
func editDistance(a, b []rune) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i, x := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j, y := range b {
			if x != y {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
