package design

import (
	"errors"
	"strings"
	"unicode"
)

// ParseList reads names that commas separate, in CSV quoting:
// Atlanta,"Washington, DC". Space around a name is dropped.
func ParseList(text string) ([]string, error) {
	names, err := parseList(text)
	return names, about(text, err)
}

// parseList does not use encoding/csv, which refuses a space after a closing
// quote and rewrites line ends within a name.
func parseList(text string) ([]string, error) {
	var names []string
	for more := strings.TrimSpace(text) != ""; more; {
		var name string
		text = strings.TrimLeftFunc(text, unicode.IsSpace)
		if strings.HasPrefix(text, `"`) {
			var closed bool
			var stray string
			name, text, closed = cutQuoted(text)
			if stray, text, more = strings.Cut(text, ","); !closed || strings.TrimSpace(stray) != "" {
				return nil, errors.New(`has a stray quote; write a list as in Atlanta,"Washington, DC", and double a quote within a name`)
			}
		} else {
			name, text, more = strings.Cut(text, ",")
		}
		if name = cleanName(name); name == "" {
			return nil, errors.New("has an empty name; remove the extra comma")
		}
		names = append(names, name)
	}
	return names, nil
}

// cutQuoted cuts text after the quoted name that starts it.
func cutQuoted(text string) (name, rest string, closed bool) {
	for i := 1; i < len(text); i++ {
		if text[i] != '"' {
			continue
		}
		if i+1 == len(text) || text[i+1] != '"' {
			return strings.ReplaceAll(text[1:i], `""`, `"`), text[i+1:], true
		}
		i++
	}
	return "", "", false
}

func formatList(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		if quoted[i] = name; strings.ContainsAny(name, ",\"\r\n") {
			quoted[i] = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
		}
	}
	return strings.Join(quoted, ",")
}
