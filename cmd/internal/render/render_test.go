package render

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestCells(t *testing.T) {
	for _, c := range []struct {
		cell       Cell
		shown, raw string
	}{
		{Int(-1234567), "-1,234,567", "-1234567"},
		{Int(999), "999", "999"},
		{Number(0.123456), "0.1235", "0.123456"},
		{Number(123456.7), "123,457", "123456.7"},
		{Number(1e-10), "1e-10", "1e-10"},
		{Number(math.MaxFloat64), "1.798e308", "1.7976931348623157e+308"},
		{Number(math.NaN()), "-", ""},
		{Probability(9.96e-10), "1e-9", "9.96e-10"},
		{Probability(2.54e-198), "2.5e-198", "2.54e-198"},
		{Probability(0.513), "0.51", "0.513"},
		{Probability(0), "0", "0"},
		{Percent(0.8549), "85.5%", "0.8549"},
		{Percent(1e-5), "<0.1%", "1e-05"},
		{Seconds(0.0009996), "1 ms", "0.0009996"},
		{Seconds(2.83e-6), "2.83 µs", "2.83e-06"},
		{Seconds(math.Inf(1)), "-", ""},
		{CellRate(353207.55), "149.8 Mb/s", "353207.55"},
		{CellRate(1412830), "599 Mb/s", "1412830"},
		{FrameRate(125000), "125,000 frames/s", "125000"},
		{Maybe(nil, Int), "-", ""},
		{Maybe(new(7), Int).Shown("7 given"), "7 given", "7"},
		{Bool(true), "yes", "true"},
	} {
		if c.cell.shown != c.shown || c.cell.raw != c.raw {
			t.Errorf("got %q and %q, want %q and %q", c.cell.shown, c.cell.raw, c.shown, c.raw)
		}
	}
}

func TestPlural(t *testing.T) {
	got := []string{Plural(1, "cell"), Plural(1200, "cell"), Plural(0, "switch"), Plural(2, "class")}
	if diff := cmp.Diff([]string{"1 cell", "1,200 cells", "0 switches", "2 classes"}, got); diff != "" {
		t.Error(diff)
	}
}

func written(t *testing.T, r Result, format Format) string {
	t.Helper()
	var out strings.Builder
	if err := r.Write(&out, format); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func sample() Result {
	table := Table{Title: "Sizes", Columns: []string{"name", "mean delay"}}
	table.AddNoted([]string{"too full", "bursty"}, Text("北京-上海"), Seconds(0.0125))
	table.AddNoted([]string{"bursty"}, Text("Zu\u0308rich"), None())
	table.Add(Text("=1+1\x1b[2J"), Number(-3))
	return Result{Lead: []string{"lead"}, Tables: []Table{table, {Title: "Empty"}}, Summary: []string{"two\nlines"}}
}

func TestTextAlignsEveryScript(t *testing.T) {
	want := `lead

Sizes
NAME         MEAN DELAY
北京-上海       12.5 ms  [1][2]
Zu` + "\u0308" + `rich                -  [2]
=1+1\x1b[2J          -3

[1] too full
[2] bursty

two\nlines
`
	if diff := cmp.Diff(want, written(t, sample(), FormatTable)); diff != "" {
		t.Error(diff)
	}
}

func TestCSVHoldsRawFiguresAndNoFormula(t *testing.T) {
	want := "name,mean_delay,notes\n北京-上海,0.0125,too full; bursty\nZu\u0308rich,,bursty\n'=1+1\\x1b[2J,-3,\n"
	if diff := cmp.Diff(want, written(t, sample(), FormatCSV)); diff != "" {
		t.Error(diff)
	}
}

func TestCSVColumnsDoNotDependOnTheNotes(t *testing.T) {
	table := Table{Columns: []string{"name"}}
	table.AddNoted(nil, Text("a"))
	if got := written(t, Result{CSV: &table}, FormatCSV); got != "name,notes\na,\n" {
		t.Errorf("got %q", got)
	}
}

func TestDefuse(t *testing.T) {
	for _, s := range []string{"=A1", "+1", "-x", "@SUM(1)", "\tx", "\rx", "  =A1", "＝A1"} {
		if got := Defuse(s); got != "'"+s {
			t.Errorf("Defuse(%q) = %q", s, got)
		}
	}
	for _, s := range []string{"", " ", "a=b", "north-core"} {
		if got := Defuse(s); got != s {
			t.Errorf("Defuse(%q) = %q", s, got)
		}
	}
}

func TestSafe(t *testing.T) {
	if got, want := Safe("é\x07\u009b\u202e\xff\"\\"), `é\a\u009b\u202e\xff"\`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestJSONKeepsTextWithoutControls(t *testing.T) {
	const name = "a > 北\x1b\x7f\u009b\u202e"
	out := written(t, Result{JSON: name}, FormatJSON)
	if want := `"a > 北\u001b\u007f\u009b\u202e"` + "\n"; out != want {
		t.Errorf("got %s, want %s", out, want)
	}
	var back string
	if err := json.Unmarshal([]byte(out), &back); err != nil || back != name {
		t.Errorf("it reads back as %q, %v", back, err)
	}
}
