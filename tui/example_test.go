package tui_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"strings"

	"beamtop/presets"
	"beamtop/source/catalog"
	"beamtop/tui"
)

// This shows what "beamtop dwells.npy --preset kraken" shows.
func ExampleShow() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	settings, err := presets.Stack{}.WithPreset("kraken")
	if err != nil {
		log.Print(err)
		return
	}
	opened, err := catalog.Open("dwells.npy")
	if err != nil {
		log.Print(err)
		return
	}
	defer opened.Close()
	if _, err := tui.Show(ctx, opened, settings, tui.Config{}); err != nil {
		log.Print(err)
	}
}

// Any reader and writer can be the terminal. Here the keys put the target
// into the default scene's training data, hold the dwell, and quit.
func ExampleShow_terminal() {
	terminal := &tui.Terminal{
		ReadWriter: struct {
			io.Reader
			io.Writer
		}{strings.NewReader("chq"), io.Discard},
		Size: tui.Size{Width: 80, Height: 24},
	}
	config := tui.Config{Terminal: terminal, Audit: func(what string) { fmt.Println(what) }}
	if _, err := tui.Show(context.Background(), nil, presets.Stack{}, config); err != nil {
		log.Print(err)
	}
	// Output:
	// set scene.contamination=1
	// hold
}
