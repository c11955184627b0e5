package catalog_test

import (
	"context"
	"fmt"
	"log"

	"beamtop/source/catalog"
)

// The empty name is the generator, and nil options leave every choice to the source.
func ExampleOpen() {
	for _, name := range []string{"", "../npy/testdata/example.npy"} {
		opened, err := catalog.Open(name)
		if err != nil {
			log.Fatal(err)
		}
		dwell, err := opened.Next(context.Background(), nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(dwell.Len(), "snapshots of", dwell.N, "channels")
		opened.Close()
	}
	// Output:
	// 64 snapshots of 16 channels
	// 64 snapshots of 4 channels
}
