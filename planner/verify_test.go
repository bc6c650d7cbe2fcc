package planner_test

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"example.com/atmplan/planner"
	"example.com/atmplan/planner/design"
)

// verified simulates a design with so much time that every run ends by itself.
func verified(t *testing.T, text string, opts planner.Options, seed uint64) []planner.Verification {
	t.Helper()
	found, err := planner.Verify(t.Context(), designToVerify(t, text), opts, planner.VerifyOptions{Time: 5 * time.Minute, Seed: seed})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func designToVerify(t *testing.T, text string) *design.Design {
	t.Helper()
	d, err := design.Parse("test.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// fortyCalls meets a target of 1e-9 with a buffer of 17, by the exact N·D/D/1 queue.
const fortyCalls = `
classes: [{name: call, type: cbr, rate: 1000 cells/s, loss: 1e-9}]
vps: [{name: trunk, rate: 50000 cells/s, buffer: %d}, {name: unused, rate: DS3}]
connections: [{name: calls, class: call, count: 40, route: [trunk]}]
`

func TestVerifyJudgesDeepTargets(t *testing.T) {
	for buffer, want := range map[int]planner.Verdict{15: planner.VerdictFails, 17: planner.VerdictHolds, 40: planner.VerdictHolds} {
		found := verified(t, fmt.Sprintf(fortyCalls, buffer), planner.Options{}, 1)
		if len(found) != 1 {
			t.Fatalf("got %d elements, want the one with traffic", len(found))
		}
		if v := found[0]; v.Verdict != want || v.Flow != "call" || *v.Buffer != buffer || v.Interval[1] > 4*v.Interval[0] {
			t.Errorf("buffer %d: got %+v, want %s with a narrow interval", buffer, v, want)
		}
	}
}

func TestVerifyDependsOnTheSeedAlone(t *testing.T) {
	text := fmt.Sprintf(fortyCalls, 17)
	one := verified(t, text, planner.Options{Workers: 1}, 1)
	if !reflect.DeepEqual(one, verified(t, text, planner.Options{Workers: 3}, 1)) {
		t.Error("three workers gave another result than one")
	}
	if reflect.DeepEqual(one, verified(t, text, planner.Options{Workers: 1}, 2)) {
		t.Error("another seed gave the same result")
	}
}

func TestVerifyJudgesTaggedCells(t *testing.T) {
	v := verified(t, `
classes: [{name: video, type: onoff, peak: 2200 cells/s, mean_on: 10 ms, mean_off: 19 ms, tagged: 0.2, loss: 1e-3, tagged_loss: 1e-3}]
vps: [{name: trunk, rate: 50000 cells/s, buffer: 29, discard: pushout}]
connections: [{name: films, class: video, count: 50, route: [trunk]}]
`, planner.Options{}, 1)[0]
	if v.Verdict != planner.VerdictFails || !v.Tagged || len(v.Flows) != 2 || *v.Flows[0].SimulatedLoss > 1e-3 {
		t.Errorf("got %+v, want the tagged cells to fail and the others not to", v)
	}
}

func TestVerifyCatchesThePublishedFit(t *testing.T) {
	const speech = `
classes: [{name: speech, type: onoff, peak: 2000 cells/s, mean_on: 11 ms, mean_off: 21 ms, loss: 1e-9}]
vps: [{name: trunk, rate: 50000 cells/s}]
connections: [{name: calls, class: speech, count: 50, route: [trunk]}]
`
	if v := verified(t, speech, planner.Options{Published: true}, 1)[0]; v.Verdict != planner.VerdictFails {
		t.Errorf("the two-state fit: got %+v", v)
	}
}

func TestVerifyComparesWhatItCannotReach(t *testing.T) {
	v := verified(t, `switches: [{name: fabric, speedup: 2, output_buffer: 4, load: 0.5, loss: 1e-14, ports: 32}]`, planner.Options{}, 1)[0]
	c := v.Smaller
	if v.Verdict != planner.VerdictUnresolved || c == nil {
		t.Fatalf("got %+v, want unresolved with a comparison", v)
	}
	// With few ports a switch loses somewhat less than the model's limit.
	if ratio := c.ModelLoss / c.SimulatedLoss; c.Buffer >= *v.Buffer || ratio < 0.8 || ratio > 3 {
		t.Errorf("got the comparison %+v for a buffer of %d", *c, *v.Buffer)
	}
}

func TestVerifyTellsARingsBuffersApart(t *testing.T) {
	found := verified(t, `
rings:
  - {name: lab, stations: 10, length: 48 km,
     sync: {rate: 3000 frames/s, size: 800 bit, allocation: 20, loss: 1e-2, buffer: 1},
     async: {rate: 3000 frames/s, size: 800 bit, loss: 1e-2, buffer: 5}}
`, planner.Options{}, 1)
	if len(found) != 2 || found[0].Kind != planner.KindRingSync || found[0].Verdict != planner.VerdictFails || found[1].Verdict != planner.VerdictHolds {
		t.Errorf("got %+v, want the synchronous buffer alone to fail", found)
	}
}

func TestVerifyFailsAnOverloadedElement(t *testing.T) {
	v := verified(t, strings.Replace(fmt.Sprintf(fortyCalls, 17), "count: 40", "count: 60", 1), planner.Options{}, 1)[0]
	if v.Verdict != planner.VerdictFails || v.SimulatedLoss != nil || !strings.Contains(v.Notes[0], "overloaded") {
		t.Errorf("got %+v", v)
	}
}

func TestVerifyReportsWhatItHasWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	d := designToVerify(t, `switches: [{name: fabric, speedup: 2, output_buffer: 4, load: 0.5, loss: 1e-10}]`)
	found, err := planner.Verify(ctx, d, planner.Options{}, planner.VerifyOptions{Time: 1000 * time.Hour, Progress: func(int, int) { cancel() }})
	if !errors.Is(err, context.Canceled) || len(found) != 1 || found[0].Verdict != planner.VerdictUnresolved {
		t.Errorf("got %+v and %v, want an unresolved switch and the context's error", found, err)
	}
}

func TestVerifyDoesNotGuessAtTheTarget(t *testing.T) {
	// Two streams share one slot in ten, and a buffer of one then loses one of the two cells.
	v := verified(t, `
classes: [{name: call, type: cbr, rate: 100 cells/s, loss: 0.05}]
vps: [{name: trunk, rate: 1000 cells/s, buffer: 1}]
connections: [{name: calls, class: call, count: 2, route: [trunk]}]
`, planner.Options{}, 1)[0]
	if v.Verdict == planner.VerdictFails || (v.Verdict == planner.VerdictUnresolved && !v.AtTarget) || v.Interval[0] < 0.047 || v.Interval[1] > 0.053 {
		t.Errorf("got %+v, want a narrow interval about 0.05 and no failure", v)
	}
}
