package design

import (
	"math"
	"strings"
	"testing"
	"time"
)

func checkSpellings[V comparable](t *testing.T, parse func(string) (V, error), spellings map[V]string) {
	t.Helper()
	for want, texts := range spellings {
		for text := range strings.SplitSeq(texts, "|") {
			if got, err := parse(text); err != nil || got != want {
				t.Errorf("%q gives %v, %v; want %v", text, got, err, want)
			}
		}
	}
}

func checkRefusals[V any](t *testing.T, parse func(string) (V, error), refusals map[string]string) {
	t.Helper()
	for texts, want := range refusals {
		for text := range strings.SplitSeq(texts, "|") {
			if got, err := parse(text); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%q gives %v, %v; want an error with %q", text, got, err, want)
			}
		}
	}
}

func TestRates(t *testing.T) {
	checkSpellings(t, ParseRate, map[Rate]string{
		{155e6, BitsPerSecond}: "155 Mb/s|155Mbps|155 mbps|155 MBPS|155 Mbit/s|155 MBit/s|155 Mbits/sec|155M|155 Mbit|0.155 Gb/s|155 Mb / s|" +
			"155,000,000 b/s|155.000.000 bps|155 000 kb/s|155'000 Kbps|155\u00a0Mb/s|１５５ Ｍｂ／ｓ|1.55E+08 bit/s|+155.0 Mb/s|155,0 Mb/s",
		{1.544e6, BitsPerSecond}: "1.544 Mb/s|1544k|1,544.0 kb/s|1.544,0 kb/s|1,5440 Mb/s",
		{171, CellsPerSecond}:    "171 cells/s|171 cps|171 Cell/s|171 cells per second|0,171 kcells/s",
		{200, PacketsPerSecond}:  "200 packets/s|200 pps|200 pkt/s",
		{300, FramesPerSecond}:   "300 frames/s|300 fps",
		{0, "OC-3"}:              "OC-3|oc3|OC 3|oc3c|OC-3c",
		{0, "STM-16"}:            "stm16|STM-16c",
		{0, "T1"}:                "t1|T-1",
		{0, AutoRate}:            "auto|AUTO",
	})
	checkRefusals(t, ParseRate, map[string]string{
		"100":                                   "has no unit; write 100 Mb/s or 100 cells/s",
		"10 MB/s|10 MBps|10 Mbyte/s|10MB":       "write 10 Mb/s for bits, or 80 Mb/s if it is bytes",
		"1,500 kb/s":                            "write 1500 or 1.5",
		"1,50,000 b/s|1,500.000,5 b/s|1 5 Mb/s": "grouped wrongly",
		"100 cells|5 ms|1 Mibit/s|10³ b/s|1 ps": "unknown unit",
		"NaN|inf|.inf|OC-4||fast":               "is not a rate",
		"1e400 b/s":                             "too large",
		"1e-400 b/s":                            "too close to zero",
		"1e99999999999999999999 b/s":            "exponent",
	})
}

func TestTimesLengthsAndSizes(t *testing.T) {
	checkSpellings(t, ParseTime, map[time.Duration]string{
		1100 * time.Microsecond: "1.1 ms|1,1ms|1100 us|1100 µs|1100 μs|0.0011 s|1.1E-03 sec|1.1 MS",
		90 * time.Second:        "1.5 min",
		0:                       "0|0 s|-0",
	})
	checkRefusals(t, ParseTime, map[string]string{"5": "write 5 ms or 5 s", "5 m": "unknown unit", "0.1 ns": "too short", "1e30 s": "limit", "soon": "not a time"})

	checkSpellings(t, ParseLength, map[Length]string{1100: "1.1 km|1100m|1.1 KM|1 100 metres", 1609.344: "1 mile", 0: "0"})
	checkRefusals(t, ParseLength, map[string]string{"12": "write 12 km or 12 m", "1,200 km": "ambiguous", "1e308 mi": "too large"})

	checkSpellings(t, ParseSize, map[Size]string{12000: "1500 B|1500 bytes|1,500 B|1500 Octets|12000 bit|1.5 kB|12 kbit", 8192: "1 KiB"})
	checkRefusals(t, ParseSize, map[string]string{"1500|800 b|4 KB": "write", "1.500 B|1,500 kB": "ambiguous", "0.5 bit": "fraction"})

	checkSpellings(t, ParseAllocation, map[Allocation]string{{Frames: 5}: "5|5 frames|5.0", {Time: 40 * time.Microsecond}: "40 µs|0.04ms"})
	checkRefusals(t, ParseAllocation, map[string]string{"5 km|many": "not an allocation", "2.5": "fraction"})
}

func TestNumbers(t *testing.T) {
	checkSpellings(t, ParseNumber, map[float64]string{
		1e-9: "1e-9|1E-09|1.00E-09|1,0E-09|0.000000001|1e−9", 0.2: "0.2|.2|0,2|0,200|20%|20 %", -111.891: "-111.891|−111,8910",
	})
	checkRefusals(t, ParseNumber, map[string]string{"NaN|Inf|0x10|1/2|1e|-|.|1-2": "not a number", "48,137": "ambiguous"})
}

