package source_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"

	"beamtop/source"
	"beamtop/source/catalog"
)

// Every source is read in the same way: call Next until it returns io.EOF.
func Example() {
	opened, err := catalog.Open("npy/testdata/example.npy")
	if err != nil {
		log.Fatal(err)
	}
	defer opened.Close()
	options := &source.Options{Snapshots: 24, Training: 16}
	for {
		dwell, err := opened.Next(context.Background(), options)
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			panic(err)
		}
		fmt.Println(dwell.TrainingSet().Len(), "train and", dwell.HeldOut().Len(), "are held out")
	}
	fmt.Println(opened.Status().Detail)
	// Output:
	// 16 train and 8 are held out
	// 16 train and 8 are held out
	// taking the axes as 64 snapshots by 4 channels (--axes can say otherwise); 16 snapshots left out at the end, short of a dwell of 24
}
