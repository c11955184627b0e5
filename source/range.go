package source

import (
	"beamtop/internal/setting"
	"beamtop/radar"
)

// Processing is how the samples of a pulse become range cells.
type Processing string

// The kinds of range processing.
const (
	Unprocessed Processing = "none"
	FFT         Processing = "fft"
	Chirp       Processing = "chirp"
)

// Layout is how a TI DCA1000 orders its 16-bit words.
type Layout string

// The layouts.
const (
	// TwoLanes has each receiver's chirp in turn, as I I Q Q for every two samples. TwoLanesSwapped has Q Q I I.
	TwoLanes        Layout = "dca1000-2lane"
	TwoLanesSwapped Layout = "dca1000-2lane-swapped"
	// FourLanes has the I of four receivers and then their Q, for each sample.
	FourLanes Layout = "dca1000-4lane"
)

// RangeOptions says how samples become range cells.
type RangeOptions struct {
	// Fold is how many rows of a two-axis file, or of a link that package stage wraps, make one pulse.
	Fold int
	// SignedBits is the width of signed integers that were saved as if unsigned.
	SignedBits int
	// Layout, if set, says that the samples are a DCA1000's.
	Layout Layout
	// Transmitters is how many take turns, or 0 for one. Options.Pulses counts the pulses of each.
	Transmitters int

	Processing Processing
	Window     radar.RangeWindow
	// ChirpRate, in Hz/s, or ChirpBandwidth, in Hz, gives the sweep. ChirpLength is in seconds.
	ChirpRate, ChirpBandwidth, ChirpLength float64
	// SampleRate overrules the source's.
	SampleRate float64
	// Conjugate means that the caller will conjugate the cells, and wants those of conjugated samples.
	Conjugate bool
}

// Processes reports whether there is any range processing.
func (r RangeOptions) Processes() bool { return r.Processing == FFT || r.Processing == Chirp }

// Key names a setting that changes or rearranges the samples, or is "" if none does.
func (r RangeOptions) Key() string {
	switch {
	case r.Fold > 0:
		return setting.InputFold
	case r.Processes():
		return setting.RangeProcessing
	case r.SignedBits > 0:
		return setting.InputSignedBits
	}
	return ""
}

// NeedOnlySnapshots refuses options that ask more of a source, named as in "a KrakenSDR recording", than plain snapshots.
func (o *Options) NeedOnlySnapshots(name string) error {
	if o == nil {
		return nil
	}
	const remedy = "record it with beamtop record, and fold the recording with input.fold"
	switch key := o.Range.Key(); {
	case o.Domain == radar.SpaceTime:
		return Mismatch("the space-time domain needs pulses and range cells, and %s has none; set domain = space, or %s", name, remedy)
	case key != "":
		return Mismatch("%s does not apply to %s; leave it unset, or %s", key, name, remedy)
	}
	return nil
}