func TestNotationSettlesSeparators(t *testing.T) {
	for _, c := range []struct {
		notation    Notation
		field, text string
		want        string // empty if it is refused
	}{
		{DecimalComma, "rate", "1,500 Mb/s", "1.5 Mb/s"},
		{DecimalComma, "rate", "1.500 Mb/s", "1.5 Gb/s"},
		{DecimalComma, "rate", "1.5 Mb/s", "1.5 Mb/s"},
		{DecimalPoint, "rate", "1,500 Mb/s", "1.5 Gb/s"},
		{DecimalPoint, "rate", "1.500 Mb/s", "1.5 Mb/s"},
		{AnyNotation, "rate", "1,500 Mb/s", ""},
		{AnyNotation, "buffer", "1,000", "1000"},
		{AnyNotation, "buffer", "1.000", ""},
		{AnyNotation, "buffer", "1e3", "1000"},
		{DecimalComma, "buffer", "1.000", "1000"},
		{DecimalComma, "buffer", "1,500", ""},
	} {
		it := new(Design).Add(KindVP, "v")
		err := it.SetIn(c.notation, c.field, c.text)
		if got, _ := it.Get(c.field); got != c.want || (err != nil) != (c.want == "") {
			t.Errorf("%+v gives %q, %v", c, got, err)
		}
	}
}

func checkNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got/want-1) <= tolerance) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func mustRate(t *testing.T, text string) Rate {
	t.Helper()
	r, err := ParseRate(text)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestLinkCellRate(t *testing.T) {
	for texts, want := range map[string]float64{
		"DS1|T1|1.544M": 3622.64, "E1|2048k": 4528.30, "E3|34M|34.368M": 80000, "DS3|T3|45M|44.736M": 96000,
		"OC-3|STM-1|155M|155.52M": 353207.55, "OC-12|STM-4|622M|622.08M": 1412830.19, "OC-48|STM-16|2488M|2488.32M|2.5G": 5651320.76,
		"42.4M|100000 cells/s": 100000,
	} {
		for text := range strings.SplitSeq(texts, "|") {
			checkNear(t, text, Link{Rate: mustRate(t, text)}.CellRate(), want, 1e-6)
		}
	}
}

func TestVPFillsALinkOfItsFigure(t *testing.T) {
	vp := VP{Rate: mustRate(t, "45 Mb/s")}
	fast, like := Link{Rate: mustRate(t, "155 Mb/s")}, Link{Rate: mustRate(t, "45 Mb/s")}
	checkNear(t, "over a DS3", vp.CellRate(fast, like), 96000, 0)
	checkNear(t, "over an OC-3", vp.CellRate(fast), 106132.08, 1e-6)
	checkNear(t, "alone", vp.CellRate(), 106132.08, 1e-6)
}

func TestClassCellRate(t *testing.T) {
	for _, c := range []struct {
		rate string
		aal  int
		want float64
	}{{"64k", 1, 171}, {"DS1", 1, 4107}, {"E1", 1, 5447}, {"384k", 5, 1000}, {"424k", 0, 1000}, {"E3", 0, 80000}, {"170.5 cells/s", 1, 170.5}} {
		checkNear(t, c.rate, Class{Type: CBR, Rate: mustRate(t, c.rate), AAL: c.aal}.CellRate(), c.want, 0)
	}
	for bytes, cells := range map[Size]float64{40: 1, 41: 2, 1500: 32, 9180: 192} {
		packets := Class{Type: Packet, Rate: Rate{10, PacketsPerSecond}, Size: bytes * Byte}
		checkNear(t, "cells of 10 packets", packets.CellRate(), 10*cells, 0)
	}
	checkNear(t, "packets in 320 cells", Class{Type: Packet, Rate: Cells(320), Size: 1500 * Byte}.PacketRate(), 10, 0)
}

func TestContractEqualsItsTimes(t *testing.T) {
	contract := Class{Type: OnOff, Peak: Cells(10000), Mean: Cells(2000), Burst: 100}
	times := Class{Type: OnOff, Peak: Cells(10000), MeanOn: 10 * time.Millisecond, MeanOff: 40 * time.Millisecond}
	for _, c := range []Class{contract, times} {
		on, off := c.OnOffTimes()
		checkNear(t, "ON", on, 0.01, 1e-12)
		checkNear(t, "OFF", off, 0.04, 1e-12)
		checkNear(t, "mean", c.CellRate(), 2000, 1e-12)
	}
}

func TestSpan(t *testing.T) {
	at := func(lat, lon float64) Node { return Node{Lat: Some(lat), Lon: Some(lon)} }
	checkNear(t, "London to New York", Link{}.Span(at(51.5074, -0.1278), at(40.7128, -74.006)).Kilometres(), 5570, 1e-3)
	checkNear(t, "over the date line", Link{}.Span(at(0, 179.5), at(0, -179.5)).Kilometres(), 111.2, 1e-3)
	if got := (Link{Length: Some[Length](0)}).Span(at(0, 0), at(1, 1)) + (Link{}).Span(at(5, 5), Node{}); got != 0 {
		t.Errorf("a given length of 0, and a node without coordinates, span %v", got)
	}
}
