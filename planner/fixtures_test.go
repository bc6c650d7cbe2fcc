package planner

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.com/atmplan/planner/design"
)

func designOf(tb testing.TB, text string) *design.Design {
	tb.Helper()
	d, err := design.Parse("test.yaml", []byte(text))
	if err != nil {
		tb.Fatalf("%v\n%s", err, text)
	}
	return d
}

func planDesign(tb testing.TB, d *design.Design) *Plan {
	tb.Helper()
	plan, err := Make(tb.Context(), d, Options{})
	if err != nil {
		tb.Fatal(err)
	}
	return plan
}

func planOf(tb testing.TB, text string) *Plan {
	tb.Helper()
	return planDesign(tb, designOf(tb, text))
}

func elementOf(tb testing.TB, plan *Plan, kind Kind, name string) *Element {
	tb.Helper()
	e := plan.Element(kind, name)
	if e == nil {
		tb.Fatalf("the plan has no %s %q", kind, name)
	}
	return e
}

func connectionOf(tb testing.TB, plan *Plan, name string) Connection {
	tb.Helper()
	i := slices.IndexFunc(plan.Connections, func(c Connection) bool { return c.Name == name })
	if i < 0 {
		tb.Fatalf("the plan has no connection %q", name)
	}
	return plan.Connections[i]
}

// setField returns a copy of a design with one field changed.
func setField(tb testing.TB, d *design.Design, kind design.Kind, name, field, value string) *design.Design {
	tb.Helper()
	d = d.Clone()
	item, err := d.Item(kind, name)
	if err == nil {
		err = item.Set(field, value)
	}
	if err != nil {
		tb.Fatal(err)
	}
	return d
}

// near checks a figure by ratio.
func near(tb testing.TB, what string, got *float64, want, tolerance float64) {
	tb.Helper()
	if got == nil {
		tb.Errorf("%s is null, want %g", what, want)
	} else if !(math.Abs(*got-want) <= tolerance*want) {
		tb.Errorf("%s is %g, want %g", what, *got, want)
	}
}

// wantNote finds a pattern in some notes, and returns what its first group matched.
func wantNote(tb testing.TB, notes []string, pattern string) string {
	tb.Helper()
	match := regexp.MustCompile(pattern).FindStringSubmatch(strings.Join(notes, "\n"))
	if match == nil {
		tb.Fatalf("no note matches %q in %q", pattern, notes)
	}
	return match[min(1, len(match)-1)]
}

func wantStatus(tb testing.TB, e *Element, want Status) {
	tb.Helper()
	if e.Status != want {
		tb.Fatalf("%s %q is %s, want %s; notes: %q", e.Kind, e.Name, e.Status, want, e.Notes)
	}
}

// streamsLoss is the loss of n CBR streams of one period, by the closed form of
// Roberts and Virtamo for the N·D/D/1 queue.
func streamsLoss(n int, period float64, buffer int) float64 {
	var tail float64
	for k := buffer + 1; k <= n; k++ {
		ways := 1.0
		for i := range k {
			ways *= float64(n-i) / float64(i+1)
		}
		p := float64(k-buffer) / period
		tail += ways * math.Pow(p, float64(k)) * math.Pow(1-p, float64(n-k)) * (period - float64(n-buffer)) / (period - float64(k-buffer))
	}
	return tail * period / float64(n)
}

func streamsBuffer(n int, period, target float64) int {
	buffer := 1
	for streamsLoss(n, period, buffer) > target {
		buffer++
	}
	return buffer
}

// drawNetwork returns a ring of nodes with a VP on each hop, and with connections
// of every type over one to three hops, so that routes form cycles. No VP is
// overloaded, and every buffer is free.
func drawNetwork(tb testing.TB, rng *rand.Rand) *design.Design {
	tb.Helper()
	var text strings.Builder
	fmt.Fprintf(&text, `classes:
  - {name: cbr, type: cbr, rate: %d cells/s, loss: 1e-9}
  - {name: live, type: cbr, rate: %d cells/s, delay: %d ms}
  - {name: onoff, type: onoff, peak: %d cells/s, mean_on: 5 ms, mean_off: 15 ms, loss: 1e-6, tagged: 0.2, tagged_loss: 1e-3}
  - {name: packet, type: packet, rate: 100 packets/s, size: %d B, loss: 1e-5}
switches:
  - {name: fabric, node: n0, speedup: 2, output_buffer: 4, load: 0.4}
`, 300+rng.IntN(700), 300+rng.IntN(700), 1+rng.IntN(20), 1000+rng.IntN(3000), 40+rng.IntN(400))

	size := 3 + rng.IntN(2)
	lists := map[string]string{}
	for i := range size {
		next := (i + 1) % size
		lists["nodes"] += fmt.Sprintf("  - {name: n%d}\n", i)
		lists["links"] += fmt.Sprintf("  - {name: l%d, from: n%d, to: n%d, rate: OC-3, length: %d km}\n", i, i, next, rng.IntN(20))
		lists["vps"] += fmt.Sprintf("  - {name: v%d, path: [n%d, n%d], rate: %d cells/s, discard: %s}\n",
			i, i, next, 70000+rng.IntN(30000), []string{"tail", "pushout"}[rng.IntN(2)])
	}
	lists["vps"] += "  - {name: long, path: [n0, n1, n2], rate: 80000 cells/s}\n"
	for i := range 3 + rng.IntN(4) {
		route, start := []string{"long"}, rng.IntN(size+1)
		if start < size {
			route = nil
			for hop := range 1 + rng.IntN(size-1) {
				route = append(route, fmt.Sprintf("v%d", (start+hop)%size))
			}
		}
		lists["connections"] += fmt.Sprintf("  - {name: c%d, class: %s, count: %d, route: [%s]}\n",
			i, []string{"cbr", "live", "onoff", "packet"}[rng.IntN(4)], 2+rng.IntN(9), strings.Join(route, ", "))
	}
	for _, kind := range []string{"nodes", "links", "vps", "connections"} {
		text.WriteString(kind + ":\n" + lists[kind])
	}
	return designOf(tb, text.String())
}
