package planner

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/atmplan/planner/design"
)

func TestASweepFollowsTheClosedForm(t *testing.T) {
	d := designOf(t, loneVP)
	series, err := Sweep(t.Context(), d, Range{Kind: design.KindConnection, Name: "old", Field: "count", From: "38", To: "42", Steps: 50}, Options{})
	if err != nil || len(series.Points) != 5 {
		t.Fatalf("got %+v, %v", series, err)
	}
	for i, p := range series.Points {
		count := 38 + i
		if want := streamsBuffer(count, 50, 1e-9); p.Value != float64(count) || p.OK != (count <= 40) || *p.Elements[0].Needed != want {
			t.Errorf("at %v: ok is %v and %d cells are needed, want %d", p.Value, p.OK, *p.Elements[0].Needed, want)
		}
	}
	if d.Connections[0].Count != 25 {
		t.Error("the sweep changed the design")
	}
}

func TestSweptValues(t *testing.T) {
	d := designOf(t, diamond)
	for _, c := range []struct {
		r    Range
		unit string
		want []float64
	}{
		{Range{design.KindClass, "cbr", "loss", "1e-9", "1e-6", 4, true}, "", []float64{1e-9, 1e-8, 1e-7, 1e-6}},
		{Range{design.KindClass, "cbr", "delay", "1 ms", "2 ms", 4, false}, "s", []float64{1e-3, 1.333333e-3, 1.666667e-3, 2e-3}},
		{Range{design.KindLink, "ab", "length", "0", "3 km", 3, false}, "km", []float64{0, 1.5, 3}},
		{Range{design.KindLink, "ab", "rate", "155 Mb/s", "OC-12", 2, false}, "cells/s", []float64{155e6 / 424, 599.04e6 / 424}},
	} {
		series, err := Sweep(t.Context(), d, c.r, Options{})
		if err != nil {
			t.Fatal(err)
		}
		var got []float64
		for _, p := range series.Points {
			got = append(got, p.Value)
		}
		if diff := cmp.Diff(c.want, got); diff != "" || series.Unit != c.unit {
			t.Errorf("%+v: unit %q\n%s", c.r, series.Unit, diff)
		}
	}
}

func TestRangesThatMakeNoSense(t *testing.T) {
	d := designOf(t, loneVP)
	for want, r := range map[string]Range{
		`did you mean "buffer"?`: {design.KindVP, "a", "bufer", "1", "9", 3, false},
		`no vp is named "b"`:     {design.KindVP, "b", "buffer", "1", "9", 3, false},
		`is no number`:           {design.KindVP, "a", "discard", "1", "9", 3, false},
		`is empty`:               {design.KindVP, "a", "buffer", "9", "1", 3, false},
		`from 2 to 10000 steps`:  {design.KindVP, "a", "buffer", "1", "9", 1, false},
		`has no unit`:            {design.KindVP, "a", "rate", "1", "9", 3, false},
		`out of range`:           {design.KindClass, "cbr", "loss", "1e-9", "2", 3, false},
		`start above 0`:          {design.KindClass, "cbr", "tagged", "0", "0.5", 3, true},
	} {
		if _, err := Sweep(t.Context(), d, r, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", r, err, want)
		}
	}
}
