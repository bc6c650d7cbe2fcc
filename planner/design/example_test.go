package design_test

import (
	"fmt"
	"log"

	"example.com/atmplan/planner/design"
)

func ExampleDiff() {
	before, err := design.Parse("voice.yaml", []byte(`
classes:
  - {name: voice, type: cbr, rate: 64 kbps, aal: 1}
`))
	if err != nil {
		log.Fatal(err)
	}
	after := before.Clone()
	voice, err := after.Item(design.KindClass, "voice")
	if err != nil {
		log.Fatal(err)
	}
	if err := voice.Set("rate", "e1"); err != nil {
		log.Fatal(err)
	}
	for _, c := range design.Diff(before, after) {
		fmt.Printf("%s %s: %s from %s to %s\n", c.Kind, c.Name, c.Field, c.From, c.To)
	}
	fmt.Println(after.Classes[0].CellRate(), "cells/s")
	// Output:
	// class voice: rate from 64 kb/s to E1
	// 5447 cells/s
}
