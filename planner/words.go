package planner

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"example.com/atmplan/planner/design"
)

// The figures in notes are spelt as a design file takes them, so that a mend can
// be copied. Those that must be reached are rounded up.

// roundUp rounds a positive number up to so many significant digits.
func roundUp(x float64, digits int) float64 {
	near := significant(x, digits)
	if near < x*(1-1e-12) {
		near = significant(near+math.Pow10(int(math.Floor(math.Log10(x)))-digits+1), digits)
	}
	return near
}

// significant rounds a number to the nearest of so many significant digits.
func significant(x float64, digits int) float64 {
	near, err := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	if err != nil {
		return x
	}
	return near
}

func rateText(cellsPerSecond float64) string {
	bits := design.Rate{Value: significant(cellsPerSecond*design.CellBits, 4), Unit: design.BitsPerSecond}
	return fmt.Sprintf("%s cells/s (%s)", strconv.FormatFloat(significant(cellsPerSecond, 7), 'f', -1, 64), bits)
}

func timeText(seconds float64) string {
	nanoseconds := significant(seconds*float64(time.Second), 3)
	if nanoseconds >= math.MaxInt64 {
		return fmt.Sprintf("%.3g s", seconds)
	}
	return design.FormatTime(time.Duration(math.Round(nanoseconds)))
}

func lossText(loss float64) string {
	return strings.Replace(strconv.FormatFloat(significant(loss, 2), 'g', -1, 64), "e-0", "e-", 1)
}

func percentText(share float64) string {
	percent := significant(100*share, 4)
	if percent == 100 {
		percent = roundUp(100*share, 4) // a slight overload still shows
	}
	return strconv.FormatFloat(percent, 'f', -1, 64) + "%"
}

// bufferText spells a buffer of this element with its unit.
func (e *element) bufferText(buffer int) string {
	unit := "cell"
	if e.station != nil {
		unit = "frame"
	}
	if buffer != 1 {
		unit += "s"
	}
	return strconv.Itoa(buffer) + " " + unit
}

// title names an element in a sentence.
func (e *element) title() string { return fmt.Sprintf("%s %q", e.kind, e.name) }

// title names a class in a sentence about one element.
func (c *class) title() string {
	if c.Name == "" {
		return "its traffic"
	}
	return fmt.Sprintf("class %q", c.Name)
}

// either joins some ways out.
func either(ways []string) string { return strings.Join(ways, ", or ") }
