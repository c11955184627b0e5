package health

import (
	"math"
	"math/bits"
	"testing"

	"beamtop/radar"
)

func TestMisreadSamplesNameTheirDatatype(t *testing.T) {
	for _, c := range []struct {
		datatype, words string
		counts          float64 // of the noise, rms
		bits            int
		read            func(stored int) int
	}{
		{"ci16_le", "", 100, 16, func(v int) int { return v }},
		{"ci16_le", "", 0.3, 16, func(v int) int { return v }},
		{"ci8", "", 2, 8, func(v int) int { return v }},
		{"ci16_le", "byte order; set input.datatype=ci16_be", 100, 16, func(v int) int { return int(int16(bits.ReverseBytes16(uint16(v)))) }},
		{"ci16_le", "byte order; set input.datatype=ci16_be", 3, 16, func(v int) int { return int(int16(bits.ReverseBytes16(uint16(v)))) }},
		{"ci8", "signedness; set input.datatype=cu8", 2, 8, func(v int) int { return int(int8(v + 128)) }},
		{"cu8", "signedness; set input.datatype=ci8", 2, 8, func(v int) int { return int(uint8(v)) - 128 }},
	} {
		eachRig(t, []int{4}, func(t *testing.T, r *rig) {
			r.hear(r.noise(0.8), 10, 25)
			half, want := math.Ldexp(1, c.bits-1), ""
			if c.words != "" {
				want = "wrong-format"
			}
			read := func(v float64) float64 { return float64(c.read(int(math.Round(c.counts*v)))) / half }
			expect(t, r.run(func(e *Evidence) {
				e.Input.Datatype, e.Raw.FullScale = c.datatype, 1-1/half
				for k, z := range e.Raw.Data {
					e.Raw.Data[k] = complex(read(real(z)), read(imag(z)))
				}
			}), want, c.words)
		})
	}
}

func TestSignedIntegersSavedAsUnsigned(t *testing.T) {
	r := newRig(radar.Line(4, 0.5), 1)
	expect(t, r.run(func(e *Evidence) {
		for k, z := range e.Raw.Data {
			e.Raw.Data[k] = complex(float64(uint16(int(90*real(z)))), float64(uint16(int(90*imag(z)))))
		}
	}), "wrong-format", "input.signed_bits=16")
}

func TestPairsReadAsRealChannels(t *testing.T) {
	pairs, r := newRig(radar.Line(3, 0.5), 1), newRig(radar.Line(6, 0.5), 1)
	pairs.hear(pairs.noise(0.8), 10, 25)
	for i, x := range pairs.channels {
		for k, z := range x {
			r.channels[2*i][k], r.channels[2*i+1][k] = complex(float64(float32(real(z))), 0), complex(float64(float32(imag(z))), 0)
		}
	}
	expect(t, r.run(func(e *Evidence) { e.Input.Datatype = "rf32_le" }), "wrong-format", "input.datatype=cf32_le")
}
