// Command command is the whole of gnesim with one more solver, inertial-network.
package main

import (
	"log"

	"github.com/gnesim/gnesim/cmd/gnesim/cli"
	"github.com/gnesim/gnesim/solvers"
)

func main() {
	if err := solvers.Register(inertialNetwork); err != nil {
		log.Fatal(err)
	}
	cli.Main()
}
