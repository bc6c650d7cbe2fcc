package design

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestEveryFaultIsReportedOnce(t *testing.T) {
	input, err := os.ReadFile("testdata/faults.yaml")
	if err != nil {
		t.Fatal(err)
	}
	want, err := os.ReadFile("testdata/faults.txt")
	if err != nil {
		t.Fatal(err)
	}
	d, err := Parse("faults.yaml", input)
	if d != nil || err == nil {
		t.Fatalf("got %v, %v", d, err)
	}
	if diff := cmp.Diff(string(want), err.Error()+"\n"); diff != "" {
		t.Error(diff)
	}
}

func TestBrokenFiles(t *testing.T) {
	bomb := "a0: &a0 [x, y]\n"
	for i := 1; i < 12; i++ {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 10))
	}
	for _, c := range []struct{ file, text, want string }{
		{"d.yaml", "", "d.yaml: the file is empty, not a design"},
		{"d.yaml", "# nothing\n", "the file is empty"},
		{"d.yaml", "name,rate\na,DS3\n", "not a design"},
		{"d.yaml", "nodes:\n\t- {name: a}\n", "d.yaml:2: not valid YAML: found character that cannot start any token; indent with spaces"},
		{"d.yaml", "network: a\nnodes:\n  - {name: b\x01}\n", "d.yaml:3: not valid YAML"},
		{"d.yaml", "network: a\n---\nnetwork: b\n", "d.yaml:3: a second YAML document"},
		{"d.yaml", "nodes: []\nNodes: []\n", "d.yaml:2: nodes is given twice"},
		{"d.yaml", "nodes: {a: 1}\n", "nodes is a mapping; write a list"},
		{"d.yaml", "network: a\nnodes: [{name: caf\xe9}]\n", "d.yaml:2: the file is not UTF-8"},
		{"d.yaml", "```yaml\nnetwork: a\n```\n", "Markdown fence"},
		{"d.yaml", "nodes: []\nnetwork:\u00a0a\nvps: []\n", "no-break space"},
		{"d.yaml", "nodes: &a [*a]\n", "inside its own anchor"},
		{"d.yaml", "nodes: [{<<: 5}]\n", "alias of a mapping"},
		{"d.yaml", bomb, "limit of 6000000 values"},
		{"d.yaml", "nodes: [" + strings.Repeat(",", maxValues), "limit of 6000000 values"},
		{"d.yaml", "nodes: " + strings.Repeat("[", 40) + strings.Repeat("]", 40), "limit of 32 deep"},
		{"d.yaml", "nodes: " + strings.Repeat("[", 20_000), "limit of 32 deep"},
		{"d.json", strings.Repeat("[", 40) + strings.Repeat("]", 40), "limit of 32 deep"},
		{"d.json", `{"nodes": [{}` + strings.Repeat(",{}", MaxItems) + "]}", "500001 items"},
		{"d.json", "{\"nodes\": [\n{\"name\": \"a\"}\n{\"name\": \"b\"}]}", "d.json:3: not valid JSON"},
		{"d.json", "{\"nodes\": [\n{\"name\": \"a\",\n\"lat\": 100, \"lon\": 0}]}", `d.json:3: node "a": lat "100" is out of range`},
		{"d.json", `{"nodes": [{"name": "\u001b[2J", "x": 1}]}`, `node "\x1b[2J"`},
	} {
		_, err := Parse(c.file, []byte(c.text))
		if !errors.As(err, new(Errors)) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.40q gives %.300v; want an error with %q", c.text, err, c.want)
		}
	}
	if _, err := Parse("", make([]byte, MaxFileSize+1)); err == nil || !strings.Contains(err.Error(), "64 MiB") {
		t.Errorf("a file past the limit gives %v", err)
	}
}

func TestValidateChecksValuesSetInCode(t *testing.T) {
	if err := campus().Validate(); err != nil {
		t.Fatal(err)
	}
	for field, spoil := range map[string]func(*Design){
		"loss":      func(d *Design) { d.Classes[0].Loss = math.NaN() },
		"peak":      func(d *Design) { d.Classes[1].Peak.Value = math.Inf(1) },
		"rate":      func(d *Design) { d.Links[0].Rate.Unit = "OC-4" },
		"count":     func(d *Design) { d.Connections[0].Count = -1 },
		"name":      func(d *Design) { d.Rings[0].Name = " lab" },
		"sync.size": func(d *Design) { d.Rings[0].Sync.Size = 0 },
	} {
		d := campus()
		spoil(d)
		var errs Errors
		if !errors.As(d.Validate(), &errs) || len(errs) != 1 || errs[0].Field != field {
			t.Errorf("a bad %s gives %v", field, errs)
		}
	}
}

func TestSuggest(t *testing.T) {
	names := []string{"voice", "", "video", "Washington, DC"}
	for name, want := range map[string]string{
		"x":          `choose "voice", "video" or "Washington, DC"`,
		"vioce":      `did you mean "voice"?`,
		"VIDEO":      `did you mean "video"?`,
		"Washington": `did you mean "Washington, DC"?`,
		"lan":        `choose "voice", "video" or "Washington, DC"`,
	} {
		if got := Suggest(name, names); got != want {
			t.Errorf("%q gives %s, want %s", name, got, want)
		}
	}
}
