// Package fddi models a timed-token ring of like stations, each with Poisson
// synchronous and asynchronous frames of fixed length.
//
// A visit of the token serves only frames that were there when it came: first
// synchronous ones, up to the station's allocation, and then asynchronous ones,
// for as long as the token came early against the target token rotation time
// (TTRT).
//
// The mean cycle is that of Wang, Lu and Xu, "A queue model of Fiber
// Distributed Data Interface". The paper stops at light load and at means; see
// [Queue] for waits, losses and delays. Units are seconds, metres and bits.
package fddi

import (
	"errors"
	"fmt"
	"math"
	"strings"
)

// What a ring usually has.
const (
	DefaultBitRate        = 100e6
	DefaultStationLatency = 1e-6
	DefaultTTRT           = 8e-3
)

// The protocol's constants and limits.
const (
	secondsPerMetre = 5e-9
	tokenBits       = 88
	minTTRT         = 4e-3
	maxTTRT         = 165e-3
	maxFrameBits    = 4500 * 8
	maxStations     = 1000
	maxLength       = 200e3
)

// rounding is the relative slack that keeps a limit met exactly from failing.
const rounding = 1e-9

// ErrProtocol says that a ring breaks one of FDDI's rules.
var ErrProtocol = errors.New("the ring breaks a rule of FDDI")

// Kind is a kind of frame.
type Kind int

// The kinds of frame.
const (
	Sync Kind = iota
	Async
)

// String returns "synchronous" or "asynchronous".
func (k Kind) String() string {
	if k == Sync {
		return "synchronous"
	}
	return "asynchronous"
}

// Traffic is one station's frames of one kind.
type Traffic struct {
	Rate float64 // frames a second (λ); 0 means that there are none
	Bits float64 // in a frame
}

// Ring is a ring and its traffic. No field has a default.
type Ring struct {
	Stations       int     // N
	Length         float64 // metres of fibre that the token travels
	StationLatency float64
	BitRate        float64
	TTRT           float64
	Sync           Traffic
	Async          Traffic
	Allocation     int // most synchronous frames that a station sends in a visit (SA)
}

// Latency returns the time that the token takes round an idle ring (D). It is
// never less than the token's own length.
func (r Ring) Latency() float64 {
	return max(r.Length*secondsPerMetre+float64(r.Stations)*r.StationLatency, tokenBits/r.BitRate)
}

// Load returns the share of the bit rate that both kinds of frame offer (ρ).
func (r Ring) Load() float64 { return r.load(Sync) + r.load(Async) }

func (r Ring) load(kind Kind) float64 { return float64(r.Stations) * r.stream(kind).load() }

// stream is one station's frames of one kind, in units of time.
type stream struct {
	rate  float64
	frame float64 // the time to send one (H); 0 if there are none
}

func (s stream) load() float64 { return s.rate * s.frame }

func (r Ring) stream(kind Kind) stream {
	traffic := r.Sync
	if kind == Async {
		traffic = r.Async
	}
	if traffic.Rate == 0 {
		return stream{}
	}
	return stream{traffic.Rate, traffic.Bits / r.BitRate}
}

func (r Ring) longestFrame() float64 { return max(r.stream(Sync).frame, r.stream(Async).frame) }

// overhead is the part of the TTRT that no allocation may claim.
func (r Ring) overhead() float64 { return r.Latency() + r.longestFrame() + tokenBits/r.BitRate }

// allocated is the time that all the stations' allocations take together.
func (r Ring) allocated() float64 {
	return float64(r.Stations) * float64(r.Allocation) * r.stream(Sync).frame
}

// FramesIn returns how many whole synchronous frames fit in a time.
func (r Ring) FramesIn(seconds float64) int {
	frames := seconds * r.BitRate / r.Sync.Bits * (1 + rounding)
	if !(frames > 0 && r.Sync.Bits > 0) {
		return 0
	}
	return int(min(frames, math.MaxInt32))
}

// MaxAllocation returns the largest allocation that the TTRT leaves room for.
func (r Ring) MaxAllocation() int { return r.FramesIn((r.TTRT - r.overhead()) / float64(r.Stations)) }

