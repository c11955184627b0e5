// Beamtop is a terminal console for adaptive arrays and moving-target filters.
package main

import (
	"os"

	"beamtop/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:], os.Stdout, os.Stderr)) }
