package health

import (
	"math"
	"math/cmplx"
	"testing"

	"beamtop/internal/cmat"
)

// onset is the dwell in which a fault starts, and start a sample a little way into it.
const onset, start = 3, onset*dwellLength + 150

func TestHealthyArraysRaiseNoFault(t *testing.T) {
	for name, scene := range map[string]func(r *rig){
		"noise":  func(*rig) {},
		"tones":  func(r *rig) { r.hear(tone(0.11), 10, 25); r.hear(tone(-0.3), 8, -40) },
		"narrow": func(r *rig) { r.hear(r.noise(0.05), 30, -20); r.hear(r.noise(0.8), 3, 50) },
		"burst": func(r *rig) {
			signal := r.noise(0.6)
			clear(signal[700:2300])
			r.hear(signal, 50, 35)
		},
		"echo": func(r *rig) {
			signal := r.noise(0.8)
			r.hear(signal, 20, 30)
			r.hear(delayed(signal, 12*r.rng.Float64()), cmplx.Rect(14, 7*r.rng.Float64()), -45)
		},
	} {
		t.Run(name, func(t *testing.T) {
			eachRig(t, []int{2, 5, 8}, func(t *testing.T, r *rig) {
				scene(r)
				expect(t, r.run(), "", "")
			})
		})
	}
}

func TestFaultsOfOneChannel(t *testing.T) {
	const from = onset * dwellLength
	for _, c := range []struct {
		want, words string
		spoil       func(r *rig, x []complex128)
	}{
		{"dead-channel:2", "never changes", func(_ *rig, x []complex128) { clear(x) }},
		{"dead-channel:2", "dB under", func(_ *rig, x []complex128) { cmat.Scale(x, 0.05) }},
		{"dead-channel:2", "dB under", func(r *rig, x []complex128) { copy(x, r.noise(1)) }},
		{"dead-channel:2", "does not hear", func(r *rig, x []complex128) { copy(x, r.noise(1)); cmat.Scale(x, 20) }},
		{"duplicate-channel:2", "copy of channel 0", func(r *rig, x []complex128) { copy(x, r.channels[0][from:]) }},
		{"clipping:2", "lower the gain", func(_ *rig, x []complex128) {
			for k, z := range x {
				x[k] = complex(max(-25, min(real(z), 25)), max(-25, min(imag(z), 25)))
			}
		}},
	} {
		eachRig(t, []int{5, 8}, func(t *testing.T, r *rig) {
			r.hear(r.noise(1), 20, 25)
			if r.rng.IntN(2) == 0 {
				r.hear(tone(0.2), 14, -50)
			}
			c.spoil(r, r.channels[2][from:])
			dwells := r.run()
			expect(t, dwells[:onset], "", "")
			expect(t, dwells[onset:], c.want, c.words)
		})
	}
}

func TestAFadeIsNotADeadChannel(t *testing.T) {
	eachRig(t, []int{5, 8, 10}, func(t *testing.T, r *rig) {
		signal := r.noise(0.5)
		r.hear(signal, 20, -20)
		r.hear(signal, -19.5*r.steer(-20)[1]/r.steer(35)[1], 35)
		expect(t, r.run(), "", "")
	})
}

func TestLostSyncIsNamed(t *testing.T) {
	for name, signal := range map[string]func(r *rig) []complex128{
		"wide": func(r *rig) []complex128 { return r.noise(1) }, "narrow": func(r *rig) []complex128 { return r.noise(0.2) },
	} {
		t.Run(name, func(t *testing.T) {
			eachRig(t, []int{4, 8}, func(t *testing.T, r *rig) {
				r.hear(signal(r), 20, 25)
				for i, x := range r.channels {
					copy(x[onset*dwellLength:], delayed(x, float64(37*i))[onset*dwellLength:])
				}
				dwells := r.run()
				expect(t, dwells[:onset], "", "")
				expect(t, dwells[onset:], "unsynced", "restart")
			})
		})
	}
}

func TestAnEmitterThatStopsUnderAGCIsNotLostSync(t *testing.T) {
	for _, band := range []float64{1, 0.3} {
		eachRig(t, []int{2, 5}, func(t *testing.T, r *rig) {
			signal := r.noise(band)
			clear(signal[start:])
			for i := range r.channels {
				r.channels[i] = r.noise(band)
			}
			r.hear(signal, 20, 25)
			expect(t, r.run(func(e *Evidence) { cmat.Scale(e.Raw.Data, cmat.Real(100/math.Sqrt(cmat.Energy(e.Raw.Data)))) }), "", "")
		})
	}
}

func TestAnOffsetIsNamedAndASlowSignalIsNot(t *testing.T) {
	for cycles, want := range map[float64]string{0: "dc-offset", 0.002: ""} {
		eachRig(t, []int{2, 5}, func(t *testing.T, r *rig) {
			r.hear(r.noise(1), 2, 35)
			r.hear(tone(cycles), 3, 0)
			expect(t, r.run(), want, "")
		})
	}
}
