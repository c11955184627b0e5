package cube

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"beamtop/radar"
	"beamtop/source"
)

// ranging turns the samples along a box's cell axis into range cells, which take the first of their places.
type ranging struct {
	*radar.RangeProcessor
	samples, stride int
	conjugate       bool
}

func newRanging(box layout, fileRate float64, o source.RangeOptions) (*ranging, error) {
	r := &ranging{samples: box.size(source.Cell), stride: box.stride(source.Cell), conjugate: o.Conjugate}
	var err error
	if o.Processing == source.FFT {
		if r.RangeProcessor, err = radar.NewRangeFFT(r.samples, cmp.Or(o.Window, radar.RangeHann)); err != nil {
			return nil, source.Mismatch("%v; check input.axes, input.fold and range.window", err)
		}
		return r, nil
	}
	rate := cmp.Or(o.SampleRate, fileRate)
	switch {
	case o.ChirpLength == 0 || o.ChirpRate == 0 && o.ChirpBandwidth == 0:
		return nil, source.Mismatch("range.processing = chirp needs range.chirp_length, and range.chirp_rate or range.chirp_bandwidth")
	case o.ChirpRate != 0 && o.ChirpBandwidth != 0:
		return nil, source.Mismatch("range.chirp_rate and range.chirp_bandwidth both give the sweep; leave one unset")
	case rate == 0:
		return nil, source.Mismatch("range.processing = chirp needs the sample rate, which the file does not state; give input.sample_rate")
	}
	chirp := radar.Chirp{Rate: cmp.Or(o.ChirpRate, o.ChirpBandwidth/o.ChirpLength), Length: o.ChirpLength}
	if r.RangeProcessor, err = radar.NewMatchedFilter(r.samples, chirp, rate, o.Window); err != nil {
		return nil, source.Mismatch("%v; check range.chirp_length, the sweep and input.sample_rate", err)
	}
	return r, nil
}

func (r *ranging) apply(box []complex128) {
	r.mirror(box)
	for slab := range slices.Chunk(box, r.samples*r.stride) {
		for first := range r.stride {
			r.Apply(slab[first:], r.stride)
		}
	}
	r.mirror(box)
}

func (r *ranging) mirror(box []complex128) {
	for i := 0; r.conjugate && i < len(box); i++ {
		box[i] = cmplx.Conj(box[i])
	}
}

// restoreSigns undoes the saving of signed integers of some bits as unsigned ones.
func restoreSigns(values []complex128, bits int) error {
	turn := math.Ldexp(1, bits)
	for i, z := range values {
		parts := [2]float64{real(z), imag(z)}
		for k, x := range parts {
			if x >= turn || x < -turn/2 || x-math.Floor(x) > 0 {
				return source.Mismatch("input.signed_bits is %d, but the file holds %g, which is no integer of that width; correct it or leave it unset", bits, x)
			}
			if x >= turn/2 {
				parts[k] -= turn
			}
		}
		values[i] = complex(parts[0], parts[1])
	}
	return nil
}
