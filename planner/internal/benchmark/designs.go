//go:build unix

package main

import (
	"fmt"
	"math/rand/v2"
	"time"

	"example.com/atmplan/planner/design"
)

func cbrClass(name string, rate float64) design.Class {
	return design.Class{Name: name, Type: design.CBR, Rate: design.Cells(rate), Loss: 1e-9}
}

func burstyClass(name string, peak float64, on, off time.Duration, loss float64) design.Class {
	return design.Class{Name: name, Type: design.OnOff, Peak: design.Cells(peak), MeanOn: on, MeanOff: off, Loss: loss}
}

func packetClass(name string, rate float64, size design.Size) design.Class {
	return design.Class{Name: name, Type: design.Packet, Rate: design.Rate{Value: rate, Unit: design.PacketsPerSecond}, Size: size, Loss: 1e-6}
}

var (
	voice      = design.Class{Name: "voice", Type: design.CBR, Rate: design.Cells(171), Loss: 1e-9, Delay: 400 * time.Millisecond}
	isdn       = cbrClass("isdn", 341)
	conference = cbrClass("conference", 1022)
	speech     = burstyClass("speech", 171, 352*time.Millisecond, 650*time.Millisecond, 1e-6)
	video      = burstyClass("video", 2400, 20*time.Millisecond, 60*time.Millisecond, 1e-8)
	imaging    = burstyClass("imaging", 6000, 10*time.Millisecond, 90*time.Millisecond, 1e-7)
	files      = packetClass("files", 10, 1500*design.Byte)
	terminal   = packetClass("terminal", 60, 128*design.Byte)

	oc48 = design.Rate{Unit: "OC-48"}
)

// mixes are the classes that share a VP. VP number n has mix n mod 10.
var mixes = [][]design.Class{
	{voice, video}, {voice}, {isdn, conference}, {voice, isdn, conference}, {speech},
	{video}, {imaging}, {video, imaging}, {files, terminal}, {isdn, video, files},
}

// nationalNetwork returns a ring of OC-48 links with a switch at every fifth
// node. Twenty VPs start at each node, and each has ten connections, so the work
// for one VP is the same at any size. Rates and loads are drawn at random, so
// hardly any two VPs pose the same problem.
func nationalNetwork(vps int) *design.Design {
	const vpsPerNode, connectionsPerVP, nodesPerSwitch = 20, 10, 5
	random := rand.New(rand.NewPCG(1, 1))
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	nodes := max(5, vps/vpsPerNode)
	node := func(i int) string { return fmt.Sprint("n", i%nodes) }

	d := &design.Design{Network: "national", Classes: []design.Class{voice, isdn, conference, speech, video, imaging, files, terminal}}
	for i := range nodes {
		d.Nodes = append(d.Nodes, design.Node{Name: node(i)})
		d.Links = append(d.Links, design.Link{
			Name: fmt.Sprint("l", i), From: node(i), To: node(i + 1), Rate: oc48, Length: design.Some(80 * design.Kilometre),
		})
		if i%nodesPerSwitch == 0 {
			load := float64(500+random.IntN(250)) / 1000
			d.Switches = append(d.Switches, design.Switch{Name: fmt.Sprint("s", i), Node: node(i), Speedup: 2, OutputBuffer: 16, Load: load})
		}
	}
	for i := range vps {
		rate := float64(30_000 + random.IntN(60_000))
		vp := design.VP{Name: fmt.Sprint("vp", i), Rate: design.Cells(rate)}
		for hop := range 2 + random.IntN(3) {
			vp.Path = append(vp.Path, node(i/vpsPerNode+hop))
		}
		d.VPs = append(d.VPs, vp)
		share, mix := between(0.55, 0.8)*rate/connectionsPerVP, mixes[i%len(mixes)]
		for c := range connectionsPerVP {
			class := mix[c%len(mix)]
			d.Connections = append(d.Connections, design.Connection{
				Name: fmt.Sprint(vp.Name, "-", c), Class: class.Name, Count: max(1, int(share/class.CellRate())), Route: []string{vp.Name},
			})
		}
	}
	return d
}

// speechTrunk returns one OC-48 VP that carries so many speech sources.
func speechTrunk(sources int) *design.Design {
	return &design.Design{
		Network:     "speech",
		Classes:     []design.Class{speech},
		VPs:         []design.VP{{Name: "trunk", Rate: oc48}},
		Connections: []design.Connection{{Name: "calls", Class: speech.Name, Count: sources, Route: []string{"trunk"}}},
	}
}

// transitTrunk returns one OC-48 VP that carries 30,000 CBR calls from VPs of
// one line, no two of which bring the same number.
func transitTrunk(feeders int, line design.RateUnit) *design.Design {
	const calls = 30_000
	d := &design.Design{Network: "transit", Classes: []design.Class{voice}, VPs: []design.VP{{Name: "trunk", Rate: oc48}}}
	for i := range feeders {
		feeder := design.VP{Name: fmt.Sprint("feeder", i), Rate: design.Rate{Unit: line}}
		d.VPs = append(d.VPs, feeder)
		d.Connections = append(d.Connections, design.Connection{
			Name: feeder.Name, Class: voice.Name, Count: calls/feeders + 2*i + 1 - feeders, Route: []string{feeder.Name, "trunk"},
		})
	}
	return d
}
