package planner

import (
	"encoding/json"
	"math"
	"slices"
)

// SizeChange is one difference between the elements of two plans.
type SizeChange struct {
	Kind Kind
	Name string
	// Field is status, model, rate, load, buffer, needed, output_buffer,
	// allocation, loss or delay. It is empty for an element that only one plan has.
	Field string
	// Before and After are the element in each plan, or nil.
	Before, After *Element
}

// sizeField is a field of an element that Sizes compares.
type sizeField struct {
	name  string
	same  func(a, b *Element) bool
	value func(e *Element) ([]byte, error)
}

func wordField[T ~string](name string, get func(*Element) T) sizeField {
	return sizeField{name,
		func(a, b *Element) bool { return get(a) == get(b) },
		func(e *Element) ([]byte, error) { return json.Marshal(get(e)) }}
}

func figureField[T int | float64](name string, get func(*Element) *T) sizeField {
	same := func(a, b *Element) bool {
		x, y := get(a), get(b)
		if x == nil || y == nil {
			return x == y
		}
		return math.Abs(float64(*x-*y)) <= 1e-10*float64(max(*x, *y))
	}
	return sizeField{name, same, func(e *Element) ([]byte, error) { return json.Marshal(get(e)) }}
}

var sizeFields = []sizeField{
	wordField("status", func(e *Element) Status { return e.Status }),
	wordField("model", func(e *Element) string { return e.Model }),
	figureField("rate", func(e *Element) *float64 { return e.Rate }),
	figureField("load", func(e *Element) *float64 { return e.Load }),
	figureField("buffer", func(e *Element) *int { return e.Buffer }),
	figureField("needed", func(e *Element) *int { return e.Needed }),
	figureField("output_buffer", func(e *Element) *int { return e.OutputBuffer }),
	figureField("allocation", func(e *Element) *int { return e.Allocation }),
	figureField("loss", func(e *Element) *float64 { return e.Loss }),
	figureField("delay", func(e *Element) *float64 { return e.Delay }),
}

// Sizes returns what moved between two plans, element by element in a plan's
// order. Figures that differ only by rounding are no change. The result is never nil.
func Sizes(before, after *Plan) []SizeChange {
	changes := []SizeChange{}
	old, now := sortedElements(before), sortedElements(after)
	for len(old) > 0 || len(now) > 0 {
		switch {
		case len(now) == 0 || (len(old) > 0 && compareElements(*old[0], *now[0]) < 0):
			changes, old = append(changes, SizeChange{Kind: old[0].Kind, Name: old[0].Name, Before: old[0]}), old[1:]
		case len(old) == 0 || compareElements(*old[0], *now[0]) > 0:
			changes, now = append(changes, SizeChange{Kind: now[0].Kind, Name: now[0].Name, After: now[0]}), now[1:]
		default:
			for _, f := range sizeFields {
				if !f.same(old[0], now[0]) {
					changes = append(changes, SizeChange{old[0].Kind, old[0].Name, f.name, old[0], now[0]})
				}
			}
			old, now = old[1:], now[1:]
		}
	}
	return changes
}

func sortedElements(p *Plan) []*Element {
	elements := make([]*Element, len(p.Elements))
	for i := range elements {
		elements[i] = &p.Elements[i]
	}
	slices.SortFunc(elements, func(a, b *Element) int { return compareElements(*a, *b) })
	return elements
}

// MarshalJSON writes {kind, name, field, from, to}. For a whole element, field is
// null, and so is one of from and to.
func (c SizeChange) MarshalJSON() ([]byte, error) {
	out := struct {
		Kind  Kind            `json:"kind"`
		Name  string          `json:"name"`
		Field *string         `json:"field"`
		From  json.RawMessage `json:"from"`
		To    json.RawMessage `json:"to"`
	}{Kind: c.Kind, Name: c.Name}
	value := func(e *Element) ([]byte, error) { return json.Marshal(e) }
	if i := slices.IndexFunc(sizeFields, func(f sizeField) bool { return f.name == c.Field }); i >= 0 {
		out.Field, value = &c.Field, sizeFields[i].value
	}
	var err error
	if out.From, err = value(c.Before); err != nil {
		return nil, err
	}
	if out.To, err = value(c.After); err != nil {
		return nil, err
	}
	return json.Marshal(out)
}
