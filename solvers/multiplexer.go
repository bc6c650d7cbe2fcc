// Package solvers holds what the queueing models and the simulators have in
// common: the description of a multiplexer, and the search that turns loss at
// a buffer into a size. The models are in the packages below it.
//
// Time is in slots, where one slot sends one cell, and a buffer counts the
// cell in service.
package solvers

import (
	"errors"
	"fmt"
	"math"
)

// ErrOverloaded says that more traffic is offered than any buffer can carry. The
// errors of every model wrap it for that, a switch's and a ring's too.
var ErrOverloaded = errors.New("overloaded")

// Multiplexer is a FIFO buffer that sends one cell a slot. The cells of a slot
// arrive after its departure.
//
// Results come one for each flow: first Periodic, then OnOff, then Packets.
type Multiplexer struct {
	Periodic []Periodic
	OnOff    []OnOff
	Packets  []Packets

	// PushOut makes a full buffer drop its newest tagged cell, where it holds
	// one, in place of an arriving untagged cell.
	PushOut bool
}

// Periodic is a flow of like streams at independent, uniform phases. Each
// sends a train of cells once a period. A CBR source is a train of one.
type Periodic struct {
	Count  int     // streams
	Period float64 // slots from one train to the next
	Length int     // cells in a train
	Speed  float64 // cells a slot within a train; 0 means 1, back to back
	Tagged float64 // share of cells with CLP = 1
}

// OnOff is a flow of like sources with exponential ON and OFF times. A source
// emits after each 1/Peak slots of ON time.
type OnOff struct {
	Count   int     // sources
	Peak    float64 // emissions a slot while ON
	MeanOn  float64 // slots
	MeanOff float64 // slots
	Length  int     // cells that arrive together in one emission; 0 means 1
	Tagged  float64 // share of cells with CLP = 1
}

// Packets is a Poisson flow of packets, whose cells arrive in one slot. As
// many of them as fit are kept.
type Packets struct {
	Rate   float64 // packets a slot
	Length int     // cells in a packet
	Tagged float64 // share of cells with CLP = 1
}

// Loss is the share of a flow's untagged cells that is lost, and the share of
// its tagged cells. Under tail drop the two are equal.
type Loss struct {
	Untagged float64
	Tagged   float64
}

// Load returns the flow's mean rate in cells a slot.
func (p Periodic) Load() float64 { return float64(p.Count) * float64(p.Length) / p.Period }

// Load returns the flow's mean rate in cells a slot.
func (o OnOff) Load() float64 {
	return float64(o.Count) * o.Peak * float64(max(1, o.Length)) * o.MeanOn / (o.MeanOn + o.MeanOff)
}

// Load returns the flow's mean rate in cells a slot.
func (p Packets) Load() float64 { return p.Rate * float64(p.Length) }

// Flows returns the number of flows.
func (m Multiplexer) Flows() int { return len(m.Periodic) + len(m.OnOff) + len(m.Packets) }

// Load returns the offered traffic in cells a slot.
func (m Multiplexer) Load() float64 {
	var load float64
	for _, p := range m.Periodic {
		load += p.Load()
	}
	for _, o := range m.OnOff {
		load += o.Load()
	}
	for _, p := range m.Packets {
		load += p.Load()
	}
	return load
}

// Validate reports the first flow whose numbers make no sense.
func (m Multiplexer) Validate() error {
	for i, p := range m.Periodic {
		if p.Count < 1 || p.Length < 1 || !positive(p.Period) || (p.Speed != 0 && !positive(p.Speed)) || !share(p.Tagged) {
			return fmt.Errorf("periodic flow %d is %+v; count, length and period must be positive, and tagged from 0 to 1", i+1, p)
		}
	}
	for i, o := range m.OnOff {
		if o.Count < 1 || o.Length < 0 || !positive(o.Peak) || !positive(o.MeanOn) || !positive(o.MeanOff) || !share(o.Tagged) {
			return fmt.Errorf("ON-OFF flow %d is %+v; count, peak and both times must be positive, and tagged from 0 to 1", i+1, o)
		}
	}
	for i, p := range m.Packets {
		if p.Length < 1 || !positive(p.Rate) || !share(p.Tagged) {
			return fmt.Errorf("packet flow %d is %+v; rate and length must be positive, and tagged from 0 to 1", i+1, p)
		}
	}
	return nil
}

func positive(x float64) bool { return x > 0 && !math.IsInf(x, 1) }

func share(x float64) bool { return x >= 0 && x <= 1 }
