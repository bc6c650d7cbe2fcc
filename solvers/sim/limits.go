package sim

import (
	"errors"
	"fmt"
	"slices"

	"example.com/atmplan/solvers"
)

// Limits that keep a simulation's memory, and the time of its shortest step, in bounds.
const (
	maxSources = 1_000_000
	maxLength  = 1_000_000 // cells in a train, a packet or an emission
	maxLoad    = 100
	minStay    = 0.01 // slots in an ON and an OFF period together
)

func check(m solvers.Multiplexer, buffers ...int) error {
	if err := m.Validate(); err != nil {
		return err
	}
	if m.Flows() == 0 {
		return errors.New("there is no traffic to simulate")
	}
	if len(buffers) == 0 || slices.Min(buffers) < 1 {
		return fmt.Errorf("buffers are %v; give at least one, each of 1 cell or more", buffers)
	}
	longest, switching := 0, 0.0
	for _, p := range m.Periodic {
		longest = max(longest, p.Length)
	}
	for _, o := range m.OnOff {
		longest = max(longest, o.Length)
		switching += float64(o.Count) / (o.MeanOn + o.MeanOff)
	}
	for _, p := range m.Packets {
		longest = max(longest, p.Length)
	}
	switch {
	case sourceCount(m) > maxSources:
		return fmt.Errorf("%.0f sources are too many to simulate; the limit is %d", sourceCount(m), maxSources)
	case longest > maxLength:
		return fmt.Errorf("%d cells at once are too many to simulate; the limit is %d", longest, maxLength)
	case m.Load() > maxLoad:
		return fmt.Errorf("a load of %.3g is too high to simulate; the limit is %d", m.Load(), maxLoad)
	case switching > 1/minStay:
		return fmt.Errorf("%.3g bursts a slot are too many to simulate; the limit is %v", switching, 1/minStay)
	}
	return nil
}

func sourceCount(m solvers.Multiplexer) float64 {
	var sources float64
	for _, p := range m.Periodic {
		sources += float64(p.Count)
	}
	for _, o := range m.OnOff {
		sources += float64(o.Count)
	}
	return sources
}
