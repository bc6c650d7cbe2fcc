package planner

import (
	"fmt"
	"slices"
	"strings"

	"example.com/atmplan/planner/design"
)

// Traffic is one part of what an element carries.
type Traffic struct {
	// Name is that of a class, of the VP that the traffic comes on, or of the element.
	Name  string      `json:"name"`
	Type  TrafficType `json:"type"`
	Count int         `json:"count"` // sources, streams or stations; 0 at a switch
	Rate  float64     `json:"rate"`  // mean of them all, or of one station
	// Shape says in words how the model takes the traffic.
	Shape string `json:"shape"`
}

// TrafficType says what a part of an element's traffic is.
type TrafficType string

// The types of traffic. The first three are a class's own sources.
const (
	TrafficCBR     TrafficType = "cbr"
	TrafficOnOff   TrafficType = "onoff"
	TrafficPacket  TrafficType = "packet"
	TrafficTransit TrafficType = "transit" // CBR from another VP
	TrafficVP      TrafficType = "vp"      // at a port
	TrafficCells   TrafficType = "cells"   // at a switch
	TrafficFrames  TrafficType = "frames"  // on a ring
)

func (s *solution) traffic(e *sized) []Traffic {
	if e.node != nil {
		return []Traffic{{e.Name, TrafficCells, 0, s.switchLoad(e) * e.rate,
			fmt.Sprintf("Bernoulli at each input, spread evenly over outputs that take %d a slot", e.node.Speedup)}}
	}
	if st := e.station; st != nil {
		return []Traffic{{e.Name, TrafficFrames, st.ring.Stations, st.traffic.FrameRate(),
			fmt.Sprintf("Poisson frames of %s at each station, with a TTRT of %s", st.traffic.Size, design.FormatTime(st.ring.TargetRotation()))}}
	}
	traffic := []Traffic{}
	for _, f := range e.feeds {
		t := Traffic{Name: s.feedName(f), Count: f.count}
		if e.port != nil {
			t.Type, t.Count, t.Rate, t.Shape = TrafficVP, 1, s.elements[f.via].rate, "one evenly spaced stream at the VP's rate"
		} else {
			t.Rate = f.rate * float64(e.vp.segment())
			t.Type, t.Shape = s.shape(e, f)
		}
		traffic = append(traffic, t)
	}
	slices.SortStableFunc(traffic, func(a, b Traffic) int { return strings.Compare(a.Name, b.Name) })
	return traffic
}

// shape says what a feed of a VP is.
func (s *solution) shape(e *sized, f feed) (kind TrafficType, shape string) {
	switch c := f.class; {
	case f.bunch == unlimited:
		kind, shape = TrafficTransit, "bunched without bound"
	case f.inTransit():
		length, speed := s.train(f)
		kind, shape = TrafficTransit, fmt.Sprintf("a train of %.0f every %s, arriving at %s", length, timeText(length/f.rate), rateText(speed))
		if f.bunch > 0 {
			shape += fmt.Sprintf("; bunching upstream adds %.0f of those cells", length-float64(f.count))
		}
	case c.Type == design.OnOff:
		on, off := c.OnOffTimes()
		kind, shape = TrafficOnOff, fmt.Sprintf("each %s while ON, for a mean of %s ON and %s OFF", rateText(c.PeakCellRate()), timeText(on), timeText(off))
	case c.Type == design.Packet:
		kind, shape = TrafficPacket, fmt.Sprintf("each %g Poisson packets/s of %s", significant(c.PacketRate(), 4), e.bufferText(c.CellsPerPacket()))
	default:
		kind, shape = TrafficCBR, fmt.Sprintf("each %s, at a phase of its own", rateText(c.rate))
	}
	if f.tagged > 0 {
		shape += fmt.Sprintf("; %s tagged", percentText(f.tagged))
	}
	if e.vp.segment() > 1 {
		shape += fmt.Sprintf("; each cell cut into %d", e.vp.segment())
	}
	return kind, shape
}
