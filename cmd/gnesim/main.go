// Command gnesim simulates distributed generalized Nash equilibrium seeking.
package main

import "github.com/gnesim/gnesim/cmd/gnesim/cli"

func main() { cli.Main() }
