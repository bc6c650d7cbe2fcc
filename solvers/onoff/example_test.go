package onoff_test

import (
	"fmt"
	"log"

	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/onoff"
)

// Fifty voice sources share 18,000 cells/s. Here the unit of time is a second.
func ExampleFluid() {
	sources := solvers.OnOff{Count: 50, Peak: 1000, MeanOn: 0.058, MeanOff: 0.058 * 42 / 22}
	queue, err := onoff.NewFluid(sources, 18000)
	if err != nil {
		log.Fatal(err)
	}
	buffer, err := solvers.SmallestBuffer(func(cells int) (float64, error) { return queue.Loss(float64(cells)) }, 1e-6, 0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(buffer, "cells")
	// Output: 5428 cells
}

func ExampleMMDP_Priorities() {
	sources := solvers.OnOff{Count: 50, Peak: 1000, MeanOn: 0.058, MeanOff: 0.058 * 42 / 22, Tagged: 0.2}
	fit, err := onoff.NewMMDP(sources, 18000)
	if err != nil {
		log.Fatal(err)
	}
	loss, err := fit.Priorities(100)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("untagged %.2e, tagged %.2e\n", loss.Untagged, loss.Tagged)
	// Output: untagged 1.46e-05, tagged 8.62e-02
}
