package store

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"example.com/atmplan/planner/design"
)

func TestRacingWritersLoseNothing(t *testing.T) {
	const writers = 8
	path := filepath.Join(t.TempDir(), "p.db")
	first := sample(t)
	var group errgroup.Group
	for range writers {
		group.Go(func() error {
			p, err := Open(t.Context(), path, Options{Create: true})
			if err != nil {
				return err
			}
			_, err = p.Update(t.Context(), "metro", func(d *Draft) error {
				if d.Base == 0 {
					d.Design = first.Clone()
				}
				d.Design.Connections[0].Count++
				return nil
			})
			return errors.Join(err, p.Close())
		})
	}
	must(t, group.Wait())
	d, err := create(t, path).Design(t.Context(), "metro", writers)
	if must(t, err); d.Connections[0].Count != 100+writers {
		t.Errorf("the count is %d, want %d", d.Connections[0].Count, 100+writers)
	}
}

func TestWhileAWriterThinks(t *testing.T) {
	p := sampleProject(t)
	_, err := p.Update(t.Context(), "metro", func(d *Draft) error {
		d.Design.Connections[0].Count = 1
		other := create(t, p.path)
		for _, reader := range []*Project{p, other} {
			if _, err := reader.Plan(t.Context(), "metro", 2, "v1"); err != nil {
				t.Errorf("reading: %v", err)
			}
		}
		wantError(t, other.TrySavePlan(t.Context(), samplePlan(3, 20), "v1"), ErrBusy)
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
		defer cancel()
		wantError(t, other.Tag(ctx, "metro", "late", 1), context.DeadlineExceeded)
		return nil
	})
	must(t, err)
}

func TestCommitWaitsForAReader(t *testing.T) {
	p := sampleProject(t)
	reader := outside(t, p.path)
	_, err := reader.ExecContext(t.Context(), `BEGIN; SELECT count(*) FROM revisions`)
	must(t, err)
	time.AfterFunc(2*lockPoll, func() { _ = reader.Close() })
	must(t, setCount(t, p, 5))
}

func TestFailedChangesStoreNothing(t *testing.T) {
	p := sampleProject(t)
	defer watch(t, filepath.Dir(p.path))()
	refusal := errors.New("no")
	ctx, cancel := context.WithCancel(t.Context())
	for _, c := range []struct {
		edit func(*Draft) error
		want error
		word string
	}{
		{func(d *Draft) error { d.Design.Rings = nil; return refusal }, refusal, "no"},
		{func(d *Draft) error { d.Design.Classes = nil; return nil }, nil, "voice"},
		{func(d *Draft) error { d.Design.Rings = nil; cancel(); return nil }, context.Canceled, "cancel"},
	} {
		_, err := p.Update(ctx, "metro", c.edit)
		wantError(t, err, c.want, c.word)
	}
	_, err := p.Update(t.Context(), "new", func(*Draft) error { return refusal })
	wantError(t, err, refusal)
}

// The limit on pages makes SQLite report what it does for a full disk.
func TestFullDisk(t *testing.T) {
	p := sampleProject(t)
	p.db.SetMaxOpenConns(1)
	_, err := p.db.ExecContext(t.Context(), `PRAGMA max_page_count = 1`)
	must(t, err)
	defer watch(t, filepath.Dir(p.path))()
	_, err = p.Update(t.Context(), "metro", func(d *Draft) error {
		for i := range 100 {
			d.Design.Nodes = append(d.Design.Nodes, design.Node{Name: fmt.Sprint(strings.Repeat("n", 50), i)})
		}
		return nil
	})
	wantError(t, err, ErrDisk, p.path, "full")
	wantSound(t, p.path)
}
