package health

import (
	"math"
	"math/cmplx"
	"testing"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

func TestFilteredNoiseIsWorthFewerSamples(t *testing.T) {
	r := newRig(radar.Line(2, 0.5), 1)
	for _, band := range []float64{1, 0.5, 0.1} {
		if got := independentSamples(r.noise(band)) / streamLength; math.Abs(got/band-1) > 0.25 {
			t.Errorf("a band of %g is worth %g of its samples", band, got)
		}
	}
}

func TestShortDwellsOfFilteredNoiseRaiseNoFault(t *testing.T) {
	eachRig(t, []int{5, 16}, func(t *testing.T, r *rig) {
		for i := range r.channels {
			noise := r.noise(0.1)
			for dwell := range streamLength / dwellLength {
				copy(r.channels[i][dwell*dwellLength:], noise[64*dwell:][:64])
			}
		}
		expect(t, r.run(func(e *Evidence) { e.Raw.Snapshots, e.Dwell.Training = e.Raw.Slice(0, 64), 32 }), "", "")
	})
}

func TestAFadeOfThreeWavesIsNotADeadChannel(t *testing.T) {
	eachRig(t, []int{8}, func(t *testing.T, r *rig) {
		signal := r.noise(0.5)
		r.hear(signal, 20, -20)
		r.hear(signal, -10*r.steer(-20)[3]/r.steer(35)[3], 35)
		r.hear(signal, -9*r.steer(-20)[3]/r.steer(-60)[3], -60)
		expect(t, r.run(), "", "as in a fade")
	})
}

func TestAChannelThatLosesOneEmitterMoreThanAnotherIsNotDead(t *testing.T) {
	eachRig(t, []int{8}, func(t *testing.T, r *rig) {
		first, second := r.noise(0.5), r.noise(0.5)
		r.hear(first, 40, -20)
		r.hear(second, 14, 30)
		cmat.Axpy(r.channels[3], -40*r.steer(-20)[3]*r.gains[3], first)
		cmat.Axpy(r.channels[3], -9*r.steer(30)[3]*r.gains[3], second)
		expect(t, r.run(), "", "")
	})
}

func TestAShallowFadeInShortDwellsIsNotADeadChannel(t *testing.T) {
	eachRig(t, []int{5}, func(t *testing.T, r *rig) {
		signal := r.noise(1)
		r.hear(signal, 2.8, 20)
		cmat.Axpy(r.channels[2], -2*r.steer(20)[2]*r.gains[2], signal)
		expect(t, r.run(func(e *Evidence) { e.Raw.Snapshots, e.Dwell.Training = e.Raw.Slice(0, 64), 32 }), "", "")
	})
}

func TestALateEchoInAFadeIsNoDelay(t *testing.T) {
	eachRig(t, []int{2}, func(t *testing.T, r *rig) {
		signal := r.noise(0.8)
		r.hear(signal, 20, -20)
		r.hear(signal, -20*r.steer(-20)[1]/r.steer(35)[1], 35)
		r.hear(delayed(signal, 5), 6, 10)
		expect(t, r.run(), "", "")
	})
}

func TestAWeakChannelOfTwo(t *testing.T) {
	for band, want := range map[float64]struct{ summary, words string }{0.3: {"dead-channel:1", "dB under"}, 1: {"", "as in a fade"}} {
		eachRig(t, []int{2}, func(t *testing.T, r *rig) {
			r.hear(r.noise(band), 20, 25)
			cmat.Scale(r.channels[1], 0.1)
			expect(t, r.run(), want.summary, want.words)
		})
	}
}

func TestASecondEmitterOnTwoChannelsIsNotLostSync(t *testing.T) {
	r := newRig(radar.Line(2, 0.5), 1)
	first, second := r.noise(0.2), r.noise(0.2)
	clear(second[:onset*dwellLength])
	cmat.Scale(first[onset*dwellLength:], math.Sqrt2/2)
	r.hear(first, 20, 30)
	r.hear(second, 14, -30)
	expect(t, r.run(), "", "")
}

func TestGroupsThatHearTheSameEmittersAreRelated(t *testing.T) {
	r := newRig(radar.Line(4, 0.5), 1)
	groups := [][]int{{0, 3}, {1, 2}}
	var trial lagTrial
	if !trial.areUnrelated(r.evidence(0).Raw.Snapshots, groups) {
		t.Error("noise is related")
	}
	for _, azimuth := range []float64{-50, 0, 40} {
		r.hear(r.noise(1), 10, azimuth)
	}
	if trial.areUnrelated(r.evidence(0).Raw.Snapshots, groups) {
		t.Error("three emitters are not related")
	}
}

func TestASweepRepeatsAndNoiseDoesNot(t *testing.T) {
	const period = 200
	sweep := make([]complex128, streamLength)
	for k := range sweep {
		sweep[k] = cmplx.Rect(1, 2*math.Pow(float64(k%period), 2)/period)
	}
	if !repeatsAfter(sweep, period) || repeatsAfter(sweep, period/2) || repeatsAfter(newRig(radar.Line(2, 0.5), 1).noise(0.1), period) {
		t.Error("only the sweep repeats, and only after its period")
	}
}

func TestRealSensorsReadAsPairsAreNotMirrored(t *testing.T) {
	r := newRig(radar.Line(2, 0.5), 1)
	// The pitch rises until the two sensors of each pair are a quarter of a wave apart.
	for k := range streamLength {
		cycles := 0.02
		if k >= onset*dwellLength {
			cycles = 0.25
		}
		near, far := 20*math.Cos(2*math.Pi*cycles*float64(k)), 20*math.Cos(2*math.Pi*cycles*float64(k-1))
		r.channels[0][k] += complex(far, near)
		r.channels[1][k] += complex(near, far)
	}
	expect(t, r.run(), "", "")
}
