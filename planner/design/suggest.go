package design

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

const (
	maxListed = 20 // the most names that a message lists
	maxQuoted = 80 // the most characters of a user's text that a message repeats
)

// Suggest returns the way out for a name that is not among names, to follow a
// semicolon: the nearest name if one is near, or else the choices.
func Suggest(name string, names []string) string {
	if slices.Contains(names, "") { // of an item that lacks its name
		names = slices.DeleteFunc(slices.Clone(names), func(n string) bool { return n == "" })
	}
	if near, ok := nearest(name, names); ok {
		return "did you mean " + quote(near) + "?"
	}
	if len(names) == 0 {
		return "there are none"
	}
	var shown []string
	for _, n := range names[:min(len(names), maxListed)] {
		shown = append(shown, quote(n))
	}
	if more := len(names) - len(shown); more > 0 {
		shown = append(shown, strconv.Itoa(more)+" more")
	}
	return "choose " + series(shown, "or")
}

// nearest returns the first of the names that take the fewest edits to reach
// from name, whatever the letter case. It accepts one edit in three letters, and
// failing that, a name that starts with the one given.
func nearest(name string, names []string) (best string, found bool) {
	lower := strings.ToLower(strings.TrimSpace(name))
	want := []rune(lower)
	if len(want) > maxQuoted {
		return "", false
	}
	limit := max(1, (len(want)+1)/3)
	for _, candidate := range names {
		if gap := utf8.RuneCountInString(candidate) - len(want); gap > limit || -gap > limit {
			continue
		}
		if d := editDistance(want, []rune(strings.ToLower(candidate))); d <= limit {
			best, found, limit = candidate, true, d-1
		}
	}
	if found || len(want) < 3 {
		return best, found
	}
	for _, candidate := range names {
		if strings.HasPrefix(strings.ToLower(candidate), lower) {
			return candidate, true
		}
	}
	return "", false
}

// editDistance counts the insertions, deletions, replacements and swaps of
// neighbours that turn a into b.
func editDistance(a, b []rune) int {
	n := len(b) + 1
	rows := make([]int, 3*n)
	older, previous, row := rows[:n], rows[n:2*n], rows[2*n:]
	for j := range previous {
		previous[j] = j
	}
	for i := range a {
		row[0] = i + 1
		for j := range b {
			replace := previous[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, previous[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
		older, previous, row = previous, row, older
	}
	return previous[len(b)]
}

// quote makes a user's text safe and short enough for a message.
func quote(text string) string {
	if utf8.RuneCountInString(text) > maxQuoted {
		text = string([]rune(text)[:maxQuoted]) + "…"
	}
	return strconv.Quote(text)
}

// series joins words as in "a, b or c".
func series(words []string, conjunction string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	last := len(words) - 1
	return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
}
