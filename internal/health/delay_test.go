package health

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"beamtop/internal/cmat"
	"beamtop/internal/testkit"
	"beamtop/radar"
)

func TestDelaysAreGivenAsTheirSetting(t *testing.T) {
	testkit.Slow(t)
	for _, c := range []struct {
		band, lag float64
		words     string
	}{
		{0.8, 1, "channel 2 is 1 sample late; set input.delays=0,0,1,1,0"},
		{0.8, 0.5, "input.delays=0,0,0.5,0.5,0"},
		{1, -2.25, "2.25 samples early; set input.delays=2.25,2.25,0,0,2.25"},
		{0.6, 130, "input.delays=0,0,130,130,0"},
		{0.15, 40, "input.delays=0,0,40,40,0"},
	} {
		for _, from := range []int{0, start} {
			t.Run(fmt.Sprint(c.lag, " from ", from), func(t *testing.T) {
				eachRig(t, []int{5}, func(t *testing.T, r *rig) {
					r.hear(r.noise(c.band), 20, 25)
					for _, x := range r.channels[2:4] {
						copy(x[from:], delayed(x, c.lag)[from:])
					}
					dwells, first := r.run(), from/dwellLength
					expect(t, dwells[:first], "", "")
					expect(t, dwells[first+2:], "channel-delay:2 channel-delay:3", c.words)
				})
			})
		}
	}
}

func TestALateChannelAmongEmittersIsNotDead(t *testing.T) {
	eachRig(t, []int{5, 8}, func(t *testing.T, r *rig) {
		r.hear(r.noise(1), 20, 25)
		r.hear(r.noise(0.4), 16, -40)
		r.channels[1] = delayed(r.channels[1], 7)
		expect(t, r.run(), "channel-delay:1", "7 samples late")
	})
}

func TestChannelsThatSlipOutOfReachAreNamed(t *testing.T) {
	eachRig(t, []int{5}, func(t *testing.T, r *rig) {
		r.hear(r.noise(1), 20, 25)
		other := newRig(r.manifold.Array(), 99)
		other.hear(other.noise(1), 20, 25)
		copy(r.channels[3:], other.channels[3:])
		expect(t, r.run(), "channel-delay:3 channel-delay:4", "unknown lag")
	})
}

func TestEmittersThatPartOddAndEvenChannelsAreNoSlip(t *testing.T) {
	for _, band := range []float64{1, 0.08} {
		r := newRig(radar.Line(6, 0.5), 1)
		for _, side := range []float64{1, -1} {
			signal := r.noise(band)
			for k, z := range tone(side / 8) {
				signal[k] *= z
			}
			r.hear(signal, 20, 30*side)
		}
		expect(t, r.run(), "", "")
	}
}

func TestTravelTimeIsNoDelay(t *testing.T) {
	const perWavelength = 1.5 // samples
	for _, rate := range []float64{0, 1500} {
		r := newRig(radar.Line(6, 0.5), 2)
		signal := r.noise(0.5)
		for i, p := range r.manifold.Array() {
			lead := (r.manifold.Array()[0].Y - p.Y) * math.Sin(math.Pi/3)
			cmat.Axpy(r.channels[i], cmplx.Rect(20, 2*math.Pi*lead), delayed(signal, -lead*perWavelength))
		}
		expect(t, r.run(func(e *Evidence) { e.SampleRate, e.Carrier = rate, rate/perWavelength }), "", "")
	}
}

func TestRemediesBuildOnTheSettingsInUse(t *testing.T) {
	r := newRig(radar.Line(4, 0.5), 3)
	r.hear(r.noise(0.8), 20, 25)
	r.channels[1] = delayed(r.channels[1], 2)
	expect(t, r.run(func(e *Evidence) { e.Input.Delays = []float64{0, 1, 0, 5} }), "channel-delay:1", "input.delays=0,3,0,5")
}

func TestMirroredChannelsAreNamed(t *testing.T) {
	eachRig(t, []int{4, 5}, func(t *testing.T, r *rig) {
		if r.rng.IntN(2) == 0 {
			r.hear(tone(0.03), 18, 25)
		} else {
			r.hear(r.noise(0.7), 18, 25)
		}
		for k := range streamLength {
			r.channels[1][k], r.channels[3][k] = cmplx.Conj(r.channels[1][k]), cmplx.Conj(r.channels[3][k])
		}
		expect(t, r.run(), "no-plane-wave", "input.conjugate_channels=1,3")
		expect(t, r.run(func(e *Evidence) { e.Input.ConjugateChannels = []int{1, 3} }), "no-plane-wave", "input.conjugate_channels=none")
	})
}
