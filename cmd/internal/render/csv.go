package render

import (
	"encoding/csv"
	"io"
	"strings"
	"unicode"
)

// Defuse returns text that no spreadsheet takes for a formula. Text that could
// start one gets an apostrophe in front.
func Defuse(s string) string {
	trimmed := []rune(strings.TrimLeftFunc(s, unicode.IsSpace))
	if strings.IndexAny(s, "\t\r\n") == 0 || (len(trimmed) > 0 && strings.ContainsRune("=+-@＝＋－＠", trimmed[0])) {
		return "'" + s
	}
	return s
}

// writeCSV writes a table with figures in full, and without their units.
func writeCSV(w io.Writer, t *Table) error {
	var header []string
	for _, name := range t.Columns {
		header = append(header, csvText(strings.ReplaceAll(name, " ", "_")))
	}
	if t.noted {
		header = append(header, "notes")
	}
	records := [][]string{header}
	for _, r := range t.rows {
		record := make([]string, 0, len(header))
		for _, cell := range r.cells {
			if cell.number {
				record = append(record, cell.raw)
			} else {
				record = append(record, csvText(cell.raw))
			}
		}
		if t.noted {
			record = append(record, csvText(strings.Join(r.notes, "; ")))
		}
		records = append(records, record)
	}
	return csv.NewWriter(w).WriteAll(records)
}

// csvText guards against a terminal too, since that is where CSV goes unless
// it is redirected.
func csvText(s string) string { return Defuse(Safe(s)) }
