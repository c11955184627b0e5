package catalog

import (
	"context"
	"errors"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/filetest"
	"beamtop/source/sigmf"
	"beamtop/source/stream"
)

func TestNilOptionsWorkAndNegativeOnesAreRefused(t *testing.T) {
	x := radar.Snapshots{N: 2, Data: make([]complex128, 64)}
	for _, name := range []string{
		"", testkit.WriteNPY(t, []int{32, 2}, x.Data), testkit.WriteFile(t, "x.iqf", filetest.KrakenFrame(0, x, nil)),
		testkit.WriteFile(t, "x.wav", filetest.Little.WAV(1, 4, 16, make([]int16, 128))),
		testkit.WriteFile(t, "x.mat", filetest.Little.Level4("x", 32, 2, make([]float64, 64), make([]float64, 64))),
		"../sigmf/testdata/example.sigmf-meta",
	} {
		opened := testkit.Must(Open(name))
		defer func() { _ = opened.Close() }()
		if seeker, ok := opened.Source.(source.Seeker); ok {
			testkit.Must(0, seeker.SeekDwell(0, nil))
		}
		if d := testkit.Must(opened.Next(t.Context(), nil)); d.N < 2 || d.Training != d.Len()/2 {
			t.Errorf("%q gives %d snapshots of %d, and trains on %d", name, d.Len(), d.N, d.Training)
		}
		for _, o := range []source.Options{{Snapshots: -1}, {Pulses: -1}, {Cells: []int{-1}}, {Range: source.RangeOptions{Fold: -1}}} {
			_, err := opened.Next(t.Context(), &o)
			testkit.WantError(t, err, "negative")
		}
	}
}

func TestTheGeneratorNeedsNoManifold(t *testing.T) {
	for domain, n := range map[radar.Domain]int{radar.Space: 3, radar.Time: 5, radar.SpaceTime: 15} {
		if d := testkit.Must(testkit.Must(Open("")).Next(t.Context(), &source.Options{Domain: domain, ChannelCount: 3, Pulses: 5})); d.N != n {
			t.Errorf("%s has %d values, want %d", domain, d.N, n)
		}
	}
}

func TestWhatIsMissingIsNamed(t *testing.T) {
	_, err := stream.Read(nil).Next(t.Context(), nil)
	testkit.WantError(t, err, "no input")
	_, err = new(sigmf.Source).Next(t.Context(), nil)
	testkit.WantError(t, err, "not open")
	for _, scheme := range []string{"tcp", "udp", "zmq", "kraken"} {
		name := scheme + "://" + freeAddress(map[bool]string{true: "udp", false: "tcp"}[scheme == "udp"])
		if scheme != "kraken" {
			_, err = testkit.Must(Open(name)).Next(t.Context(), nil)
			testkit.WantError(t, err, "how many channels")
		}
		for _, emission := range []*source.Emission{nil, {}} {
			testkit.WantError(t, Emit(t.Context(), name, emission), "no Dwell")
		}
		ctx, stop := context.WithCancel(t.Context())
		stop()
		one := func(int) (*radar.Dwell, error) {
			return &radar.Dwell{Snapshots: radar.Snapshots{N: 2, Data: make([]complex128, 2)}}, nil
		}
		if err := Emit(ctx, name, &source.Emission{Dwell: one, Rate: 1}); errors.As(err, new(*source.MismatchError)) {
			t.Errorf("%s with no Ready: %v", name, err)
		}
	}
}
