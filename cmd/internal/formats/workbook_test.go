package formats

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"example.com/atmplan/planner/design"
)

// A testSheet's rows are values with | between them. A value that starts with
// = is a formula, and NUMBER@FORMAT is a stored number.
type testSheet struct {
	name   string
	rows   []string
	merged []string
}

func sheetOf(name string, rows ...string) testSheet { return testSheet{name: name, rows: rows} }

func workbookOf(tb testing.TB, sheets ...testSheet) string {
	tb.Helper()
	book := excelize.NewFile()
	err := book.SetSheetName("Sheet1", sheets[0].name)
	for _, s := range sheets {
		_, added := book.NewSheet(s.name)
		err = errors.Join(err, added)
		for r, row := range s.rows {
			for c, value := range strings.Split(row, "|") {
				err = errors.Join(err, setCell(book, s.name, fmt.Sprintf("%c%d", 'A'+c, r+1), value))
			}
		}
		if s.merged != nil {
			err = errors.Join(err, book.MergeCell(s.name, s.merged[0], s.merged[1]))
		}
	}
	var out bytes.Buffer
	if err = errors.Join(err, book.Write(&out)); err != nil {
		tb.Fatal(err)
	}
	return out.String()
}

func setCell(book *excelize.File, sheet, at, value string) error {
	if formula, ok := strings.CutPrefix(value, "="); ok {
		return book.SetCellFormula(sheet, at, formula)
	}
	number, format, ok := strings.Cut(value, "@")
	if !ok {
		return book.SetCellStr(sheet, at, value)
	}
	style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
	return errors.Join(err, book.SetCellDefault(sheet, at, number), book.SetCellStyle(sheet, at, at, style))
}

func TestWorkbooks(t *testing.T) {
	nodes, links := sheetOf("Nodes", "name", "a", "b"), sheetOf("LINKS", "Our links", "", "|name|from|to|rate", "|x|a|b|E1")
	const linked = twoNodes + "links: [{name: x, from: a, to: b, rate: E1}]"
	notes := sheetOf("Read me", "Drawn from the survey")
	links.rows[0] = "Links"
	anonymous := sheetOf("Sheet1", links.rows...)
	whole := workbookOf(t, nodes, links)
	checkAll(t, map[string]mergeCase{
		"sheets in any order": {content: workbookOf(t, notes, links, nodes), want: linked, says: says(`sheet "Read me": skipped`)},
		"one kind":            {content: whole, options: Options{Kind: design.KindNode}, want: twoNodes},
		"one table":           {content: workbookOf(t, notes, anonymous), want: linked, says: says("read as links")},
		"two tables":          {content: workbookOf(t, anonymous, sheetOf("Old", links.rows...)), says: says(`"Sheet1", "Old"`, "--sheet")},
		"one of two tables":   {content: workbookOf(t, sheetOf("Old", "name", "z"), anonymous), options: Options{Sheet: "sheet1"}, want: linked},
		"no such sheet":       {content: whole, options: Options{Sheet: "Lnks"}, says: says(`did you mean "LINKS"?`)},
		"stored numbers are in no notation": {
			content: workbookOf(t, sheetOf("vps", "name|rate (Mb/s)|buffer", "7@000|1.500@#,##0.000|480.00000000000006@General", "w|2,5|", `x|2500000000@0.0,,, "Gb/s"|`)),
			want:    `vps: [{name: "007", rate: 1.5 Mb/s, buffer: 480}, {name: w, rate: 2.5 Mb/s}, {name: x, rate: 2.5 Gb/s}]`,
		},
		"percentages": {
			content: workbookOf(t, sheetOf("switches", "name|speedup|load (%)", "s|2|0.7@0%", "t|2|70@0")),
			want:    "switches: [{name: s, speedup: 2, load: 0.7}, {name: t, speedup: 2, load: 0.7}]",
		},
		"cells merged downward": {
			content: workbookOf(t, testSheet{"vps", []string{"name|rate|buffer", "v|E1|9", "w|E1|", "x|E1|"}, []string{"C2", "C3"}}),
			want:    "vps: [{name: v, rate: E1, buffer: 9}, {name: w, rate: E1, buffer: 9}, {name: x, rate: E1}]",
		},
		"cells without a value to trust": {
			content: workbookOf(t, sheetOf("vps", "name|rate|buffer", "45293@d-mmm|E1|", "v|E1|=1+1")),
			says:    says(`sheet "vps", row 2, column A (name): the spreadsheet has made this cell a date`, "row 3, column C (buffer)", "no stored result"),
		},
		"cut short":      {content: whole[:len(whole)/2], says: says("damaged")},
		"a sheet broken": {content: rezipped(t, whole, "xl/worksheets/sheet2.xml", "<worksheet><sheetData><row>"), says: says("damaged", "sheet2.xml")},
		"a text lost":    {content: rezipped(t, whole, "xl/sharedStrings.xml", "<sst/>"), says: says("damaged")},
		"an error value": {
			content: rezipped(t, whole, "xl/worksheets/sheet1.xml", sheetXML(`<row><c t="inlineStr"><is><r><t>na</t></r><r><t>me</t></r><rPh><t>x</t></rPh></is></c></row><row><c t="e"><v>#REF!</v></c></row>`)),
			says:    says("row 2, column A (name): the cell has the error #REF!"),
		},
	})
}

func sheetXML(rows string) string {
	return "<worksheet><sheetData>" + rows + "</sheetData></worksheet>"
}

// rezipped returns a workbook with one part replaced.
func rezipped(tb testing.TB, workbook, part, content string) string {
	tb.Helper()
	in, err := zip.NewReader(strings.NewReader(workbook), int64(len(workbook)))
	if err != nil {
		tb.Fatal(err)
	}
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, file := range in.File {
		if file.Name != part {
			err = errors.Join(err, archive.Copy(file))
		}
	}
	w, created := archive.CreateHeader(&zip.FileHeader{Name: part})
	if created == nil {
		_, created = w.Write([]byte(content))
	}
	if err = errors.Join(err, created, archive.Close()); err != nil {
		tb.Fatal(err)
	}
	return out.String()
}

func TestAWorkbookThatUnpacksTooFar(t *testing.T) {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", Method: zip.Deflate, UncompressedSize64: 1 << 30})
	if err = errors.Join(err, archive.Close()); err != nil {
		t.Fatal(err)
	}
	mergeCase{content: out.String(), says: says("unpacks to more than 256 MiB")}.check(t)
}
