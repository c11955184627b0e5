package tui

import (
	"bytes"
	"io"
	"math"
	"os"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/source/catalog"
)

func TestShowRefusesABadConfig(t *testing.T) {
	file := testkit.Must(os.Open(testkit.WriteFile(t, "screen", nil)))
	defer func() { _ = file.Close() }()
	for words, config := range map[string]Config{
		"not a terminal": {Screen: file}, "choose Box": {Glyphs: "round"}, "FPS must": {FPS: math.NaN()},
		"needs a ReadWriter": {Terminal: &Terminal{}}, "and a Size": {Terminal: &Terminal{ReadWriter: new(bytes.Buffer)}},
	} {
		_, err := Show(t.Context(), nil, presets.Stack{}, config)
		testkit.WantError(t, err, words)
	}
}

func TestShowReturnsWhyTheSourceDidNotStart(t *testing.T) {
	opened := testkit.Must(catalog.Open(testkit.WriteNPY(t, []int{50, 4}, make([]complex128, 200))))
	defer opened.Close()
	keys, keyboard := io.Pipe()
	defer func() { _ = keyboard.Close() }()
	terminal := &Terminal{Size: Size{80, 24}, ReadWriter: struct {
		io.Reader
		io.Writer
	}{keys, io.Discard}}
	settings := testkit.Must(presets.Stack{}.With(presets.FlagLayer, "array.elements", "5"))
	_, err := Show(t.Context(), opened, settings, Config{Terminal: terminal})
	testkit.WantError(t, err, "the array has 5 elements")
}
