package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"golang.org/x/sync/errgroup"

	"example.com/atmplan/migrations"
)

// laterRelease returns today's migrations with more after them, and today's format.
func laterRelease(t *testing.T, more ...string) (fs.FS, int) {
	t.Helper()
	steps := fstest.MapFS{}
	names, err := fs.Glob(migrations.FS, "*.sql")
	must(t, err)
	for _, name := range names {
		data, err := fs.ReadFile(migrations.FS, name)
		must(t, err)
		steps[name] = &fstest.MapFile{Data: data}
	}
	for i, query := range more {
		steps[fmt.Sprintf("%04d_later.sql", len(names)+i+1)] = &fstest.MapFile{Data: []byte("-- +goose Up\n" + query + "\n")}
	}
	return steps, len(names)
}

const (
	addColumn = `ALTER TABLE nodes ADD COLUMN height REAL;`
	addTable  = `CREATE TABLE sites (name TEXT);`
)

func wantPhones(t *testing.T, p *Project) {
	t.Helper()
	d, err := p.Design(t.Context(), "metro", 2)
	must(t, err)
	same(t, d.Connections[0].Count, 200)
}

func TestUpgradeKeepsABackup(t *testing.T) {
	path := sampleProject(t).path
	steps, format := laterRelease(t, addColumn, addTable)
	taken := fmt.Sprintf("%s.format-%d.bak", path, format)
	backup := fmt.Sprintf("%s.format-%d.2.bak", path, format)
	must(t, os.WriteFile(taken, []byte("an earlier backup"), 0o644))

	told := make(chan string, 8)
	var group errgroup.Group
	for range 4 {
		group.Go(func() error {
			p, err := open(t.Context(), path, Options{Notify: func(message string) { told <- message }}, steps)
			if err != nil {
				return err
			}
			_, err = p.db.ExecContext(t.Context(), `SELECT height FROM nodes, sites`)
			if err == nil {
				_, err = p.Design(t.Context(), "metro", 3)
			}
			return errors.Join(err, p.Close())
		})
	}
	must(t, group.Wait())
	close(told)
	upgrades := 0
	for message := range told {
		upgrades += strings.Count(message, backup)
	}
	same(t, upgrades, 1)

	files, err := filepath.Glob(path + "*")
	must(t, err)
	same(t, files, []string{path, backup, taken})
	same(t, string(contents(t, taken)), "an earlier backup")
	wantSound(t, backup)
	wantPhones(t, create(t, backup))
	_, err = Open(t.Context(), path, Options{})
	wantError(t, err, ErrNewer)
}

func TestFailedUpgradeChangesNothing(t *testing.T) {
	for _, bad := range []string{`ALTER TABLE nothing ADD COLUMN x;`, `DELETE FROM class_names;`} {
		path := sampleProject(t).path
		before := contents(t, path)
		steps, _ := laterRelease(t, addTable, bad)
		_, err := open(t.Context(), path, Options{}, steps)
		wantError(t, err, nil, path, "cannot upgrade")
		same(t, contents(t, path), before)
	}
}

func TestReadOnlyProjectIsUpgradedInACopy(t *testing.T) {
	path, scratch := sampleProject(t).path, t.TempDir()
	t.Setenv("TMPDIR", scratch)
	must(t, os.Chmod(path, 0o444))
	defer watch(t, filepath.Dir(path))()
	defer watch(t, scratch)()

	steps, _ := laterRelease(t, addTable)
	p, err := open(t.Context(), path, Options{}, steps)
	must(t, err)
	wantPhones(t, p)
	same(t, rowsIn(t, p, "sites"), 0)
	wantError(t, setCount(t, p, 5), ErrReadOnly, path)
	must(t, p.Close())
}
