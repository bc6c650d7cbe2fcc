package formats

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"example.com/atmplan/cmd/internal/formats/sheet"
	"example.com/atmplan/planner/design"
)

// chooseColumns gives each field the column that names it most surely.
func (t *table) chooseColumns(rows []sheet.Row) {
	all := t.options.columns(t.kind, t.header)
	surest := map[string]match{}
	for _, c := range all {
		surest[c.field.Name] = max(surest[c.field.Name], c.match)
	}
	var ignored, guessed []string
	for _, c := range all {
		_, silenced := lookUpFolded(t.options.Columns, c.header)
		switch first := t.column(c.field.Name); {
		case c.match == noMatch || c.match < surest[c.field.Name]:
			if !silenced && (c.header != "" || slices.ContainsFunc(rows, func(r sheet.Row) bool { return r.Cell(c.index).Text != "" })) {
				ignored = append(ignored, t.describeIgnored(c, surest))
			}
		case first != nil:
			t.fail(t.at(t.header, &c), "column %s gives %s too; remove one, or ignore it with --column HEADER=", first, c.field.Name)
		default:
			// In a header that is all capitals, even the s of MB/S, a B says nothing of bytes.
			capitals := c.header == strings.ToUpper(c.header) && strings.HasSuffix(c.unit, "S") && c.field.Type != design.SizeField
			if capitals && strings.HasSuffix(c.unit, "B/S") {
				guessed = append(guessed, fmt.Sprintf("%q as bits, not bytes", c.unit))
			}
			if capitals {
				c.unit = strings.ToLower(c.unit)
			}
			t.columns = append(t.columns, c)
			if c.match == bySynonym {
				guessed = append(guessed, fmt.Sprintf("%q as %s", c.header, c.field.Name))
			}
		}
	}
	widest := len(all)
	for _, row := range rows {
		widest = max(widest, len(row.Cells))
	}
	if widest > len(all) && (t.sheet.Name != "" || t.header.Width > len(all)) {
		ignored = append(ignored, fmt.Sprintf("%s and on (no header)", sheet.ColumnName(len(all))))
	}
	if len(guessed) > 0 {
		t.note(t.at(t.header, nil), "read %s", strings.Join(guessed, ", "))
	}
	if len(ignored) > 0 {
		t.note(t.at(t.header, nil), "ignored columns: %s", listed(ignored))
	}
}

// describeIgnored points out a header that may be a misspelt field.
func (t *table) describeIgnored(c column, present map[string]match) string {
	if c.header == "" {
		return sheet.ColumnName(c.index) + " (no header)"
	}
	var absent []string
	for _, field := range design.Fields(t.kind) {
		if present[field.Name] == noMatch {
			absent = append(absent, field.Name)
		}
	}
	word, _, _ := strings.Cut(c.header, "(")
	if hint := design.Suggest(word, absent); strings.HasPrefix(hint, "did you mean") {
		return fmt.Sprintf("%.40q (%s)", c.header, hint)
	}
	return fmt.Sprintf("%.40q", c.header)
}

// withoutRemarks drops the comment lines of delimited text. A name may start
// with # too, but then its row has separators, or the table has one column.
func (t *table) withoutRemarks(rows []sheet.Row) []sheet.Row {
	return slices.DeleteFunc(rows, func(row sheet.Row) bool {
		remark := row.Width == 1 && t.header.Width > 1 && strings.HasPrefix(row.Cell(0).Text, "#")
		if remark {
			t.note(t.at(row, nil), "skipped as a comment")
		}
		return remark
	})
}

// withoutUnits takes a first row that has no name and no digit as the units of
// the columns.
func (t *table) withoutUnits(rows []sheet.Row) []sheet.Row {
	if len(rows) == 0 {
		return rows
	}
	unit := func(c column) string { return headerUnit(strings.Trim(rows[0].Cell(c.index).Text, "()[]")) }
	if slices.ContainsFunc(t.columns, func(c column) bool {
		return unit(c) != "" && (!c.field.Type.Numeric() || strings.ContainsAny(unit(c), digits) || c.unit != "" && c.unit != unit(c))
	}) {
		return rows
	}
	for i, c := range t.columns {
		if unit(c) != "" {
			t.columns[i].unit = unit(c)
		}
	}
	t.note(t.at(rows[0], nil), "read as the units of the columns")
	return rows[1:]
}

var totalLabel = regexp.MustCompile(`(?i)^((grand )?totals?|sum|summe|gesamt|totale?|итого|合计|总计|合計)\s*:?$`)

// withoutTotal drops a last row that says it is a total, and is one.
func (t *table) withoutTotal(rows []sheet.Row) []sheet.Row {
	if len(rows) < 2 {
		return rows
	}
	above, last := rows[:len(rows)-1], rows[len(rows)-1]
	if !slices.ContainsFunc(last.Cells, func(c sheet.Cell) bool { return totalLabel.MatchString(c.Text) }) {
		return rows
	}
	for _, c := range t.columns {
		total, err := design.ParseNumber(last.Cell(c.index).Text)
		sum := 0.0
		for _, row := range above {
			term, _ := design.ParseNumber(row.Cell(c.index).Text)
			sum += term
		}

		if err == nil && c.field.Type.Numeric() && total != 0 && math.Abs(sum/total-1) < 1e-9 && t.onlyFigures(last) {
			t.note(t.at(last, nil), "skipped as the total of the rows above")
			return above
		}
	}
	return rows
}

func (t *table) onlyFigures(row sheet.Row) bool {
	return !slices.ContainsFunc(t.columns, func(c column) bool {
		text := row.Cell(c.index).Text
		_, err := design.ParseNumber(text)
		return text != "" && err != nil && !totalLabel.MatchString(text)
	})
}
