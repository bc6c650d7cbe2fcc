//go:build unix

package store

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"example.com/atmplan/planner/design"
)

// largeDesign has ten connections on each of its VPs.
func largeDesign(connections int) *design.Design {
	d := &design.Design{Network: "metro", Classes: []design.Class{{Name: "voice", Type: design.CBR, Rate: design.Cells(171)}}}
	for i := range connections {
		vp := fmt.Sprint("vp", i/10)
		if i%10 == 0 {
			d.VPs = append(d.VPs, design.VP{Name: vp, Rate: design.Cells(50_000)})
		}
		d.Connections = append(d.Connections, design.Connection{Name: fmt.Sprint(vp, "-", i%10), Class: "voice", Count: 20, Route: []string{vp}})
	}
	return d
}

func fileSize(tb testing.TB, path string) int64 {
	tb.Helper()
	info, err := os.Stat(path)
	must(tb, err)
	return info.Size()
}

// changeOneItem makes so many revisions, and returns the most that one added to the file.
func changeOneItem(tb testing.TB, p *Project, revisions int) (most int64) {
	tb.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	for range revisions {
		before := fileSize(tb, p.path)
		_, err := p.Update(tb.Context(), "metro", func(d *Draft) error {
			c := &d.Design.Connections[random.IntN(len(d.Design.Connections))]
			c.Count++
			d.Note = Note{"operations", fmt.Sprintf("set connection %s count=%d", c.Name, c.Count)}
			return nil
		})
		must(tb, err)
		most = max(most, fileSize(tb, p.path)-before)
	}
	return most
}

func TestOneItemChangeAddsLittle(t *testing.T) {
	p := create(t, filepath.Join(t.TempDir(), "p.db"))
	apply(t, p, largeDesign(10_000))
	if most := changeOneItem(t, p, 3); most >= 8000 {
		t.Errorf("a change added %d bytes", most)
	}
}

func processorTime(b *testing.B) time.Duration {
	b.Helper()
	var usage syscall.Rusage
	must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// timeRead opens a project and reads one revision, as a command does. It
// returns the processor time, which a busy machine disturbs least.
func timeRead(b *testing.B, path string, revision int) time.Duration {
	b.Helper()
	start := processorTime(b)
	p, err := Open(b.Context(), path, Options{})
	must(b, err)
	_, err = p.Design(b.Context(), "metro", revision)
	must(b, err)
	must(b, p.Close())
	return processorTime(b) - start
}

// BenchmarkHistory builds 1,000 revisions of a design of 10,000 connections. It
// reports what a one-item change adds to the file, and the time to read a
// revision over the time to read a fresh project. Each time is the least of its
// runs.
func BenchmarkHistory(b *testing.B) {
	const revisions = 1000
	fresh, old := create(b, filepath.Join(b.TempDir(), "fresh.db")), create(b, filepath.Join(b.TempDir(), "old.db"))
	apply(b, fresh, largeDesign(10_000))
	apply(b, old, largeDesign(10_000))
	most := changeOneItem(b, old, revisions-1)

	base, least := time.Hour, map[int]time.Duration{1: time.Hour, revisions / 2: time.Hour, revisions: time.Hour}
	for b.Loop() {
		base = min(base, timeRead(b, fresh.path, 1))
		for revision := range least {
			least[revision] = min(least[revision], timeRead(b, old.path, revision))
		}
	}
	b.ReportMetric(float64(most), "most-B/change")
	b.ReportMetric(float64(fileSize(b, old.path)-fileSize(b, fresh.path))/(revisions-1), "mean-B/change")
	b.ReportMetric(base.Seconds()*1000, "ms/fresh-read")
	for revision, took := range least {
		b.ReportMetric(float64(took)/float64(base), fmt.Sprintf("revision-%d/fresh", revision))
	}
}

// BenchmarkRead opens a project of 100,000 connections and reads its design.
func BenchmarkRead(b *testing.B) {
	p := create(b, filepath.Join(b.TempDir(), "p.db"))
	apply(b, p, largeDesign(100_000))
	least := time.Hour
	for b.Loop() {
		least = min(least, timeRead(b, p.path, 1))
	}
	b.ReportMetric(least.Seconds()*1000, "ms/read")
}
