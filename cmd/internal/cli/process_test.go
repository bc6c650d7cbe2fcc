//go:build unix

package cli

import (
	"bytes"
	"database/sql"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// crowdedDesign writes a design file whose connections all have one count, so
// that a change of count rewrites many pages.
func crowdedDesign(t *testing.T, folder string, count int) string {
	t.Helper()
	m := model{Classes: []modelItem{{Name: "voice", Type: "cbr", Rate: "1 cells/s"}}, VPs: []modelItem{{Name: "trunk", Rate: "DS3"}}}
	for i := range 600 {
		name := fmt.Sprint(i, strings.Repeat(".", 150))
		m.Connections = append(m.Connections, modelItem{Name: name, Class: "voice", Count: count, Route: []string{"trunk"}})
	}
	data, err := json.Marshal(m)
	path := filepath.Join(folder, fmt.Sprint(count, ".json"))
	if err == nil {
		err = os.WriteFile(path, data, 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func sizeOf(path string) int64 {
	info, err := os.Stat(path)
	if err != nil {
		return -1
	}
	return info.Size()
}

// killWhen kills a command as soon as due reports true, unless it ends first.
func killWhen(t *testing.T, cmd *exec.Cmd, due func() bool) {
	t.Helper()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	ended := make(chan bool, 1)
	go func() { ended <- cmd.Wait() == nil }()
	for len(ended) == 0 && !due() {
		time.Sleep(20 * time.Microsecond)
	}
	_ = cmd.Process.Kill() // fails if it has ended
	<-ended
}

// A journal that is left behind shows that a kill came in mid-write.
func TestKillDuringAWrite(t *testing.T) {
	folder := t.TempDir()
	project, journal := filepath.Join(folder, "p.db"), filepath.Join(folder, "p.db-journal")
	stored := crowdedDesign(t, folder, 1)
	mustRun(t, project, "apply", stored)
	apply := func(file string) *exec.Cmd {
		return exec.CommandContext(t.Context(), "atmplan", "apply", file, "--project", project)
	}
	wantWhole := func(round int) {
		t.Helper()
		mustRun(t, project, "check")
		mustRun(t, project, "diff", stored, "--exit-code", "--design-only")
		mustRun(t, project, "tag", fmt.Sprint("round ", round)) // the next writer is not held up
	}

	// A reader holds the commit back, so this kill is sure to come before it.
	reader, err := sql.Open("sqlite3", project)
	if err == nil {
		_, err = reader.ExecContext(t.Context(), `BEGIN; SELECT count(*) FROM revisions`)
	}
	if err != nil {
		t.Fatal(err)
	}
	killWhen(t, apply(crowdedDesign(t, folder, 2)), func() bool { return sizeOf(journal) > 0 })
	if err := reader.Close(); err != nil || sizeOf(journal) <= 0 {
		t.Fatalf("the write left no journal: %v", err)
	}
	wantWhole(0)

	// These come once the project itself is being written, and race the commit.
	cut := 0
	for round := 1; round <= 15 && cut < 3; round++ {
		next, size := crowdedDesign(t, folder, 2+round), sizeOf(project)
		killWhen(t, apply(next), func() bool { return sizeOf(project) > size })
		if sizeOf(journal) > 0 {
			cut++
		} else {
			stored = next
		}
		wantWhole(round)
	}
	t.Logf("%d kills came while the project was half written", cut)
}

func TestSixteenWritersRace(t *testing.T) {
	const writers = 16
	project := filepath.Join(t.TempDir(), "p.db")
	race := func(args func(writer string) []string) {
		var commands []*exec.Cmd
		for i := range writers {
			cmd := exec.CommandContext(t.Context(), "atmplan", append(args(fmt.Sprint("w", i)), "--project", project)...)
			cmd.Stderr = new(bytes.Buffer)
			if err := cmd.Start(); err != nil {
				t.Fatal(err)
			}
			commands = append(commands, cmd)
		}
		for _, cmd := range commands {
			if err := cmd.Wait(); err != nil {
				t.Errorf("%q: %v: %s", cmd.Args, err, cmd.Stderr)
			}
		}
	}
	race(func(writer string) []string { return []string{"init", writer} }) // to create the file, too
	race(func(writer string) []string { return []string{"set", "node", writer, "--network", "w0"} })

	for revision := 1; revision <= writers+1; revision++ {
		if nodes := strings.Count(mustRun(t, project, "export", "--network", "w0", "--at", fmt.Sprint(revision)), "{name: w"); nodes != revision-1 {
			t.Errorf("revision %d has %d nodes", revision, nodes)
		}
	}
	if got := mustRun(t, project, "check"); !strings.Contains(got, "16 networks, 32 revisions") {
		t.Errorf("check printed %s", got)
	}
}

// A limit on the size of files fails a write as a full disk does, needs no
// privilege, and binds the superuser too.
func TestFullDisk(t *testing.T) {
	folder := t.TempDir()
	project := filepath.Join(folder, "p.db")
	first, next := crowdedDesign(t, folder, 1), crowdedDesign(t, folder, 2)
	applyWithin := func(limit int64, file string) {
		t.Helper()
		const block = 512
		output, err := exec.CommandContext(t.Context(), "sh", "-c", `ulimit -f "$0" && exec atmplan apply "$1" --project "$2"`,
			fmt.Sprint(limit/block), file, project).CombinedOutput()
		if status, _ := statusOf(err); status != statusTrouble || !bytes.Contains(output, []byte(project+": the disk is full")) {
			t.Fatalf("within %d bytes: %v: %s", limit, err, output)
		}
	}

	applyWithin(4096, first) // while the project is created
	mustRun(t, project, "apply", first)
	before, err := os.ReadFile(project)
	if err != nil {
		t.Fatal(err)
	}
	// The room runs out at once, in the journal, and in the project itself.
	for _, limit := range []int64{0, 20_000, sizeOf(project), sizeOf(project) + 50_000} {
		applyWithin(limit, next)
		mustRun(t, project, "check")
		if after, err := os.ReadFile(project); err != nil || !bytes.Equal(before, after) {
			t.Fatalf("within %d bytes, the project changed: %v", limit, err)
		}
	}
	if got := mustRun(t, project, "apply", next); !strings.Contains(got, "stored revision 2") {
		t.Errorf("with room again, apply printed %s", got)
	}
}
