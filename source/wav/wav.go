// Package wav reads multi-channel WAV files (RIFF, RIFX and RF64), taking their channels as I/Q pairs or as real ones.
package wav

import (
	"fmt"
	"io"
	"math"
	"os"
	"slices"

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
func Open(file *os.File) (source.Source, error) { return cube.Open(file, "WAV", parse) }

// parse reads the header, and returns what makes the array of each pairing.
func parse(file io.ReaderAt, size int64) (func(source.Pairing) (cube.Array, error), error) {
	h, err := readHeader(file, size)
	if err != nil {
		return nil, err
	}
	if _, err := cube.Interleaved(file, h.start, h.size, h.format, h.channels); err != nil {
		return nil, err
	}
	return func(pairing source.Pairing) (cube.Array, error) { return arrayOf(file, h, pairing) }, nil
}

func arrayOf(file io.ReaderAt, h header, pairing source.Pairing) (cube.Array, error) {
	channels, stored, pairs := h.channels, h.format, ""
	switch {
	case pairing == source.Unpaired, channels == 1:
	case channels%2 != 0:
		return cube.Array{}, source.Mismatch("it has %s, an odd number, which cannot be I/Q pairs; save it as I0, Q0, I1, Q1 and so on, "+
			"or give --real if each is a real signal, such as a microphone's", text.Count(channels, "WAV channel"))
	default:
		h.format.Complex, channels = true, channels/2
		if pairing == "" {
			pairs = fmt.Sprintf("taking the %d WAV channels as %s (give --real if each is a real signal)", h.channels, text.Count(channels, "I/Q pair"))
		}
	}
	array, err := cube.Interleaved(file, h.start, h.size, h.format, channels)
	if err != nil {
		return array, err
	}
	array.SampleRate, array.Stored, array.PairedByGuess = float64(h.rate), stored, pairs != ""
	if array.FullScale > 0 { // the bits in use are the high ones
		array.FullScale = 1 - math.Ldexp(1, 1-h.bits)
	}
	array.Note = cube.Notes(h.note, array.Note, pairs)
	return array, nil
}
