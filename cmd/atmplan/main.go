// Atmplan sizes the buffers of ATM and FDDI networks. Run "atmplan help" for
// its commands.
package main

import (
	"os"

	"example.com/atmplan/cmd/internal/cli"
)

func main() {
	os.Exit(cli.Main())
}
