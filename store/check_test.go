package store

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestCheckFindsEachFault(t *testing.T) {
	sound := sampleProject(t).path
	found, err := Check(t.Context(), sound)
	must(t, err)
	same(t, found, Findings{Networks: 1, Revisions: 3, Plans: 1})

	for query, want := range map[string][]string{
		`UPDATE connections SET count = 201 WHERE count = 200`:            {"digest 2"},
		`UPDATE connections SET removed = NULL WHERE count = 200`:         {"digest 3"},
		`UPDATE classes SET loss = 1.0000001e-9 WHERE name = 'voice'`:     {"digest 1", "digest 2", "digest 3"},
		`UPDATE revisions SET author = 'else' WHERE number = 1`:           {"digest 1"},
		`UPDATE classes SET removed = 3 WHERE name = 'video'`:             {"digest 3", "reference 3"},
		`UPDATE links SET added = 2, to_node = 'nowhere'`:                 {"digest 1", "digest 2", "digest 3", "reference 0", "reference 2"},
		`UPDATE vps SET duplex = 0`:                                       {"digest 1", "digest 2", "digest 3", "reference 1"},
		`UPDATE connections SET route = '[' WHERE count = 300`:            {"digest 3", "reference 0"},
		`DELETE FROM revisions WHERE number = 2`:                          {"digest 2", "reference 0"},
		`DELETE FROM revisions WHERE number = 3`:                          {"reference 0"},
		`UPDATE plan_elements SET buffer = 16 WHERE name = 'trunk'`:       {"digest 2"},
		`UPDATE plans SET ok = 0`:                                         {"digest 2"},
		`INSERT INTO tags (network, name, revision) VALUES (1, 'far', 9)`: {"reference 0"},
		`DROP TABLE rings`: {"integrity 0"},
	} {
		t.Run(query, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "p.db")
			must(t, os.WriteFile(path, contents(t, sound), 0o644))
			tamper(t, path, query)
			defer watch(t, filepath.Dir(path))()
			found, err := Check(t.Context(), path)
			must(t, err)
			var got []string
			for _, problem := range found.Problems {
				got = append(got, fmt.Sprint(problem.Check, " ", problem.Revision))
			}
			slices.Sort(got)
			same(t, slices.Compact(got), want)
		})
	}
}

func TestReadsTestTheDigest(t *testing.T) {
	p := sampleProject(t)
	tamper(t, p.path, `UPDATE connections SET count = 301 WHERE count = 300; UPDATE plan_elements SET buffer = 2`)
	_, err := p.Design(t.Context(), "metro", 3)
	wantError(t, err, ErrDamaged, "revision 3", p.path)
	_, err = p.Plan(t.Context(), "metro", 2, "v1")
	wantError(t, err, ErrDamaged, "plan")
	wantError(t, setCount(t, p, 5), ErrDamaged)
	_, err = p.Design(t.Context(), "metro", 2)
	must(t, err)
}

// Whichever byte is hit, a read gives the stored design or an error.
func TestNoDamageGoesUnseen(t *testing.T) {
	original := sampleProject(t)
	want, err := original.Design(t.Context(), "metro", 3)
	must(t, err)
	sound, path := contents(t, original.path), filepath.Join(t.TempDir(), "p.db")
	refused := 0
	for at := 0; at < len(sound); at += 61 {
		if sound[at] == 0 {
			continue // mostly unused space
		}
		data := slices.Clone(sound)
		data[at] ^= 0x11
		must(t, os.WriteFile(path, data, 0o644))
		p, err := Open(t.Context(), path, Options{})
		if err == nil {
			got, readErr := p.Design(t.Context(), "metro", 3)
			if err = readErr; err == nil {
				same(t, got, want)
			}
			must(t, p.Close())
		}
		if err != nil {
			refused++
			wantError(t, err, nil, path)
			if found, err := Check(t.Context(), path); err == nil && len(found.Problems) == 0 {
				t.Errorf("check passes a file that is damaged at byte %d", at)
			}
		}
	}
	if refused == 0 {
		t.Error("no damage was refused")
	}
}
