package store

import (
	"fmt"
	"math"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/atmplan/planner"
	"example.com/atmplan/planner/design"
)

func same[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}

func rowsIn(t *testing.T, p *Project, table string) (n int) {
	t.Helper()
	must(t, p.db.Get(&n, `SELECT count(*) FROM `+table))
	return n
}

func TestRevisionsStoreOnlyWhatChanged(t *testing.T) {
	p := sampleProject(t)
	for revision := 1; revision <= 3; revision++ {
		want := sample(t)
		want.Connections[0].Count = 100 * revision
		got, err := p.Design(t.Context(), "metro", revision)
		must(t, err)
		same(t, got, want)
	}
	same(t, []int{rowsIn(t, p, "connections"), rowsIn(t, p, "nodes")}, []int{4, 3})

	defer watch(t, filepath.Dir(p.path))()
	respelt := sample(t)
	respelt.Connections[0].Count = 300
	respelt.Connections[1].Count = 1
	if commit := apply(t, p, respelt); commit.Stored || commit.Revision != 3 {
		t.Errorf("an equal design gave %+v", commit)
	}
}

func TestNegativeZeroKeepsItsDigest(t *testing.T) {
	p := sampleProject(t)
	d := sample(t)
	d.Nodes[0].Lat, d.Nodes[0].Lon = design.Some(math.Copysign(0, -1)), design.Some(1.0)
	apply(t, p, d)
	wantSound(t, p.path)
}

func TestTags(t *testing.T) {
	p, ctx := sampleProject(t), t.Context()
	must(t, p.Tag(ctx, "metro", "as built", 2))
	must(t, p.Tag(ctx, "metro", "as built", 2))
	wantError(t, p.Tag(ctx, "metro", "as built", 3), ErrExists, "revision 2")
	wantError(t, p.Tag(ctx, "metro", "later", 4), ErrNotFound, "1 to 3")
	for _, bad := range []string{"", " ", "7", "-1", "1.5", "1e3", "a@b", "two\nlines"} {
		wantError(t, p.Tag(ctx, "metro", bad, 1), nil, "tag")
	}
	for rev, want := range map[string]int{"": 3, "1": 1, "as built": 2} {
		got, err := p.Resolve(ctx, "metro", rev)
		must(t, err)
		same(t, got, want)
	}
	for rev, word := range map[string]string{"0": "1 to 3", "4": "1 to 3", "99999999999999999999": "1 to 3", "as build": `"as built"?`} {
		_, err := p.Resolve(ctx, "metro", rev)
		wantError(t, err, ErrNotFound, word)
	}
	revision, err := p.Untag(ctx, "metro", "as built")
	must(t, err)
	same(t, revision, 2)
	_, err = p.Resolve(ctx, "metro", "as built")
	wantError(t, err, ErrNotFound)
}

func TestFork(t *testing.T) {
	p, ctx := sampleProject(t), t.Context()
	_, err := p.Fork(ctx, "metro", 2, "trial", Note{})
	must(t, err)
	_, err = p.Fork(ctx, "metro", 1, "trial", Note{})
	wantError(t, err, ErrExists, "trial")
	_, err = p.Fork(ctx, "metor", 1, "other", Note{})
	wantError(t, err, ErrNotFound, `"metro"?`)

	networks, err := p.Networks(ctx)
	must(t, err)
	same(t, networks, []Network{{"metro", 3, noon, "", 0}, {"trial", 1, noon, "metro", 2}})
	d, err := p.Design(ctx, "trial", 1)
	must(t, err)
	same(t, d.Connections[0].Count, 200)
}

func TestItemHistory(t *testing.T) {
	p := sampleProject(t)
	without := sample(t)
	without.Connections = without.Connections[1:]
	apply(t, p, without)
	without.Rings = nil
	apply(t, p, without)
	apply(t, p, sample(t))

	states, err := p.ItemHistory(t.Context(), "metro", design.KindConnection, "phones")
	must(t, err)
	var got []string
	for _, s := range states {
		line := fmt.Sprint(s.Revision)
		for _, c := range s.Design.Connections {
			line += fmt.Sprint(":", c.Count)
		}
		got = append(got, line)
	}
	same(t, got, []string{"1:100", "2:200", "3:300", "4", "6:100"})
	_, err = p.ItemHistory(t.Context(), "metro", design.KindConnection, "phone")
	wantError(t, err, ErrNotFound, `"phones"?`)
}

func TestPlansStayAsTheyWereMade(t *testing.T) {
	p, ctx := sampleProject(t), t.Context()
	must(t, p.SavePlan(ctx, samplePlan(2, 99), "v1")) // ignored
	must(t, p.SavePlan(ctx, samplePlan(3, 9), "v1"))
	must(t, p.SavePlan(ctx, samplePlan(2, 18), "v2"))
	wantError(t, p.SavePlan(ctx, samplePlan(4, 18), "v2"), ErrNotFound)

	for _, c := range []struct {
		version          string
		revision, buffer int
	}{{"v1", 2, 17}, {"v1", 3, 9}, {"v2", 2, 18}} {
		got, err := p.Plan(ctx, "metro", c.revision, c.version)
		must(t, err)
		same(t, got, samplePlan(c.revision, c.buffer))
	}
	_, err := p.Plan(ctx, "metro", 3, "v2")
	wantError(t, err, ErrNotFound)
	same(t, []int{rowsIn(t, p, "plan_elements"), rowsIn(t, p, "plan_connections")}, []int{6, 1})

	history, err := p.PlanHistory(ctx, "metro", []ElementID{{planner.KindVP, "trunk"}, {planner.KindVP, "gone"}}, []string{"phones"})
	must(t, err)
	var got []string
	for _, h := range history {
		got = append(got, fmt.Sprintln(h.Revision, h.Version, len(h.Elements), *h.Elements[0].Buffer, h.Connections[0].Name))
	}
	same(t, got, []string{"2 v1 1 17 phones\n", "2 v2 1 18 phones\n", "3 v1 1 9 phones\n"})

	must(t, p.Tag(ctx, "metro", "first", 1))
	log, err := p.Log(ctx, "metro")
	must(t, err)
	same(t, log, []Revision{
		{Number: 3, Time: noon, Plans: []PlanInfo{{3, "v1", noon, false}}},
		{Number: 2, Time: noon, Plans: []PlanInfo{{2, "v1", noon, true}, {2, "v2", noon, true}}},
		{Number: 1, Time: noon, Note: Note{"noc", "apply"}, Tags: []string{"first"}},
	})
	wantSound(t, p.path)
}

func TestCacheGoesBackOnlyToItsVersion(t *testing.T) {
	p, ctx := sampleProject(t), t.Context()
	must(t, p.SaveCache(ctx, "metro", "v1", []byte("old")))
	must(t, p.SaveCache(ctx, "metro", "v2", []byte("new")))
	for version, want := range map[string]string{"v1": "", "v2": "new"} {
		got, err := p.Cache(ctx, "metro", version)
		must(t, err)
		same(t, string(got), want)
	}
}
