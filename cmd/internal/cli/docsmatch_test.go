package cli

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

// elision stands, in the manual, for output that is left out.
const elision = "..."

// outputMatches reports whether printed is what a page shows.
func outputMatches(shown, printed []string) bool {
	switch {
	case len(shown) == 0:
		return len(printed) == 0
	case shown[0] == elision:
		for skip := range len(printed) + 1 {
			if outputMatches(shown[1:], printed[skip:]) {
				return true
			}
		}
		return false
	}
	return len(printed) > 0 && lineMatches(shown[0], printed[0]) && outputMatches(shown[1:], printed[1:])
}

func lineMatches(shown, printed string) bool {
	if !strings.Contains(shown, elision) {
		return shown == printed
	}
	pattern := strings.ReplaceAll(regexp.QuoteMeta(shown), regexp.QuoteMeta(elision), ".*")
	return regexp.MustCompile("^" + pattern + "$").MatchString(printed)
}

// refreshed returns what a page should show for printed, leaving out what it
// left out before.
func refreshed(shown, printed []string) []string {
	fresh := slices.Clone(printed)
	if slices.Contains(shown, elision) {
		fresh = excerpts(shown, printed)
	}
	for i, line := range fresh {
		if at := slices.IndexFunc(shown, func(s string) bool { return s != elision && lineMatches(s, line) }); at >= 0 {
			fresh[i] = shown[at]
		}
	}
	return fresh
}

// excerpts replaces each run of shown lines with the printed lines most like it.
func excerpts(shown, printed []string) []string {
	var fresh []string
	for len(shown) > 0 {
		if shown[0] == elision {
			fresh, shown = append(fresh, elision), shown[1:]
			continue
		}
		length := slices.Index(shown, elision)
		last := length < 0
		if last {
			length = len(shown)
		}
		run := shown[:min(length, len(printed))]
		start := 0
		for at := 0; len(fresh) > 0 && at+len(run) <= len(printed); at++ {
			if last || sharedWords(run, printed[at:]) > sharedWords(run, printed[start:]) {
				start = at
			}
		}
		fresh = append(fresh, printed[start:start+len(run)]...)
		shown, printed = shown[length:], printed[start+len(run):]
	}
	return fresh
}

// sharedWords counts the words of each line of a that are in that line of b.
func sharedWords(a, b []string) int {
	var count int
	for i, line := range a {
		for word := range strings.FieldsSeq(line) {
			if slices.Contains(strings.Fields(b[i]), word) {
				count++
			}
		}
	}
	return count
}

func TestShownOutput(t *testing.T) {
	printed := strings.Split("head|vp a 10|vp b 21|vp c 30|at 09:00|end 3", "|")
	for shown, want := range map[string]string{
		"head|...":                   "head|...",
		"...|vp b 21|...|at ...|...": "...|vp b 21|...|at ...|...",
		"head|...|vp b 20|...|end 2": "head|...|vp b 21|...|end 3",
		"head|at ...":                "head|vp a 10|vp b 21|vp c 30|at ...|end 3",
	} {
		lines := strings.Split(shown, "|")
		if got := outputMatches(lines, printed); got != (shown == want) {
			t.Errorf("%q matches: %v", shown, got)
		}
		if got := strings.Join(refreshed(lines, printed), "|"); got != want {
			t.Errorf("%q is refreshed as %q, want %q", shown, got, want)
		}
	}
}
