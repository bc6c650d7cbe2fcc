package formats

import (
	"bytes"
	"errors"
	"strconv"
	"testing"

	"example.com/atmplan/planner/design"
)

func BenchmarkImport100000Connections(b *testing.B) {
	base := parse(b, "classes: [{name: c, type: cbr, rate: 1 cells/s}]\nvps: [{name: v, rate: OC-48}]")
	d := base.Clone()
	for i := range 100_000 {
		d.Connections = append(d.Connections, design.Connection{Name: "c" + strconv.Itoa(i), Class: "c", Count: 1 + i%9, Route: []string{"v"}})
	}
	var table, book bytes.Buffer
	if err := errors.Join(WriteCSV(&table, d, design.KindConnection), WriteWorkbook(&book, d)); err != nil {
		b.Fatal(err)
	}
	for name, data := range map[string][]byte{"CSV": table.Bytes(), "XLSX": book.Bytes()} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, _, err := (&File{data: data}).Merge(base, Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
