// Package formats reads the files that engineers have into a design: design
// files in any encoding, CSV, TSV, XLSX, GML and GraphML. It also writes a
// design as a workbook or as CSV.
//
// Whatever it had to guess comes back as a note. What it cannot tell is an
// error that names the flag or the spelling that settles it.
package formats

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"example.com/atmplan/cmd/internal/formats/sheet"
	"example.com/atmplan/planner/design"
)

// EncodingUsage is the help of the --encoding flag, which errors refer to.
const EncodingUsage = "the file's `ENCODING` where it cannot be told, such as windows-1252 or gbk"

// Options settle what a file leaves open. All may be unset.
type Options struct {
	Encoding   string
	KnownNames func() []string // that the file may mention; called only to tell a code page

	Kind     design.Kind       // of a table's items
	Sheet    string            // the one sheet of a workbook to read
	Notation design.Notation   // of numbers such as 1,500
	Columns  map[string]string // by header, the field that a column holds, or "" to ignore it
	Units    map[string]string // by field, the unit of its bare numbers
	AddNodes bool              // create the nodes that links name

	DefaultRate design.Rate // of a link whose file gives none
}

// CheckFields reports a field in Columns or Units that no table can have.
func (o Options) CheckFields() error {
	var all, numeric []string
	for _, kind := range o.kinds() {
		for _, field := range fieldsOf(kind) {
			if all = append(all, field.Name); field.Type.Numeric() {
				numeric = append(numeric, field.Name)
			}
		}
	}
	distinct := func(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }
	for _, field := range slices.Sorted(maps.Values(o.Columns)) {
		if field != "" && !slices.ContainsFunc(o.kinds(), func(kind design.Kind) bool { return readHeader(kind, field).match != noMatch }) {
			return fmt.Errorf("--column: unknown field %q; %s", field, design.Suggest(field, distinct(all)))
		}
	}
	for _, field := range slices.Sorted(maps.Keys(o.Units)) {
		if !slices.ContainsFunc(numeric, func(name string) bool { return key(name) == key(field) }) {
			return fmt.Errorf("--unit: %q is no field that holds a number; %s", field, design.Suggest(field, distinct(numeric)))
		}
	}
	return nil
}

// Names returns the names of a design's items, for Options.KnownNames.
func Names(d *design.Design) []string {
	names := []string{d.Network}
	for _, kind := range design.Kinds() {
		names = append(names, d.Names(kind)...)
	}
	return names
}

// ReadDesign reads a whole design from YAML, JSON or a workbook. The path "-"
// stands for stdin. The design's Network is empty if the file names none.
func ReadDesign(path string, stdin io.Reader, o Options) (d *design.Design, notes []string, err error) {
	f, err := Open(path, stdin)
	if err != nil {
		return nil, nil, err
	}
	m := newMerger(f, &design.Design{}, o)
	if f.isWorkbook() {
		if err := m.finish(m.workbook()); err != nil {
			return nil, m.notes, err
		}
		return m.design, m.notes, nil
	}
	text, err := m.text()
	if err == nil && f.formatOf(text, designFile) != designFile {
		err = fmt.Errorf("this is a table or a topology, not a design file; merge it into a design with: atmplan import %s", path)
	}
	if err != nil {
		return nil, m.notes, m.finish(err)
	}
	d, err = design.Parse(f.name, text)
	return d, m.notes, err
}

// Merge returns a copy of d with the file's items added, or changed where d has
// one of the same name. An error lists every fault of the file.
func (f *File) Merge(d *design.Design, o Options) (merged *design.Design, notes []string, err error) {
	if o.KnownNames == nil {
		o.KnownNames = func() []string { return Names(d) }
	}
	m := newMerger(f, d.Clone(), o)
	if err := m.finish(m.anyFormat()); err != nil {
		return nil, m.notes, err
	}
	return m.design, m.notes, nil
}

// Network returns the name that a workbook or a topology gives its network, or
// "". Whatever is wrong with the file is left for Merge to report.
func (f *File) Network(o Options) string {
	m := newMerger(f, &design.Design{}, o)
	if f.isWorkbook() {
		if book, err := sheet.OpenWorkbook(f.data); err == nil {
			_ = m.networkName(book)
		}
		return m.design.Network
	}
	text, _ := m.text()
	if read := graphReaders[f.formatOf(text, delimited)]; read != nil {
		if g, err := read(string(text), design.MaxItems); err == nil {
			_, name := g.Attributes.First("label", "name", "network")
			return cleanName(name)
		}
	}
	return ""
}

func (m *merger) anyFormat() error {
	if m.file.isWorkbook() {
		return m.workbook()
	}
	if m.options.Sheet != "" {
		return errors.New("--sheet is for workbooks, and this file is not one")
	}
	text, err := m.text()
	if err != nil {
		return err
	}
	switch format := m.file.formatOf(text, delimited); format {
	case gml, graphML:
		return m.topology(format, text)
	case designFile:
		return errors.New("this is a design file, not a table or a topology; store it with atmplan apply")
	default:
		return m.delimited(text)
	}
}