// Validate reports the first number that makes no sense, or else every rule of
// the protocol that the ring breaks, as an ErrProtocol with what would mend it.
func (r Ring) Validate() error {
	if err := r.validateNumbers(); err != nil {
		return err
	}
	if r.Sync.Rate > 0 && r.Allocation < 1 {
		return fmt.Errorf("allocation is %d; synchronous traffic needs at least 1 frame a visit", r.Allocation)
	}
	var broken []string
	if r.Stations > maxStations {
		broken = append(broken, fmt.Sprintf("it has %d stations, and the most is %d; split it", r.Stations, maxStations))
	}
	if r.Length > maxLength*(1+rounding) {
		broken = append(broken, fmt.Sprintf("it is %.6g km long, and the most is %v km; split it", r.Length/1e3, maxLength/1e3))
	}
	if r.TTRT < minTTRT*(1-rounding) || r.TTRT > maxTTRT*(1+rounding) {
		broken = append(broken, fmt.Sprintf("its TTRT is %s; set one from %s to %s", millis(r.TTRT), millis(minTTRT), millis(maxTTRT)))
	}
	for kind, traffic := range []Traffic{Sync: r.Sync, Async: r.Async} {
		if traffic.Rate > 0 && traffic.Bits > maxFrameBits {
			broken = append(broken, fmt.Sprintf("its %v frames have %.6g bytes; cut them to at most %d", Kind(kind), traffic.Bits/8, maxFrameBits/8))
		}
	}
	if need := r.allocated() + r.overhead(); need > r.TTRT*(1+rounding) {
		broken = append(broken, r.crowded(need))
	}
	if len(broken) > 0 {
		return fmt.Errorf("%w: %s", ErrProtocol, strings.Join(broken, "; also, "))
	}
	return nil
}

// validateKind is Validate for a question about one kind of frame.
func (r Ring) validateKind(kind Kind) error {
	if kind != Sync && kind != Async {
		return fmt.Errorf("kind of frame is %d; it must be Sync or Async", kind)
	}
	if r.stream(kind).rate == 0 {
		return fmt.Errorf("the ring has no %v traffic", kind)
	}
	return r.Validate()
}

// crowded explains a TTRT that is shorter than a rotation needs.
func (r Ring) crowded(need float64) string {
	parts := "the latency, one longest frame and the token"
	if r.Sync.Rate > 0 {
		parts = "the allocations, " + parts
	}
	var mends []string
	if need <= maxTTRT {
		mends = append(mends, "raise the TTRT to at least "+millisUp(need))
	}
	if most := r.MaxAllocation(); r.Sync.Rate > 0 && most > 0 {
		mends = append(mends, fmt.Sprintf("lower the allocation to %d", most))
	}
	if len(mends) == 0 {
		mends = append(mends, "use fewer stations or shorter frames")
	}
	return fmt.Sprintf("%s take %s, which is more than the TTRT of %s; %s", parts, millis(need), millis(r.TTRT), strings.Join(mends, ", or "))
}

func (r Ring) validateNumbers() error {
	if r.Stations < 1 {
		return fmt.Errorf("stations is %d; it must be at least 1", r.Stations)
	}
	for _, field := range []struct {
		name      string
		value     float64
		mayBeZero bool
	}{
		{"length", r.Length, true},
		{"station latency", r.StationLatency, true},
		{"bit rate", r.BitRate, false},
		{"TTRT", r.TTRT, false},
		{"synchronous rate", r.Sync.Rate, true},
		{"synchronous frame size", r.Sync.Bits, r.Sync.Rate == 0},
		{"asynchronous rate", r.Async.Rate, true},
		{"asynchronous frame size", r.Async.Bits, r.Async.Rate == 0},
	} {
		switch {
		case math.IsNaN(field.value) || math.IsInf(field.value, 0):
			return fmt.Errorf("%s is %v; it must be a finite number", field.name, field.value)
		case field.mayBeZero && field.value < 0:
			return fmt.Errorf("%s is %v; it must not be negative", field.name, field.value)
		case !field.mayBeZero && field.value <= 0:
			return fmt.Errorf("%s is %v; it must be above 0", field.name, field.value)
		}
	}
	return nil
}

func millis(seconds float64) string { return fmt.Sprintf("%.4g ms", seconds*1e3) }

// millisUp rounds up, so that the time printed is enough.
func millisUp(seconds float64) string {
	return fmt.Sprintf("%.5g ms", math.Ceil(seconds*1e5*(1-rounding))/100)
}
