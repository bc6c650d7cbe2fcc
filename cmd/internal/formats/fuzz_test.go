package formats

import (
	"testing"

	"example.com/atmplan/planner/design"
)

// fuzzMerge checks that a file is refused, or gives a valid design that the
// same file does not change a second time.
func fuzzMerge(t *testing.T, name, content string) {
	t.Helper()
	f := &File{name, name, []byte(content)}
	once, _, err := f.Merge(&design.Design{}, Options{})
	if err != nil {
		return
	}
	if err := once.Validate(); err != nil {
		t.Fatal(err)
	}
	twice, _, err := f.Merge(once, Options{})
	if err != nil {
		t.Fatal(err)
	}
	if changes := design.Diff(once, twice); len(changes) > 0 {
		t.Fatalf("a second import changes %v", changes)
	}
}

func fuzzText(f *testing.F, name string, seeds ...string) {
	f.Helper()
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) { fuzzMerge(t, name, content) })
}

func FuzzDelimited(f *testing.F) {
	fuzzText(f, "table.csv", cleanLinks, lengths(";", "1.500", "2,5"), "sep=|\nTitle\nname|lat (°)|lon\n|deg|\na|1,5 N|2\nTotal|1,5|2\n",
		"from\tto\tRate Mb/s\tbuffer\na\tb\t2.048\t1,000\n", "name,type,size,rate\n'=c,packet,\"1,500 B\",3 pps\n")
}

func FuzzGML(f *testing.F) {
	fuzzText(f, "net.gml", quirkyGML, `graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 label "4x1 Gbps + 2x STM-1" length "3 km" ] ]`)
}

func FuzzGraphML(f *testing.F) { fuzzText(f, "net.graphml", quirkyGraphML) }

// FuzzWorksheet varies a sheet's XML, since a changed archive only fails its checksum.
func FuzzWorksheet(f *testing.F) {
	book := workbookOf(f, sheetOf("vps", "name|rate", "1@0%|2@d-mmm"))
	f.Add(sheetXML(`<row r="2"><c t="s"><v>0</v></c><c r="C2" t="s"><v>1</v></c></row>` +
		`<row><c s="1"><v>7</v></c><c r="C3" t="str"><f>x</f><v>E_x0031_</v></c></row><row><c t="b"><v>1</v></c></row><mergeCell ref="C3:C4"/>`))
	f.Fuzz(func(t *testing.T, xml string) {
		fuzzMerge(t, "book.xlsx", rezipped(t, book, "xl/worksheets/sheet1.xml", xml))
	})
}
