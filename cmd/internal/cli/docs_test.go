package cli

import (
	"flag"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the output that the manual shows for its commands")

const repository = "../../.."

// TestDocs runs the commands that the README and the pages under docs show.
//
// In a block fenced as console, a line that starts with "$ " is a command for
// bash, and the lines below it are all that it prints. There, a line of "..."
// stands for any lines, and "..." within a line for any text. A command must
// succeed, unless it ends in "# exit status N". A block whose fence has
// title="NAME" is saved as that file. Each page runs in a folder of its own.
func TestDocs(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("the manual's commands need bash")
	}
	err := fs.WalkDir(os.DirFS(repository), ".", func(path string, entry fs.DirEntry, err error) error {
		switch inDocs := strings.HasPrefix(path, "docs"); {
		case err != nil:
			return err
		case entry.IsDir() && path != "." && !inDocs:
			return fs.SkipDir
		case path == "README.md" || (inDocs && strings.HasSuffix(path, ".md")):
			t.Run(entry.Name(), func(t *testing.T) {
				t.Parallel()
				runPage(t, filepath.Join(repository, path))
			})
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

var (
	titledFence = regexp.MustCompile("^```.* title=\"([^\"]+)\"")
	shownStatus = regexp.MustCompile(`# exit status (\d)$`)
)

func runPage(t *testing.T, path string) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	var page []string
	for lines := strings.Split(string(text), "\n"); len(lines) > 0; {
		fence := lines[0]
		page, lines = append(page, fence), lines[1:]
		title := titledFence.FindStringSubmatch(fence)
		if title == nil && fence != "```console" {
			continue
		}
		end := slices.Index(lines, "```")
		if end < 0 {
			t.Fatalf("%s is never closed", fence)
		}
		block := lines[:end]
		if title == nil {
			block = runBlock(t, folder, block)
		} else if err := os.WriteFile(filepath.Join(folder, title[1]), []byte(strings.Join(block, "\n")+"\n"), 0o600); err != nil {
			t.Fatal(err)
		}
		page, lines = append(page, block...), lines[end:]
	}
	if fresh := strings.Join(page, "\n"); *update && fresh != string(text) {
		if err := os.WriteFile(path, []byte(fresh), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

// runBlock runs the commands of a console block, and returns the block as it
// should read.
func runBlock(t *testing.T, folder string, lines []string) []string {
	t.Helper()
	isCommand := func(line string) bool { return strings.HasPrefix(line, "$ ") }
	var fresh []string
	for len(lines) > 0 {
		if !isCommand(lines[0]) {
			t.Fatalf("a console block must start with a command, not %q", lines[0])
		}
		typed := 1
		for typed < len(lines) && strings.HasSuffix(lines[typed-1], `\`) {
			typed++
		}
		end := typed
		for end < len(lines) && !isCommand(lines[end]) {
			end++
		}
		command, shown := strings.Join(lines[:typed], "\n")[len("$ "):], lines[typed:end]
		if printed := runShown(t, folder, command); !outputMatches(trimmed(shown), printed) {
			if !*update {
				t.Errorf("$ %s\nprints:\n%s\n\nbut the page shows:\n%s\n\nIf the page is out of date, rerun this test with -update.",
					command, strings.Join(printed, "\n"), strings.Join(shown, "\n"))
			}
			shown = append(refreshed(trimmed(shown), printed), shown[len(trimmed(shown)):]...)
		}
		fresh, lines = slices.Concat(fresh, lines[:typed], shown), lines[end:]
	}
	return fresh
}

// runShown runs one command, checks its exit status, and returns what it printed.
func runShown(t *testing.T, folder, command string) []string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "bash", "-c", strings.ReplaceAll(command, "go run ./cmd/atmplan", "atmplan"))
	cmd.Dir = folder
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "ATMPLAN_") })
	output, err := cmd.CombinedOutput()
	status, err := statusOf(err)
	if err != nil {
		t.Fatal(err)
	}
	want := "0"
	if shown := shownStatus.FindStringSubmatch(command); shown != nil {
		want = shown[1]
	}
	if strconv.Itoa(status) != want {
		t.Fatalf("$ %s\n%s\nexit status %d, want %s", command, output, status, want)
	}
	return trimmed(strings.Split(string(output), "\n"))
}

// trimmed returns lines without the empty ones at the end.
func trimmed(lines []string) []string {
	for len(lines) > 0 && lines[len(lines)-1] == "" {
		lines = lines[:len(lines)-1]
	}
	return lines
}
