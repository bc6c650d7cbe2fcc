package planner_test

import (
	"context"
	"fmt"
	"log"

	"example.com/atmplan/planner"
	"example.com/atmplan/planner/design"
)

func ExampleMake() {
	d, err := design.Parse("trunk.yaml", []byte(`
classes:
  - {name: calls, type: cbr, rate: 1000 cells/s, loss: 1e-9}
vps:
  - {name: free, rate: 50000 cells/s}
  - {name: built, rate: 50000 cells/s, buffer: 12}
connections:
  - {name: a, class: calls, count: 40, route: [free]}
  - {name: b, class: calls, count: 40, route: [built]}
`))
	if err != nil {
		log.Fatal(err)
	}
	plan, err := planner.Make(context.Background(), d, planner.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range plan.Elements {
		fmt.Printf("%s %s is %s: it has %d cells and needs %d\n", e.Kind, e.Name, e.Status, *e.Buffer, *e.Needed)
	}
	// Output:
	// vp built is undersized: it has 12 cells and needs 17
	// vp free is ok: it has 17 cells and needs 17
}

func ExampleAdmit() {
	d := &design.Design{
		Classes:     []design.Class{{Name: "calls", Type: design.CBR, Rate: design.Cells(1000), Loss: 1e-9}},
		VPs:         []design.VP{{Name: "trunk", Rate: design.Cells(50_000), Buffer: 17}},
		Connections: []design.Connection{{Name: "phones", Class: "calls", Count: 25, Route: []string{"trunk"}}},
	}
	request := planner.Request{Connection: design.Connection{Class: "calls", Count: 20, Route: []string{"trunk"}}}
	admission, err := planner.Admit(context.Background(), d, request, planner.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("admitted: %v; there is room for %d\n", admission.Admitted, admission.MaxCount)
	for _, remedy := range admission.Remedies {
		if change := remedy.Changes[0]; remedy.By == planner.ByBuffer {
			fmt.Printf("it would fit with a buffer of %s at %s %s\n", change.To, change.Kind, change.Name)
		}
	}
	// Output:
	// admitted: false; there is room for 15
	// it would fit with a buffer of 20 at vp trunk
}
