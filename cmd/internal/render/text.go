package render

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mattn/go-runewidth"
)

// Safe returns s with every character that a terminal would obey, rather than
// show, written as an escape: controls, line breaks, overrides of the writing
// direction, and bytes that are not UTF-8.
func Safe(s string) string {
	if utf8.ValidString(s) && !strings.ContainsFunc(s, obeyed) {
		return s
	}
	var safe strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		if obeyed(r) || (r == utf8.RuneError && size == 1) {
			safe.WriteString(strings.Trim(strconv.QuoteToASCII(s[:size]), `"`))
		} else {
			safe.WriteString(s[:size])
		}
		s = s[size:]
	}
	return safe.String()
}

func obeyed(r rune) bool {
	return unicode.IsControl(r) || (r > unicode.MaxLatin1 && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp))
}

// writeText writes the parts of a result with an empty line between them.
func writeText(w io.Writer, r Result) {
	var notes footnotes
	parts := [][]string{r.Lead}
	for _, t := range r.Tables {
		parts = append(parts, t.lines(&notes))
	}
	parts = append(parts, notes.lines, r.Summary)
	for i, part := range slices.DeleteFunc(parts, func(lines []string) bool { return len(lines) == 0 }) {
		if i > 0 {
			fmt.Fprintln(w)
		}
		for _, line := range part {
			fmt.Fprintln(w, Safe(line))
		}
	}
}

// footnotes numbers notes as they first appear.
type footnotes struct {
	marks map[string]string
	lines []string
}

func (f *footnotes) mark(notes []string) string {
	var marks strings.Builder
	for _, note := range notes {
		if f.marks[note] == "" {
			if f.marks == nil {
				f.marks = map[string]string{}
			}
			f.marks[note] = fmt.Sprintf("[%d]", len(f.lines)+1)
			f.lines = append(f.lines, f.marks[note]+" "+note)
		}
		marks.WriteString(f.marks[note])
	}
	return marks.String()
}

// column is how one column of text is laid out.
type column struct {
	width int
	right bool // figures line up on the right
}

// lines lays the table out in aligned columns.
func (t *Table) lines(notes *footnotes) []string {
	if len(t.rows) == 0 {
		return nil
	}
	rows := t.rows
	if strings.Join(t.Columns, "") != "" {
		var header row
		for _, name := range t.Columns {
			header.cells = append(header.cells, Text(strings.ToUpper(name)))
		}
		rows = append([]row{header}, rows...)
	}

	// The locale is left out, so that the same result always gives the same bytes.
	measure := runewidth.Condition{StrictEmojiNeutral: true}
	var columns []column
	for _, r := range rows {
		for i, cell := range r.cells {
			if i == len(columns) {
				columns = append(columns, column{})
			}
			columns[i].width = max(columns[i].width, measure.StringWidth(Safe(cell.shown)))
			columns[i].right = columns[i].right || cell.number
		}
	}

	var lines []string
	if t.Title != "" {
		lines = append(lines, t.Title)
	}
	for _, r := range rows {
		var line strings.Builder
		for i, cell := range r.cells {
			fill := measure.FillRight
			if columns[i].right {
				fill = measure.FillLeft
			}
			line.WriteString(fill(Safe(cell.shown), columns[i].width) + "  ")
		}
		line.WriteString(notes.mark(r.notes))
		lines = append(lines, strings.TrimRight(line.String(), " "))
	}
	return lines
}
