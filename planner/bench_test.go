package planner

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"example.com/atmplan/planner/design"
)

// wideNetwork returns a ring of nodes, each the start of twenty VPs of two hops.
// Each VP has a rate of its own, and ten connections of one or two classes.
func wideNetwork(tb testing.TB, vps int) *design.Design {
	tb.Helper()
	d := designOf(tb, `
classes:
  - {name: voice, type: cbr, rate: 500 cells/s, delay: 400 ms}
  - {name: video, type: onoff, peak: 2000 cells/s, mean_on: 20 ms, mean_off: 60 ms, loss: 1e-8}
  - {name: files, type: packet, rate: 15 packets/s, size: 1500 B, loss: 1e-6}
`)
	rng, nodes := rand.New(rand.NewPCG(1, 1)), vps/20
	node := func(i int) string { return fmt.Sprint("n", i%nodes) }
	for i := range nodes {
		d.Nodes = append(d.Nodes, design.Node{Name: node(i)})
		d.Links = append(d.Links, design.Link{Name: node(i), From: node(i), To: node(i + 1), Rate: design.Rate{Unit: "OC-48"}})
	}
	for v := range vps {
		name, classes := fmt.Sprint("v", v), [2]int{rng.IntN(3), rng.IntN(3)}
		d.VPs = append(d.VPs, design.VP{Name: name, Path: []string{node(v), node(v + 1), node(v + 2)}, Rate: design.Cells(50000 + 20000*rng.Float64())})
		for c := range 10 {
			d.Connections = append(d.Connections, design.Connection{
				Name: fmt.Sprint(name, "-", c), Class: d.Classes[classes[c%2]].Name, Count: 8, Route: []string{name},
			})
		}
	}
	return d
}

func BenchmarkMake(b *testing.B) {
	for _, vps := range []int{1000, 10_000} {
		d, cache := wideNetwork(b, vps), NewCache()
		plan := func(b *testing.B, cache *Cache) {
			b.Helper()
			if p, err := Make(b.Context(), d, Options{Cache: cache}); err != nil || !p.OK {
				b.Fatalf("the plan fails; error %v", err)
			}
		}
		b.Run(fmt.Sprint(vps, " VPs"), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				cache = NewCache()
				plan(b, cache)
			}
		})
		b.Run(fmt.Sprint(vps, " VPs, one changed"), func(b *testing.B) {
			b.ReportAllocs()
			plan(b, cache)
			for b.Loop() {
				d.VPs[0].Rate.Value++
				plan(b, cache)
			}
		})
	}
}
