package mat_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"beamtop/source"
	"beamtop/source/mat"
)

// Variable chooses among the arrays of a file.
func ExampleOpen() {
	file, err := os.Open("testdata/example.mat")
	if err != nil {
		log.Fatal(err)
	}
	samples, err := mat.Open(file)
	if err != nil {
		log.Fatal(err)
	}
	defer samples.Close()
	dwell, err := samples.Next(context.Background(), &source.Options{Variable: "x"})
	if err != nil {
		panic(err)
	}
	fmt.Println(dwell.Len(), "snapshots, from", dwell.At(0))
	// Output: 8 snapshots, from [(0+1i) (1+1i)]
}
