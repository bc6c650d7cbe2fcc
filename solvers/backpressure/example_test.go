package backpressure_test

import (
	"fmt"
	"log"

	"example.com/atmplan/solvers/backpressure"
)

func ExampleSwitch_Buffer() {
	fabric := backpressure.Switch{Load: 0.7, Speedup: 2, OutputBuffer: 4}
	buffer, err := fabric.Buffer(1e-9)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(buffer, "cells")

	fabric.Load = 0.8
	_, err = fabric.Buffer(1e-9)
	fmt.Println(err)
	// Output:
	// 79 cells
	// the switch is overloaded: load 0.8 is past the throughput limit of 0.7710 at speed-up 2 and output buffer 4; lower the load, or raise the output buffer to at least 6
}

func ExampleBestSplit() {
	split, err := backpressure.BestSplit(0.7, 2, 1e-9)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d cells at each input and %d at each output\n", split.Input, split.Output)
	// Output: 15 cells at each input and 23 at each output
}
