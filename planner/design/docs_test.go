package design

import (
	"os"
	"strings"
	"testing"
)

func TestManualCoversEveryField(t *testing.T) {
	data, err := os.ReadFile("../../docs/design-file.md")
	if err != nil {
		t.Fatal(err)
	}
	manual := strings.ReplaceAll(string(data), "\r\n", "\n")
	for _, k := range Kinds() {
		_, section, _ := strings.Cut(manual, "### `"+k.Plural()+"`")
		section, _, _ = strings.Cut(section, "\n#")
		for _, f := range Fields(k) {
			name := f.Name[strings.LastIndex(f.Name, ".")+1:]
			for _, word := range append([]string{name}, f.choices...) {
				if !strings.Contains(section, "`"+word+"`") {
					t.Errorf("the section on %s lacks %s", k.Plural(), word)
				}
			}
		}
	}
	for _, block := range strings.Split(manual, "```yaml\n")[1:] {
		example, _, _ := strings.Cut(block, "```")
		mustParse(t, example)
	}
}
