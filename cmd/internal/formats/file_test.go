package formats

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"example.com/atmplan/planner/design"
)

func TestDesignFilesInAnyEncoding(t *testing.T) {
	const yaml, json = "network: Plzeň\r\nnodes: [{name: a}]\r\n", `{"network": "Plzeň", "nodes": [{"name": "a"}]}`
	want := &design.Design{Network: "Plzeň", Nodes: []design.Node{{Name: "a"}}}
	for _, text := range []string{yaml, json} {
		for name, c := range map[string]struct {
			content string
			options Options
		}{
			"a mark":      {content: "\ufeff" + text},
			"UTF-16":      {content: encoded(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), text)},
			"the flag":    {encoded(t, charmap.Windows1250, text), Options{Encoding: "cp1250"}},
			"known names": {encoded(t, charmap.Windows1250, text), Options{KnownNames: func() []string { return Names(want) }}},
		} {
			got, _, err := ReadDesign("-", strings.NewReader(c.content), c.options)
			if diff := cmp.Diff(want, got); err != nil || diff != "" {
				t.Errorf("%s: %v\n%s", name, err, diff)
			}
		}
	}
}

func TestRefusedFiles(t *testing.T) {
	folder := t.TempDir()
	write := func(name, content string) string {
		path := filepath.Join(folder, name)
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	large := write("large.yaml", "")
	if err := os.Truncate(large, design.MaxFileSize+1); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{
		large:                                 "larger than 64 MiB",
		folder:                                "is a directory",
		write("old.xls", "\xd0\xcf\x11\xe0x"): "save it as .xlsx",
		write("links.csv", cleanLinks):        "atmplan import",
		write("empty.yaml", ""):               "is empty",
		write("bad.yaml", "nodes: [{x: 1}]"):  "bad.yaml:1",
	} {
		if _, _, err := ReadDesign(path, nil, Options{}); err == nil || !strings.HasPrefix(err.Error(), path) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", path, err, want)
		}
	}
	if _, err := Open(filepath.Join(folder, "absent"), nil); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("got %v for a file that does not exist", err)
	}
}
