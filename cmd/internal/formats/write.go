package formats

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/mattn/go-runewidth"
	"github.com/xuri/excelize/v2"

	"example.com/atmplan/planner/design"
)

// records returns the fields of a kind, and its table with the header first.
func records(d *design.Design, kind design.Kind) ([]design.Field, [][]string) {
	fields := fieldsOf(kind)
	header := make([]string, len(fields))
	for i, field := range fields {
		header[i] = field.Name
	}
	rows := [][]string{header}
	for _, item := range d.Items(kind) {
		row := []string{escape(item.Name())}
		for _, field := range header[1:] {
			value, _ := item.Get(field) // the kind has the field
			row = append(row, escape(value))
		}
		rows = append(rows, row)
	}
	slices.SortFunc(rows[1:], func(a, b []string) int { return strings.Compare(a[0], b[0]) })
	return fields, rows
}

// WriteCSV writes the items of one kind, which Merge reads back as they were. A
// name that a spreadsheet would take for a formula gets an apostrophe in front.
func WriteCSV(w io.Writer, d *design.Design, kind design.Kind) error {
	fields, rows := records(d, kind)
	for _, row := range rows {
		for i, text := range row {
			if !fields[i].Type.Numeric() {
				row[i] = guardFormula(text)
			}
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// WriteWorkbook writes a design with a sheet for each kind, which ReadDesign
// and Merge read back as it was.
func WriteWorkbook(w io.Writer, d *design.Design) (err error) {
	const textFormat = 49 // keeps a name text when someone edits its cell
	book := workbookWriter{File: excelize.NewFile()}
	defer func() { err = errors.Join(err, book.Close()) }()
	if book.textStyle, err = book.NewStyle(&excelize.Style{NumFmt: textFormat}); err != nil {
		return err
	}
	if book.headerStyle, err = book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}}); err != nil {
		return err
	}
	for i, kind := range design.Kinds() {
		if i == 0 {
			err = book.SetSheetName(book.GetSheetName(0), kind.Plural())
		}
		fields, rows := records(d, kind)
		if err = errors.Join(err, book.addSheet(kind.Plural(), fields, rows)); err != nil {
			return err
		}
	}
	if err := book.addSheet(networkSheet, []design.Field{nameField}, [][]string{{nameField.Name}, {escape(d.Network)}}); err != nil {
		return err
	}
	return book.Write(w)
}

type workbookWriter struct {
	*excelize.File
	textStyle, headerStyle int
}

func (book workbookWriter) addSheet(name string, fields []design.Field, rows [][]string) error {
	if _, err := book.NewSheet(name); err != nil {
		return err
	}
	stream, err := book.NewStreamWriter(name)
	if err != nil {
		return err
	}
	err = stream.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"})
	for i := range fields {
		err = errors.Join(err, stream.SetColWidth(i+1, i+1, columnWidth(rows, i)))
	}
	for r := 0; r < len(rows) && err == nil; r++ {
		cells := make([]any, len(fields))
		for i, text := range rows[r] {
			if len(text) > excelize.TotalCellChars && len(utf16.Encode([]rune(text))) > excelize.TotalCellChars {
				return fmt.Errorf("the %s of %.40q is longer than the %d characters that a workbook's cell holds; export YAML or CSV instead", fields[i].Name, rows[r][0], excelize.TotalCellChars)
			}
			if r == 0 {
				cells[i] = excelize.Cell{StyleID: book.headerStyle, Value: text}
			} else if text != "" {
				cells[i] = book.cell(fields[i], text)
			}
		}
		err = stream.SetRow("A"+strconv.Itoa(r+1), cells)
	}
	return errors.Join(err, stream.Flush())
}

// cell stores a plain number as a number, if a spreadsheet's 15 digits hold it.
func (book workbookWriter) cell(field design.Field, text string) excelize.Cell {
	if x, err := strconv.ParseFloat(text, 64); err == nil && field.Type.Numeric() {
		if rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 15, 64), 64); rounded == x {
			return excelize.Cell{Value: x}
		}
	}
	return excelize.Cell{StyleID: book.textStyle, Value: text}
}

func columnWidth(rows [][]string, column int) float64 {
	const narrowest, widest, margin = 8, 60, 2
	width := narrowest
	for _, row := range rows {
		width = max(width, runewidth.StringWidth(row[column]))
	}
	return float64(min(width, widest) + margin)
}
