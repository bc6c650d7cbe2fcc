package sheet

import (
	"fmt"
	"regexp"
	"strings"
)

// HeaderDepth is how many rows may lie above a table's header, and the header itself.
const HeaderDepth = 100

var separatorLine = regexp.MustCompile(`^(?i)"?sep=([^\r\n"\w[:^ascii:]])"?[,;\t ]*(\r\n?|\n|$)`)

// ReadDelimited reads CSV or TSV. Unless a first line such as sep=; names the
// separator, it is the one that yields the row that headerScore rates highest.
//
// encoding/csv does not serve here. It either refuses a quote inside a field,
// as in 19" rack, or lets an unclosed quote swallow the rest of the file, and
// it does not take a lone CR as a line's end.
func ReadDelimited(text string, headerScore func(Row) int) (Sheet, error) {
	if hint := separatorLine.FindStringSubmatch(text); hint != nil {
		return (&splitter{text[len(hint[0]):], 2, hint[1][0]}).sheet(maxRows + 1)
	}
	best, bestScore, widest := byte(','), 0, 0
	for _, separator := range []byte(",;\t|") {
		// A wrong separator may well break the quoting; the rows before that still count.
		top, _ := (&splitter{text, 1, separator}).sheet(HeaderDepth)
		for _, row := range top.Rows {
			if score := headerScore(row); score > bestScore || bestScore == 0 && len(row.Cells) > widest {
				best, bestScore, widest = separator, score, len(row.Cells)
			}
		}
	}
	return (&splitter{text, 1, best}).sheet(maxRows + 1)
}

type splitter struct {
	rest      string
	line      int
	separator byte
}

func (s *splitter) sheet(rows int) (Sheet, error) {
	sheet, cells := Sheet{Separator: rune(s.separator)}, 0
	for s.rest != "" && len(sheet.Rows) < rows {
		row := Row{Number: s.line}
		for more := true; more; row.Width++ {
			field, err := s.field()
			if err != nil {
				return sheet, err
			}
			if cells+row.Width >= maxCells {
				return sheet, errTooManyCells
			}
			row.set(row.Width, Cell{Text: field})
			more = s.skip(string(s.separator))
		}
		_ = s.skip("\r\n") || s.skip("\n") || s.skip("\r")
		s.line++
		cells += len(row.Cells)
		if err := sheet.add(row); err != nil {
			return sheet, err
		}
	}
	return sheet, nil
}

func (s *splitter) skip(prefix string) (found bool) {
	s.rest, found = strings.CutPrefix(s.rest, prefix)
	return found
}

var unquote = strings.NewReplacer(`""`, `"`, "\r\n", "\n", "\r", "\n")

// field reads up to the next separator or line end.
func (s *splitter) field() (string, error) {
	plain := s.rest[:s.fieldLength(s.rest)]
	if !strings.HasPrefix(strings.TrimLeft(plain, " "), `"`) {
		s.rest = s.rest[len(plain):]
		return plain, nil
	}
	body := strings.TrimLeft(s.rest, " ")[1:]
	end := closingQuote(body)
	if end < 0 {
		return "", fmt.Errorf(`line %d: a quote opens here and is never closed; write a quote inside a value twice, as in "19"" rack"`, s.line)
	}
	quoted, after := body[:end], body[end+1:]
	trailing := after[:s.fieldLength(after)]
	switch {
	case strings.TrimSpace(trailing) == "":
		quoted = unquote.Replace(quoted)
		s.line += strings.Count(quoted, "\n")
		s.rest = after[len(trailing):]
		return quoted, nil
	case s.fieldLength(quoted) == len(quoted): // only a word is quoted, as in "Old" exchange
		s.rest = s.rest[len(plain):]
		return plain, nil
	}
	return "", fmt.Errorf("line %d: a quote opens here, and the next one is followed by %.20q, not by %q; a quote may be missing", s.line, trailing, s.separator)
}

func (s *splitter) fieldLength(text string) int {
	for i := range len(text) {
		if b := text[i]; b == s.separator || b == '\n' || b == '\r' {
			return i
		}
	}
	return len(text)
}

// closingQuote returns the offset of the first quote that is not doubled, or -1.
func closingQuote(text string) int {
	for i := 0; i < len(text); i++ {
		if text[i] == '"' {
			if !strings.HasPrefix(text[i+1:], `"`) {
				return i
			}
			i++
		}
	}
	return -1
}
