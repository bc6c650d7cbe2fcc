//go:build unix

package main

import (
	"testing"

	"example.com/atmplan/planner"
	"example.com/atmplan/planner/design"
)

// The benchmark stops at a plan that fails, so its designs must pass.
func TestDesignsMeetTheirTargets(t *testing.T) {
	for _, c := range []struct {
		design  *design.Design
		sources int // 0 where they are drawn at random
	}{{nationalNetwork(40), 0}, {speechTrunk(50_000), 50_000}, {transitTrunk(20, "OC-3"), 30_000}} {
		d, err := design.Parse(c.design.Network, c.design.JSON())
		if err != nil {
			t.Fatal(err)
		}
		plan, err := planner.Make(t.Context(), d, planner.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if !plan.OK {
			t.Errorf("%s misses a target", d.Network)
		}
		var sources int
		for _, connection := range d.Connections {
			sources += connection.Number()
		}
		if c.sources > 0 && sources != c.sources {
			t.Errorf("%s has %d sources, want %d", d.Network, sources, c.sources)
		}
	}
}
