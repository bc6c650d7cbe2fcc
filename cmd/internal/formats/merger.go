package formats

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"example.com/atmplan/cmd/internal/formats/graph"
	"example.com/atmplan/planner/design"
)

// maxFaults bounds the faults that one error lists.
const maxFaults = 1000

// A merger writes one file into a design, and collects its guesses and faults.
type merger struct {
	file    *File
	options Options
	design  *design.Design

	items   map[itemKey]design.Item
	origins map[itemKey]*origin // of the items that the file gives
	notes   []string
	faults  []fault
}

type itemKey struct {
	kind design.Kind
	name string
}

// An origin is where the file gives an item.
type origin struct {
	place
	columns  []column
	rejected []string // the fields whose values could not be read
	unread   bool     // none of them could
}

// A place is as much of a position in the file as is known.
type place struct {
	sheet  string
	row    int // of a table
	line   int // of a topology
	column *column
}

func (p place) String() string {
	var parts []string
	if p.sheet != "" {
		parts = append(parts, fmt.Sprintf("sheet %q", p.sheet))
	}
	if p.row > 0 {
		parts = append(parts, fmt.Sprintf("row %d", p.row))
	}
	if p.line > 0 {
		parts = append(parts, fmt.Sprintf("line %d", p.line))
	}
	if p.column != nil {
		parts = append(parts, "column "+p.column.String())
	}
	return strings.Join(parts, ", ")
}

type fault struct {
	place
	message string
}

func newMerger(f *File, d *design.Design, o Options) *merger {
	m := &merger{file: f, options: o, design: d, items: map[itemKey]design.Item{}, origins: map[itemKey]*origin{}}
	for _, kind := range design.Kinds() {
		for _, item := range d.Items(kind) {
			m.items[itemKey{kind, item.Name()}] = item
		}
	}
	return m
}

func (m *merger) has(kind design.Kind, name string) bool {
	_, found := m.items[itemKey{kind, cleanName(name)}]
	return found
}

// item returns the item of a name, which it adds if there is none.
func (m *merger) item(kind design.Kind, name string) design.Item {
	key := itemKey{kind, name}
	if _, found := m.items[key]; !found {
		m.items[key] = m.design.Add(kind, name)
	}
	return m.items[key]
}

// cleanName joins accents to their letters, which some systems store apart.
func cleanName(name string) string { return norm.NFC.String(strings.TrimSpace(name)) }

func (m *merger) sentence(at place, message string) string {
	if where := at.String(); where != "" {
		return m.file.name + ": " + where + ": " + message
	}
	return m.file.name + ": " + message
}

// note reports a guess.
func (m *merger) note(at place, format string, args ...any) {
	m.notes = append(m.notes, m.sentence(at, fmt.Sprintf(format, args...)))
}

// fail reports a fault, after which reading goes on.
func (m *merger) fail(at place, format string, args ...any) {
	m.faults = append(m.faults, fault{at, fmt.Sprintf(format, args...)})
}

// finish validates the design, unless reading stopped on an error, and returns
// all the faults as one error.
func (m *merger) finish(stopped error) error {
	if syntax, ok := errors.AsType[*graph.Error](stopped); ok {
		m.fail(place{line: syntax.Line}, "%s", syntax.Message)
	} else if stopped != nil {
		m.fail(place{}, "%v", stopped)
	} else {
		m.validate()
	}
	if len(m.faults) == 0 {
		m.design.Sort()
		return nil
	}
	slices.SortStableFunc(m.faults, func(a, b fault) int {
		return cmp.Or(cmp.Compare(a.sheet, b.sheet), cmp.Compare(a.row, b.row), cmp.Compare(a.line, b.line))
	})
	var lines []string
	for _, f := range m.faults[:min(len(m.faults), maxFaults)] {
		lines = append(lines, m.sentence(f.place, f.message))
	}
	if more := len(m.faults) - len(lines); more > 0 {
		lines = append(lines, m.sentence(place{}, fmt.Sprintf("and %d more faults", more)))
	}
	return errors.New(strings.Join(lines, "\n"))
}

// validate puts each fault of the design at the cell that it comes from.
func (m *merger) validate() {
	err := m.design.Validate()
	invalid, ok := errors.AsType[design.Errors](err)
	if err != nil && !ok {
		m.fail(place{}, "%v", err)
	}
	for _, e := range invalid {
		from := cmp.Or(m.origins[itemKey{e.Kind, e.Name}], &origin{})
		if from.unread || slices.Contains(from.rejected, e.Field) {
			continue // a field is not missing if it was only unreadable
		}
		at := from.place
		if i := slices.IndexFunc(from.columns, func(c column) bool { return c.field.Name == e.Field }); i >= 0 {
			at.column = &from.columns[i]
		}
		m.fail(at, "%v", e)
	}
}

var errTooManyItems = fmt.Errorf("the table has more than %d rows, which is the limit on a design's items", design.MaxItems)

// listed joins the first few of some phrases, for a note.
func listed(phrases []string) string {
	const most = 10
	if more := len(phrases) - most; more > 1 {
		return fmt.Sprintf("%s and %d more", strings.Join(phrases[:most], ", "), more)
	}
	return strings.Join(phrases, ", ")
}

// uniqueNames tells equal names apart by a number, as in "Paris (2)". The first
// keeps its name, and no number gives a name that another has of its own.
func uniqueNames(names []string) []string {
	taken, count := map[string]bool{}, map[string]int{}
	for _, name := range names {
		taken[name] = true
	}
	unique := slices.Clone(names)
	for i, name := range names {
		for count[name]++; count[name] > 1; count[name]++ {
			if unique[i] = fmt.Sprintf("%s (%d)", name, count[name]); !taken[unique[i]] {
				break
			}
		}
	}
	return unique
}

// linkName is the same whichever end comes first.
func linkName(from, to string) string { return min(from, to) + " - " + max(from, to) }
