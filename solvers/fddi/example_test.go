package fddi_test

import (
	"fmt"
	"log"

	"example.com/atmplan/solvers/fddi"
)

func ExampleRing_Queue() {
	ring := fddi.Ring{
		Stations: 100, Length: 48e3, BitRate: fddi.DefaultBitRate, TTRT: fddi.DefaultTTRT,
		Sync: fddi.Traffic{Rate: 300, Bits: 800}, Async: fddi.Traffic{Rate: 600, Bits: 800}, Allocation: 5,
	}
	for _, kind := range []fddi.Kind{fddi.Sync, fddi.Async} {
		queue, err := ring.Queue(kind)
		if err != nil {
			log.Fatal(err)
		}
		buffer, err := queue.Buffer(1e-5)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v: %d frames, mean wait %.2f ms\n", kind, buffer, queue.MeanWait()*1e3)
	}

	ring.Allocation = 10
	fmt.Println(ring.Validate())
	// Output:
	// synchronous: 5 frames, mean wait 0.44 ms
	// asynchronous: 6 frames, mean wait 0.44 ms
	// the ring breaks a rule of FDDI: the allocations, the latency, one longest frame and the token take 8.249 ms, which is more than the TTRT of 8 ms; raise the TTRT to at least 8.25 ms, or lower the allocation to 9
}
