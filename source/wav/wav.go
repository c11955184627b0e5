// Package wav reads multi-channel WAV files (RIFF, RIFX and RF64), taking their channels as I/Q pairs.
package wav

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"beamtop/internal/text"
	"beamtop/source"
	"beamtop/source/internal/cube"
)

// Detect reports whether a file that starts with lead is a WAV file.
func Detect(lead []byte) bool {
	return len(lead) >= riffBytes && string(lead[8:12]) == "WAVE" &&
		slices.Contains([]string{"RIFF", "RIFX", "RF64", "BW64"}, string(lead[:4]))
}

// Open streams the dwells of a WAV file. On success the source owns the file.
func Open(file *os.File) (source.Source, error) { return cube.Open(file, parse) }

func parse(file io.ReaderAt, size int64) (cube.Array, error) {
	h, err := readHeader(file, size)
	switch {
	case err != nil:
		return cube.Array{}, err
	case h.channels%2 != 0:
		return cube.Array{}, fmt.Errorf("it has %s, an odd number, which cannot be I/Q pairs; save it as I0, Q0, I1, Q1 and so on",
			text.Count(h.channels, "WAV channel"))
	case h.channels == 2:
		return cube.Array{}, errors.New("its 2 WAV channels are one I/Q pair, and a filter needs two pairs or more; " +
			"merge the receivers' files into one")
	}
	h.format.Complex = true
	array, err := cube.Interleaved(file, h.start, h.size, h.format, h.channels/2)
	if err != nil {
		return array, err
	}
	array.SampleRate = float64(h.rate)
	if array.FullScale > 0 { // the bits in use are the high ones
		array.FullScale = 1 - math.Ldexp(1, 1-h.bits)
	}
	array.Note = strings.Trim(h.note+"; "+array.Note, "; ")
	return array, nil
}
