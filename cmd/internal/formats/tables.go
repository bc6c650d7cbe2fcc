package formats

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"example.com/atmplan/cmd/internal/formats/sheet"
	"example.com/atmplan/planner/design"
)

// networkSheet is the sheet that holds a network's name, under the header "name".
const networkSheet = "network"

// kinds returns the kinds that a table may be of.
func (o Options) kinds() []design.Kind {
	if o.Kind != "" {
		return []design.Kind{o.Kind}
	}
	return design.Kinds()
}

func (m *merger) delimited(text []byte) error {
	s, err := sheet.ReadDelimited(string(text), func(row sheet.Row) int {
		_, score := m.options.fittingKinds(m.options.kinds(), row)
		return score
	})
	if err != nil {
		return err
	}
	return m.loneTable(s)
}

// loneTable merges a table whose kind only --kind, its columns and the file's
// name can tell.
func (m *merger) loneTable(s sheet.Sheet) error {
	header, kinds := m.options.findHeader(m.options.kinds(), s.Rows)
	if len(kinds) == 0 {
		return m.noHeader(s)
	}
	if m.options.Kind != "" {
		return m.table(m.options.Kind, s, header)
	}
	var named []design.Kind
	for word := range strings.FieldsFuncSeq(m.file.stem(), func(r rune) bool { return !unicode.IsLetter(r) }) {
		if kind, ok := kindCalled(word); ok {
			named = append(named, kind)
		}
	}
	both := slices.DeleteFunc(slices.Clone(kinds), func(kind design.Kind) bool { return !slices.Contains(named, kind) })
	if len(both) == 1 {
		return m.table(both[0], s, header)
	}
	if len(kinds) > 1 {
		var flags []string
		for _, kind := range kinds {
			flags = append(flags, "--kind "+string(kind))
		}
		return fmt.Errorf("the columns do not tell what kind of item the rows are; give %s", strings.Join(flags, " or "))
	}
	m.note(place{sheet: s.Name}, "read as %s, going by the columns; --kind names another kind", kinds[0].Plural())
	return m.table(kinds[0], s, header)
}

func (m *merger) noHeader(s sheet.Sheet) error {
	var top []string
	if len(s.Rows) > 0 {
		widest := slices.MaxFunc(s.Rows[:min(len(s.Rows), sheet.HeaderDepth)], func(a, b sheet.Row) int { return len(a.Cells) - len(b.Cells) })
		for _, cell := range widest.Cells {
			top = append(top, fmt.Sprintf("%.30q", cell.Text))
		}
	}
	table := "the table"
	if s.Name != "" {
		table = fmt.Sprintf("sheet %q", s.Name)
	}
	return fmt.Errorf(`%s has no header with a "name" column (it has %s); add one, or say which column holds the names with --column HEADER=name`, table, listed(top))
}

// workbook merges the sheets that are named after kinds, or else the one sheet
// that holds a table.
func (m *merger) workbook() error {
	book, err := sheet.OpenWorkbook(m.file.data)
	if err != nil {
		return err
	}
	if err := m.networkName(book); err != nil {
		return err
	}
	if m.options.Sheet != "" {
		return m.chosenSheet(book)
	}
	read := map[int]bool{}
	for _, kind := range m.options.kinds() {
		for i, name := range book.Sheets {
			if called, _ := kindCalled(name); called == kind {
				read[i] = true
				if err := m.sheetOf(kind, book, i); err != nil {
					return err
				}
			}
		}
	}
	if len(read) == 0 {
		return m.onlyTable(book)
	}
	for i, name := range book.Sheets {
		if _, isKind := kindCalled(name); !read[i] && !isKind && key(name) != networkSheet {
			m.note(place{sheet: name}, "skipped, since no kind of item has this name; --sheet reads it")
		}
	}
	return nil
}

func (m *merger) networkName(book *sheet.Workbook) error {
	index := slices.IndexFunc(book.Sheets, func(name string) bool { return key(name) == networkSheet })
	if index < 0 || len(book.Sheets) == 1 {
		return nil
	}
	s, err := book.Read(index)
	for i, row := range s.Rows[:max(0, len(s.Rows)-1)] {
		if at := slices.IndexFunc(row.Cells, func(c sheet.Cell) bool { return key(c.Text) == "name" }); at >= 0 && i+2 == len(s.Rows) {
			if cell := s.Rows[i+1].Cell(at); cell.Type != sheet.Unusable {
				m.design.Network = cmp.Or(m.design.Network, cleanName(unescape(cell.Text)))
			}
			return err
		}
	}
	if len(s.Rows) > 1 {
		m.note(place{sheet: s.Name}, `gives no network's name, which would be the one cell under the header "name"`)
	}
	return err
}

func (m *merger) chosenSheet(book *sheet.Workbook) error {
	index := slices.IndexFunc(book.Sheets, func(name string) bool { return strings.EqualFold(name, m.options.Sheet) })
	if index < 0 {
		return fmt.Errorf("there is no sheet %q; %s", m.options.Sheet, design.Suggest(m.options.Sheet, book.Sheets))
	}
	if kind, ok := kindCalled(book.Sheets[index]); ok && m.options.Kind == "" {
		return m.sheetOf(kind, book, index)
	}
	s, err := book.Read(index)
	if err != nil {
		return err
	}
	return m.loneTable(s)
}

func (m *merger) sheetOf(kind design.Kind, book *sheet.Workbook, index int) error {
	s, err := book.Read(index)
	if err != nil || len(s.Rows) == 0 {
		return err
	}
	header, fitting := m.options.findHeader([]design.Kind{kind}, s.Rows)
	if len(fitting) == 0 {
		return m.noHeader(s)
	}
	return m.table(kind, s, header)
}

// onlyTable merges the one sheet that has a header.
func (m *merger) onlyTable(book *sheet.Workbook) error {
	var tables, others []sheet.Sheet
	var names []string
	for i, name := range book.Sheets {
		if _, otherKind := kindCalled(name); otherKind || key(name) == networkSheet && len(book.Sheets) > 1 {
			continue
		}
		s, err := book.Read(i)
		if err != nil {
			return err
		}
		if _, kinds := m.options.findHeader(m.options.kinds(), s.Rows); len(kinds) > 0 {
			tables, names = append(tables, s), append(names, fmt.Sprintf("%q", name))
		} else if len(s.Rows) > 0 {
			others = append(others, s)
		}
	}
	switch {
	case len(tables) > 1:
		return fmt.Errorf("the sheets %s hold tables, and none is named after a kind of item; name them nodes, links and so on, or pick one with --sheet", listed(names))
	case len(tables) == 1:
		for _, s := range others {
			m.note(place{sheet: s.Name}, "skipped, since it has no header")
		}
		return m.loneTable(tables[0])
	case len(others) > 0:
		return m.noHeader(slices.MaxFunc(others, func(a, b sheet.Sheet) int { return len(a.Rows) - len(b.Rows) }))
	case m.options.Kind != "":
		return fmt.Errorf("the workbook has no sheet of %s", m.options.Kind.Plural())
	}
	return errors.New("the workbook is empty")
}
