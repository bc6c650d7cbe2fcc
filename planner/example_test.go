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
