package design

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// prefixed is a unit that is a power of ten times the base unit.
type prefixed struct {
	name  string
	power int
}

// formatPrefixed writes x in the first unit that leaves it at 1 or more, or else in the last.
func formatPrefixed(x float64, units []prefixed) string {
	unit := units[len(units)-1]
	for _, u := range units {
		if math.Abs(x) >= math.Pow10(u.power) {
			unit = u
			break
		}
	}
	return formatScaled(x, unit.power) + " " + unit.name
}

// scale is factor × 10^power base units.
type scale struct {
	factor float64
	power  int
}

// dimension is a family of units.
type dimension struct {
	name  string
	usual [2]string // the units that messages offer
	units map[string]scale
}

// spellings maps each of the space-separated names of a scale to it.
func spellings(names map[string]scale) map[string]scale {
	units := map[string]scale{}
	for list, s := range names {
		for name := range strings.FieldsSeq(list) {
			units[name] = s
		}
	}
	return units
}

var (
	nanoseconds = dimension{"time", [2]string{"ms", "s"}, spellings(map[string]scale{
		"ns nsec nanosecond nanoseconds":         {1, 0},
		"us usec usecs microsecond microseconds": {1, 3},
		"ms msec msecs millisecond milliseconds": {1, 6},
		"s sec secs second seconds":              {1, 9},
		"min mins minute minutes":                {60, 9},
		"h hr hour hours":                        {3600, 9},
	})}
	metres = dimension{"length", [2]string{"km", "m"}, spellings(map[string]scale{
		"m metre metres meter meters":                      {1, 0},
		"km kms kilometre kilometres kilometer kilometers": {1, 3},
		"mi mile miles": {1609344, -3},
	})}
	// Letter case alone tells B from b, so read tries a unit as written first.
	bits = dimension{"size", [2]string{"B", "bit"}, spellings(map[string]scale{
		"bit bits":                  {1, 0},
		"kbit kbits":                {1, 3},
		"B byte bytes octet octets": {8, 0},
		"kB":                        {8, 3},
		"kib":                       {8 * 1024, 0},
	})}
)

// read returns a quantity in the dimension's base unit.
func (d dimension) read(n Notation, text string, whole bool) (float64, error) {
	number, unit, err := n.split(text, whole)
	if errors.Is(err, errNotNumber) {
		return 0, fmt.Errorf("is not a %s; write one such as 10 %s", d.name, d.usual[0])
	}
	if err != nil {
		return 0, err
	}
	s, known := d.units[unit]
	if !known {
		s, known = d.units[strings.ToLower(unit)]
	}
	x, err := number.scaled(s.power)
	if known || err != nil || unit == "" && x == 0 {
		return x * s.factor, err
	}
	fault := "has no unit"
	if unit != "" {
		fault = "has the unknown unit " + quote(unit)
	}
	return 0, fmt.Errorf("%s; write %s %s or %[2]s %[4]s", fault, formatNumber(x), d.usual[0], d.usual[1])
}

// maxTime keeps a time's nanoseconds exact in a float.
const maxTime = 1e6 * time.Second

// ParseTime reads a time such as 5 ms or 1µs, to the nearest nanosecond.
func ParseTime(text string) (time.Duration, error) {
	t, err := AnyNotation.time(text)
	return t, about(text, err)
}

func (n Notation) time(text string) (time.Duration, error) {
	x, err := nanoseconds.read(n, text, false)
	switch {
	case err != nil:
		return 0, err
	case math.Abs(x) > float64(maxTime):
		return 0, errors.New("is out of range; the limit is " + FormatTime(maxTime))
	case x != 0 && math.Abs(x) < 1:
		return 0, errors.New("is too short; the least time is 1 ns")
	}
	return time.Duration(math.Round(x)), nil
}

// FormatTime returns a time as a design file gives it, with every digit.
func FormatTime(t time.Duration) string {
	if t == 0 {
		return "0 s"
	}
	return formatPrefixed(float64(t), []prefixed{{"s", 9}, {"ms", 6}, {"us", 3}, {"ns", 0}})
}

// Length is a distance in metres.
type Length float64

// Kilometre is a thousand metres.
const Kilometre Length = 1000

// Kilometres returns the length in kilometres.
func (l Length) Kilometres() float64 { return float64(l / Kilometre) }

// String returns the length as a design file gives it.
func (l Length) String() string {
	return formatPrefixed(float64(l), []prefixed{{"km", 3}, {"m", 0}})
}

// ParseLength reads a length such as 12 km, 300 m or 5 miles.
func ParseLength(text string) (Length, error) {
	l, err := AnyNotation.length(text)
	return l, about(text, err)
}

func (n Notation) length(text string) (Length, error) {
	x, err := metres.read(n, text, false)
	if err == nil && math.IsInf(x, 0) {
		return 0, errTooLarge
	}
	return Length(x), err
}

// Size is the size of a packet or a frame, in bits.
type Size int64

// Byte is eight bits.
const Byte Size = 8

// String returns the size as a design file gives it: in bytes if they are whole.
func (s Size) String() string {
	if s%Byte == 0 {
		return strconv.FormatInt(int64(s/Byte), 10) + " B"
	}
	return strconv.FormatInt(int64(s), 10) + " bit"
}

// ParseSize reads a size such as 1500 B or 800 bit.
func ParseSize(text string) (Size, error) {
	s, err := AnyNotation.size(text)
	return s, about(text, err)
}

func (n Notation) size(text string) (Size, error) {
	// Bytes and bits are whole, which settles 1,500 B but not 1,500 kB.
	x, err := bits.read(n, text, !strings.ContainsAny(text, "kK"))
	switch {
	case err != nil:
		return 0, err
	case math.Abs(x) > maxWhole:
		return 0, errTooLarge
	case x != math.Trunc(x):
		return 0, errors.New("has a fraction of a bit; write whole bytes or bits")
	}
	return Size(x), nil
}

// Allocation is what a station may send of synchronous traffic at each visit of
// the token. At most one of its fields is set.
type Allocation struct {
	Frames int
	Time   time.Duration
}

// IsZero reports whether the allocation is left to the planner.
func (a Allocation) IsZero() bool { return a == Allocation{} }

// String returns the allocation as a design file gives it.
func (a Allocation) String() string {
	if a.Time != 0 {
		return FormatTime(a.Time)
	}
	return strconv.Itoa(a.Frames)
}

// ParseAllocation reads a number of frames, or a time.
func ParseAllocation(text string) (Allocation, error) {
	a, err := AnyNotation.allocation(text)
	return a, about(text, err)
}

func (n Notation) allocation(text string) (Allocation, error) {
	_, unit, _ := n.split(text, false)
	if _, isTime := nanoseconds.units[strings.ToLower(unit)]; isTime {
		t, err := n.time(text)
		return Allocation{Time: t}, err
	}
	frames, err := n.whole(text, "frames")
	if errors.Is(err, errNotNumber) {
		err = errors.New("is not an allocation; write a number of frames, or a time such as 40 us")
	}
	return Allocation{Frames: frames}, err
}
