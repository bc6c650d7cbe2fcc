package cli

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// TestReferenceIsComplete holds each command's row in docs/commands.md against its flags.
func TestReferenceIsComplete(t *testing.T) {
	text, err := os.ReadFile(filepath.Join(repository, "docs", "commands.md"))
	if err != nil {
		t.Fatal(err)
	}
	groups := strings.NewReplacer("*at*", "`--at`", "*note*", "`--message` `--author`", "*sizing*", "`--growth` `--models`")
	page := groups.Replace(string(text))

	var check func(cmd *cobra.Command, shared string)
	check = func(cmd *cobra.Command, shared string) {
		row := regexp.MustCompile("(?m)^\\| (`\\w+`, )?`" + cmd.Name() + "[ `].*").FindString(page)
		if row == "" {
			t.Errorf("%s has no row", cmd.CommandPath())
		}
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
			if !regexp.MustCompile("`--" + f.Name + "[ `]").MatchString(row + shared) {
				t.Errorf("the row of %s lacks --%s", cmd.CommandPath(), f.Name)
			}
		})
		for _, model := range cmd.Commands() {
			check(model, "`--buffer` `--loss` `--curve` `--plot`")
		}
	}
	for _, cmd := range newRootCommand(&app{stdout: io.Discard, stderr: io.Discard}).Commands() {
		if cmd.GroupID != "" {
			check(cmd, "")
		}
	}
}
