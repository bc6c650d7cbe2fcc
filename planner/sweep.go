package planner

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/atmplan/planner/design"
)

// maxSweepSteps is the most values that one sweep plans.
const maxSweepSteps = 10_000

// Range is the values of one numeric field of one item.
type Range struct {
	Kind        design.Kind
	Name, Field string
	// From and To are written as in a design file. A rate is taken as it stands,
	// and never as the line that its figure may stand for.
	From, To string
	// Steps is the number of values, both ends included. A field of whole numbers
	// gets fewer where it has no more.
	Steps int
	// Log spaces the values by equal ratios, and not by equal differences.
	Log bool
}

// Series is a design's plans across a Range.
type Series struct {
	// Unit is that of the values: cells/s, packets/s, frames/s, b/s, s, km, B, or
	// empty for a bare number.
	Unit   string       `json:"unit"`
	Points []SweepPoint `json:"points"`
}

// SweepPoint is the plan at one value.
type SweepPoint struct {
	Value    float64   `json:"value"`
	OK       bool      `json:"ok"`
	Elements []Element `json:"elements"`
}

// Sweep plans a design at each value of a range.
func Sweep(ctx context.Context, d *design.Design, r Range, opts Options) (*Series, error) {
	d = d.Clone()
	swept, err := d.Item(r.Kind, r.Name)
	if err != nil {
		return nil, err
	}
	values, unit, err := r.values(swept)
	if err != nil {
		return nil, err
	}
	set := func(value float64) error { return swept.Set(r.Field, valueText(value, unit)) }
	// The first plan checks the first value. The last is checked before any long work.
	if err := set(values[len(values)-1]); err != nil {
		return nil, err
	}
	if err := d.Validate(); err != nil {
		return nil, err
	}

	if opts.Cache == nil {
		opts.Cache = NewCache()
	}
	done := &progress{report: opts.Progress}
	done.add(0, len(values))
	opts.Progress = nil
	series := &Series{Unit: unit}
	for _, value := range values {
		if err := set(value); err != nil {
			return nil, err
		}
		s, err := solveDesign(ctx, d, opts)
		if err != nil {
			return nil, err
		}
		s.connections = nil // a point does not list them, and they are most of a large plan
		plan := s.plan()
		series.Points = append(series.Points, SweepPoint{value, plan.OK, plan.Elements})
		done.add(1, 0)
	}
	return series, nil
}

// valueText spells a value for Item.Set. The exponent keeps a figure such as 1.500
// from being read as thousands.
func valueText(value float64, unit string) string {
	text := strconv.FormatFloat(value, 'e', -1, 64)
	if value == math.Trunc(value) && math.Abs(value) < 1e15 {
		text = strconv.FormatFloat(value, 'f', 0, 64)
	}
	if unit == "" {
		return text
	}
	return text + " " + unit
}

// values returns the range's values in rising order, and their unit.
func (r Range) values(swept design.Item) (values []float64, unit string, err error) {
	field, err := design.FieldNamed(r.Kind, r.Field)
	if err != nil {
		return nil, "", err
	}
	if !field.Type.Numeric() {
		return nil, "", fmt.Errorf("the %s of a %s is no number; sweep one of %s", field.Name, r.Kind, numericFields(r.Kind))
	}
	from, unit, err := swept.Measure(r.Field, r.From)
	if err != nil {
		return nil, "", err
	}
	to, toUnit, err := swept.Measure(r.Field, r.To)
	switch {
	case err != nil:
		return nil, "", err
	case unit != toUnit:
		return nil, "", fmt.Errorf("the range from %s to %s mixes two kinds of value; give both ends alike", r.From, r.To)
	case !(from < to):
		return nil, "", fmt.Errorf("the range from %s to %s is empty; it must run from a lower value to a higher one", r.From, r.To)
	case r.Steps < 2 || r.Steps > maxSweepSteps:
		return nil, "", fmt.Errorf("a sweep takes from 2 to %d steps, both ends included, and not %d", maxSweepSteps, r.Steps)
	case r.Log && from <= 0:
		return nil, "", fmt.Errorf("equal ratios cannot start from %s; start above 0", r.From)
	}

	values = []float64{from}
	for i := 1; i < r.Steps-1; i++ {
		part := float64(i) / float64(r.Steps-1)
		value := from + part*(to-from)
		if r.Log {
			value = from * math.Pow(to/from, part)
		}
		values = append(values, min(max(from, storable(value, field.Type, unit)), to))
	}
	return slices.Compact(append(values, to)), unit, nil
}

// storable rounds a value to one that its field can hold, without the last bits of
// the arithmetic.
func storable(value float64, field design.FieldType, unit string) float64 {
	switch {
	case unit == "s":
		return math.Round(value*1e9) / 1e9
	case field == design.WholeField, field == design.SizeField, field == design.AllocationField:
		return math.Round(value)
	default:
		return significant(value, 12)
	}
}

func numericFields(kind design.Kind) string {
	var names []string
	for _, f := range design.Fields(kind) {
		if f.Type.Numeric() {
			names = append(names, f.Name)
		}
	}
	return strings.Join(names, ", ")
}
