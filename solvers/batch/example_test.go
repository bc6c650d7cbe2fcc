package batch_test

import (
	"fmt"
	"log"

	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/batch"
)

// Packets of 20 cells meet a buffer of 10, so even at load 0.1 half of each is lost.
func ExampleQueue_Loss() {
	queue, err := batch.New([]solvers.Packets{{Rate: 0.005, Length: 20}}, batch.Fixed)
	if err != nil {
		log.Fatal(err)
	}
	losses, err := queue.Loss(10)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", losses[0])
	// Output: 0.513
}

func ExampleFit() {
	flow, err := batch.Fit(solvers.OnOff{Count: 4, Peak: 1, MeanOn: 20, MeanOff: 380})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("a batch of %d cells every %.0f slots\n", flow.Length, 1/flow.Rate)
	// Output: a batch of 23 cells every 117 slots
}
