package mixed_test

import (
	"fmt"
	"log"

	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/mixed"
)

// Size one buffer for CBR at a loss of 1e-9 and packets at 1e-6.
func Example() {
	queue, err := mixed.New(solvers.Multiplexer{
		Periodic: []solvers.Periodic{{Count: 100, Length: 1, Period: 400}},
		Packets:  []solvers.Packets{{Rate: 0.01, Length: 32}},
	})
	if err != nil {
		log.Fatal(err)
	}
	buffer, err := solvers.SmallestBuffer(func(buffer int) (float64, error) {
		losses, err := queue.Loss(buffer)
		if err != nil {
			return 0, err
		}
		return max(losses[0].Untagged/1e-9, losses[1].Untagged/1e-6), nil
	}, 1, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(queue.Model(), buffer)
	// Output: mixed 351
}
