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

// A table is a sheet whose kind and header are known.
type table struct {
	*merger
	kind     design.Kind
	sheet    sheet.Sheet
	header   sheet.Row
	columns  []column // only those that hold a field
	notation design.Notation
	mixed    bool // its numbers show both notations

	cleared, assumed []string // the cells for two notes at the end
}

// table merges the rows of s below the one at the index header.
func (m *merger) table(kind design.Kind, s sheet.Sheet, header int) error {
	t := &table{merger: m, kind: kind, sheet: s, header: s.Rows[header]}
	if header > 0 {
		t.note(t.at(t.header, nil), "this is the header; what is above it was skipped")
	}
	rows := t.withoutRemarks(s.Rows[header+1:])
	t.chooseColumns(rows)
	rows = t.withoutTotal(t.withoutUnits(rows))
	if len(rows) == 0 && s.Name == "" {
		t.note(place{}, "there are no rows below the header")
	}
	t.settleNotation(rows)

	// Where there is no list of nodes to check a link's ends against, the ends are the list.
	addNodes := kind == design.KindLink && (m.options.AddNodes || len(m.design.Nodes) == 0)
	var unrated []string
	for i, name := range t.names(rows) {
		if len(m.items) > design.MaxItems {
			return errTooManyItems
		}
		if item, ok := t.row(rows[i], name); ok && kind == design.KindLink && t.takesDefaultRate(item) {
			unrated = append(unrated, fmt.Sprintf("%q", name))
		}
	}
	whole := place{sheet: s.Name}
	if addNodes {
		t.addEnds(whole)
	}
	for _, summary := range []struct {
		what  string
		which []string
	}{
		{"no rate is given, so --default-rate applies, for", unrated},
		{"empty cells unset", t.cleared},
		{"a point was taken to mark decimals, as --decimal point would say, in", t.assumed},
	} {
		if len(summary.which) > 0 {
			t.note(whole, "%s %s", summary.what, listed(summary.which))
		}
	}
	return nil
}

func (t *table) at(row sheet.Row, c *column) place {
	return place{sheet: t.sheet.Name, row: row.Number, column: c}
}

// column returns the column of a field, or nil.
func (t *table) column(field string) *column {
	if i := slices.IndexFunc(t.columns, func(c column) bool { return c.field.Name == field }); i >= 0 {
		return &t.columns[i]
	}
	return nil
}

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

// names returns the name of each row. Links in a table without names are named
// after their ends.
func (t *table) names(rows []sheet.Row) []string {
	names := make([]string, len(rows))
	if c := t.column("name"); c != nil {
		for i, row := range rows {
			names[i] = cleanName(t.text(row.Cell(c.index)))
		}
		return names
	}
	from, to := t.column("from"), t.column("to")
	for i, row := range rows {
		names[i] = linkName(cleanName(t.text(row.Cell(from.index))), cleanName(t.text(row.Cell(to.index))))
	}
	t.note(t.at(t.header, nil), `there is no name column, so each link is named after its ends, as in "A - B" and "A - B (2)"`)
	return uniqueNames(names)
}

// row merges one row, and returns its item if the row has a good name.
func (t *table) row(row sheet.Row, name string) (design.Item, bool) {
	nameColumn, id := t.column("name"), itemKey{t.kind, name}
	switch first := t.origins[id]; {
	case nameColumn != nil && row.Cell(nameColumn.index).Type == sheet.Unusable:
		t.fail(t.at(row, nameColumn), "%s", row.Cell(nameColumn.index).Text)
	case name == "":
		if slices.ContainsFunc(t.columns, func(c column) bool { return row.Cell(c.index).Text != "" }) {
			t.fail(t.at(row, nameColumn), "the %s has no name; give it one", t.kind)
		} else {
			t.note(t.at(row, nil), "skipped, since only ignored columns have a value")
		}
	case first != nil:
		t.fail(t.at(row, nameColumn), "%s %q is given in %s too; rename or remove one", t.kind, name, first.place)
	default:
		from, item := &origin{place: t.at(row, nil), columns: t.columns}, t.item(t.kind, name)
		t.origins[id] = from
		t.setFields(item, row, from)
		return item, true
	}
	return design.Item{}, false
}

func (t *table) setFields(item design.Item, row sheet.Row, from *origin) {
	if t.overflows(row) {
		t.fail(from.place, "the row has %d fields and the header has %d; put quotes around a value that contains %q", row.Width, t.header.Width, t.sheet.Separator)
		from.unread = true
		return
	}
	for i, c := range t.columns {
		if c.field.Name == "name" {
			continue
		}
		if err := t.set(item, c, row.Cell(c.index)); err != nil {
			t.fail(t.at(row, &t.columns[i]), "%v", err)
			from.rejected = append(from.rejected, c.field.Name)
		}
	}
}

// overflows says whether a separator inside a value has split it. Empty fields
// past the header are harmless, unless a number such as 1,500 pushed them there.
func (t *table) overflows(row sheet.Row) bool {
	if row.Width <= t.header.Width {
		return false
	}
	for i := 1; i < len(row.Cells) && t.sheet.Separator == ','; i++ {
		if before, after := row.Cells[i-1].Text, row.Cells[i].Text; before != "" && after != "" &&
			strings.Trim(before, "-"+digits) == "" && strings.ContainsAny(after[:1], digits) {
			return true
		}
	}
	return len(row.Cells) > t.header.Width
}

func (t *table) takesDefaultRate(link design.Item) bool {
	rate, _ := link.Get("rate")
	return rate == "" && !t.options.DefaultRate.IsZero() && link.Set("rate", t.options.DefaultRate.String()) == nil
}

// addEnds creates the nodes that links name.
func (t *table) addEnds(at place) {
	var added []string
	for _, link := range t.design.Links {
		for _, end := range []string{link.From, link.To} {
			if end != "" && !t.has(design.KindNode, end) {
				t.item(design.KindNode, end)
				added = append(added, fmt.Sprintf("%q", end))
			}
		}
	}
	if len(added) > 0 {
		t.note(at, "added the nodes that the links name: %s", listed(added))
	}
}
