package formats

import (
	"bytes"
	"encoding/csv"
	"errors"
	"flag"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/xuri/excelize/v2"
	"pgregory.net/rapid"

	"example.com/atmplan/cmd/internal/examples"
	"example.com/atmplan/planner/design"
)

// roundTrip checks that a design comes back from its workbook and from its CSV
// tables, and that neither has a formula.
func roundTrip(d *design.Design) error {
	var book bytes.Buffer
	if err := WriteWorkbook(&book, d); err != nil {
		return err
	}
	fromBook, _, err := ReadDesign("-", bytes.NewReader(book.Bytes()), Options{})
	if err != nil {
		return err
	}
	fromCSV := &design.Design{Network: d.Network}
	for _, kind := range design.Kinds() {
		var table bytes.Buffer
		if err := errors.Join(WriteCSV(&table, d, kind), harmless(table.String())); err != nil {
			return err
		}
		if fromCSV, _, err = (&File{data: table.Bytes()}).Merge(fromCSV, Options{}); err != nil {
			return err
		}
	}
	if diff := cmp.Diff(d, fromBook) + cmp.Diff(d, fromCSV); diff != "" {
		return errors.New(diff)
	}
	return nil
}

func harmless(table string) error {
	rows, err := csv.NewReader(strings.NewReader(table)).ReadAll()
	for _, row := range rows {
		for _, cell := range row {
			if _, notNumber := strconv.ParseFloat(cell, 64); notNumber != nil && strings.IndexAny(cell, "=+-@\t") == 0 || strings.ContainsAny(cell, "\x1b\r\a") {
				return errors.New("unsafe cell " + strconv.Quote(cell))
			}
		}
	}
	return err
}

func TestExamplesComeBack(t *testing.T) {
	for _, name := range examples.Names() {
		yaml, err := examples.Read(name)
		if err = errors.Join(err, roundTrip(parse(t, string(yaml)))); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// chain is a design in which every kind of reference uses the names.
func chain(names []string, degrees float64) *design.Design {
	d := &design.Design{Network: names[0]}
	for i, name := range names {
		d.Nodes = append(d.Nodes, design.Node{Name: name, Lat: design.Some(degrees), Lon: design.Some(-degrees / 3)})
		d.Classes = append(d.Classes, design.Class{Name: name, Type: design.CBR, Rate: design.Cells(1.5 + float64(i))})
		if i > 0 {
			d.Links = append(d.Links, design.Link{Name: name, From: names[i-1], To: name, Rate: design.Rate{Value: 1.234e6, Unit: design.BitsPerSecond}})
			d.VPs = append(d.VPs, design.VP{Name: name, Path: names[i-1 : i+1], Rate: design.Cells(1500), Buffer: 2000})
			d.Connections = append(d.Connections, design.Connection{Name: name, Class: name, Route: names[1 : i+1]})
		}
	}
	d.Sort()
	return d
}

var awkwardNames = []string{
	"=1+1", "'=1+1", "''@x", "-5", "+49", "@SUM(A1)", "'", "007", "1e3", "1,500", "TRUE", "2024-01-31", "name", "Total", "# note", "sep=;",
	`a,"b"`, "a > b", "two\nlines", "cr\r\nlf", "tab\tbed", "\x1b[31mred", `\u001b`, "_x0041_x0042_", "\ufeffmark", "北京", "שלום", "#REF!", "```",
}

func TestAwkwardNamesComeBack(t *testing.T) {
	d := chain(awkwardNames, 0.1+0.2)
	if err := roundTrip(d); err != nil {
		t.Error(err)
	}

	var out bytes.Buffer
	if err := WriteWorkbook(&out, d); err != nil {
		t.Fatal(err)
	}
	book, err := excelize.OpenReader(&out)
	if err != nil {
		t.Fatal(err)
	}
	for row := range awkwardNames {
		at := "A" + strconv.Itoa(row+2)
		formula, _ := book.GetCellFormula("nodes", at)
		if kind, err := book.GetCellType("nodes", at); err != nil || formula != "" || kind != excelize.CellTypeInlineString {
			t.Errorf("%s has type %v and formula %q: %v", at, kind, formula, err)
		}
	}
}

func TestRandomNamesComeBack(t *testing.T) {
	if seed := flag.Lookup("rapid.seed"); seed.Value.String() == "0" {
		if err := seed.Value.Set("1"); err != nil {
			t.Fatal(err)
		}
	}
	piece := rapid.OneOf(rapid.SampledFrom(awkwardNames), rapid.StringN(1, 3, -1))
	name := rapid.Map(rapid.SliceOfN(piece, 1, 3), func(pieces []string) string {
		return cleanName(strings.ReplaceAll(strings.Join(pieces, ""), "\x00", ""))
	}).Filter(func(name string) bool { return name != "" })
	rapid.Check(t, func(t *rapid.T) {
		names := rapid.SliceOfNDistinct(name, 1, 4, rapid.ID).Draw(t, "names")
		if err := roundTrip(chain(names, rapid.Float64Range(0.001, 90).Draw(t, "degrees"))); err != nil {
			t.Fatal(err)
		}
	})
}
