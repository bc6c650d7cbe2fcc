package formats

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"example.com/atmplan/cmd/internal/render"
)

// guardFormula puts an apostrophe before text that a spreadsheet would take for
// a formula. Text that looks guarded gets one more, so that unguardFormula
// always gives it back.
func guardFormula(text string) string {
	if bare := strings.TrimLeft(text, "'"); render.Defuse(bare) != bare {
		return "'" + text
	}
	return text
}

func unguardFormula(text string) string {
	if rest, found := strings.CutPrefix(text, "'"); found && guardFormula(rest) == text {
		return rest
	}
	return text
}

// unfit says whether a terminal would obey a character, or a cell lose it.
func unfit(r rune) bool {
	return r != '\n' && r != '\t' && render.Safe(string(r)) != string(r) || strings.ContainsRune("\u200b\ufeff\ufffe\uffff", r)
}

var (
	escaped = regexp.MustCompile(`\\u[0-9a-f]{4}`)
	// What would be read as an escape: ours, or a workbook's own.
	likeEscape = regexp.MustCompile(`^(\\u[0-9a-f]{4}|_x[0-9A-Fa-f]{4})`)
)

// escape writes unfit characters as \u001b and so on.
func escape(text string) string {
	var out strings.Builder
	for i, r := range text {
		if unfit(r) || (r == '\\' || r == '_') && likeEscape.MatchString(text[i:]) {
			fmt.Fprintf(&out, `\u%04x`, r)
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// unescape undoes escape, and leaves alone what that never writes.
func unescape(text string) string {
	if !strings.Contains(text, `\u`) {
		return text
	}
	return escaped.ReplaceAllStringFunc(text, func(form string) string {
		code, _ := strconv.ParseUint(form[2:], 16, 16)
		if r := rune(code); unfit(r) || r == '\\' || r == '_' {
			return string(r)
		}
		return form
	})
}
