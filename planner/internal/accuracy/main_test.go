package main

import (
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"example.com/atmplan/solvers/sim"
)

func TestEveryKindDrawsValidDesigns(t *testing.T) {
	for _, k := range kinds() {
		for number := range 40 {
			if err := k.draw(dice{rand.New(rand.NewPCG(1, uint64(number)))}, number).design.Validate(); err != nil {
				t.Errorf("%s %d: %v", k.name, number, err)
			}
		}
	}
}

func TestSmallestIsWithinOnePercent(t *testing.T) {
	for _, truth := range []int{1, 7, 99, 100, 101, 5000} {
		for _, planned := range []int{1, 8, 100, 5100, 20_000} {
			got, err := smallest(planned, planned >= truth, func(buffer int) (bool, error) { return buffer >= truth, nil })
			if err != nil || got < truth || got > truth+got/100 {
				t.Errorf("from %d: got %d, %v; want %d", planned, got, err, truth)
			}
		}
	}
}

func TestReportFailsOnMisses(t *testing.T) {
	k := kinds()[0]
	good := finding{kind: k, planned: 102, smallest: 100}
	for name, c := range map[string]struct {
		finding
		passes bool
	}{
		"close":            {good, true},
		"under, by noise":  {finding{kind: k, planned: 99, smallest: 100, excess: sim.Estimate{Value: 1.1, Low: 0.9, High: 1.3}}, true},
		"under":            {finding{kind: k, planned: 99, smallest: 100, excess: sim.Estimate{Value: 1.2, Low: 1.1, High: 1.3}}, false},
		"three cells over": {finding{kind: k, planned: 5, smallest: 2}, true},
		"far over":         {finding{kind: k, planned: 16, smallest: 10}, false},
	} {
		if got := report(io.Discard, []kind{k}, []finding{good, good, c.finding}); got != c.passes {
			t.Errorf("%s: the study passes: %v", name, got)
		}
	}
}

func TestSmallStudy(t *testing.T) {
	var table strings.Builder
	if _, err := run(t.Context(), []string{"-kind", "cbr-one", "-designs", "2", "-effort", "0.05"}, &table, io.Discard); err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(table.String(), "| one CBR class | 2 | 1.0") || !strings.Contains(table.String(), "0 are under") {
		t.Errorf("got\n%s", &table)
	}
	if _, err := run(t.Context(), []string{"-kind", "portz"}, io.Discard, io.Discard); err == nil || !strings.Contains(err.Error(), "ports") {
		t.Errorf("a wrong kind gave %v", err)
	}
}
