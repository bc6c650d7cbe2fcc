package sim_test

import (
	"context"
	"fmt"
	"log"

	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/sim"
)

// Forty CBR streams, each a fiftieth of the rate, need 17 cells for a loss of 1e-9.
func ExampleRare() {
	calls := solvers.Multiplexer{Periodic: []solvers.Periodic{{Count: 40, Period: 50, Length: 1}}}
	for _, buffer := range []int{16, 17} {
		losses, err := sim.Rare(context.Background(), calls, buffer, sim.Budget{Seed: 1, Events: 3e6})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("a buffer of %d holds: %v\n", buffer, losses[0].Untagged.High <= 1e-9)
	}
	// Output:
	// a buffer of 16 holds: false
	// a buffer of 17 holds: true
}
