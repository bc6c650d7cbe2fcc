package periodic_test

import (
	"fmt"
	"log"

	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/periodic"
)

// Forty CBR sources fill 80% of a VP.
func Example() {
	queue, err := periodic.New([]solvers.Periodic{{Count: 40, Length: 1, Period: 50}})
	if err != nil {
		log.Fatal(err)
	}
	losses, err := queue.Loss(17)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2g\n", losses[0])
	// Output: 8e-10
}
