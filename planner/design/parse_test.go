package design

import (
	"os"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

func mustParse(t testing.TB, text string) *Design {
	t.Helper()
	d, err := Parse("test.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func campusText(t testing.TB) string {
	t.Helper()
	data, err := os.ReadFile("testdata/campus.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func campus() *Design {
	const ms = time.Millisecond
	path := func() []string { return []string{"north", "core", "south"} }
	return &Design{
		Network: "campus",
		Classes: []Class{
			{Name: "lan", Type: Packet, Rate: Rate{200, PacketsPerSecond}, Size: 12000, Loss: 1e-6},
			{Name: "video", Type: OnOff, Peak: Rate{10e6, BitsPerSecond}, MeanOn: 10 * ms, MeanOff: 40 * ms, Loss: 1e-8, Tagged: 0.2, TaggedLoss: 1e-3},
			{Name: "voice", Type: CBR, Rate: Rate{64e3, BitsPerSecond}, AAL: 1, Loss: 1e-9, Delay: 5 * ms},
		},
		Nodes: []Node{{Name: "core"}, {Name: "north"}, {Name: "south"}},
		Links: []Link{
			{Name: "core-south", From: "core", To: "south", Rate: Rate{Unit: "OC-3"}, Length: Some[Length](30e3)},
			{Name: "north-core", From: "north", To: "core", Rate: Rate{Unit: "OC-3"}, Length: Some[Length](12e3)},
		},
		VPs: []VP{
			{Name: "media", Path: path(), Rate: Rate{100e6, BitsPerSecond}, Discard: PushOut},
			{Name: "telephony", Path: path(), Rate: Rate{Unit: "DS3"}},
		},
		Connections: []Connection{
			{Name: "lectures", Class: "video", Count: 20, Route: []string{"media"}},
			{Name: "phones", Class: "voice", Count: 480, Route: []string{"telephony"}},
		},
		Switches: []Switch{{Name: "fabric", Node: "core", Speedup: 2, OutputBuffer: 16, Load: 0.7}},
		Rings: []Ring{{
			Name: "lab", Stations: 100, Length: Some[Length](48e3), TTRT: 8 * ms,
			Sync:  RingTraffic{Rate: Rate{300, FramesPerSecond}, Size: 800, Allocation: Allocation{Frames: 5}, Loss: 1e-6},
			Async: RingTraffic{Rate: Rate{600, FramesPerSecond}, Size: 800, Loss: 1e-4, Delay: 20 * ms},
		}},
	}
}

func TestParseCampus(t *testing.T) {
	for _, text := range []string{campusText(t), string(campus().YAML()), string(campus().JSON())} {
		if diff := cmp.Diff(campus(), mustParse(t, text)); diff != "" {
			t.Errorf("%s\n%s", text, diff)
		}
	}
}
