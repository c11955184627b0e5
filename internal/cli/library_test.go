package cli

import (
	"path/filepath"
	"slices"
	"testing"

	"beamtop/adapt"
	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/radar"
)

// The first case is that of the example of presets.Open, whose steps these are.
func TestTheLibraryGetsTheWeightsOfRun(t *testing.T) {
	const file = "../../source/npy/testdata/example.npy"
	recording := filepath.Join(t.TempDir(), "stored")
	succeed(t, "record", file, "--out", recording, "--snapshots", "32", "--channels", "2,0,1", "--look", "-20", "--set", "input.delays=0,1,0,0",
		"--calibration", "0: 0 dB 0 deg; 1: 1 dB 9 deg; 2: -2 dB 30 deg")
	for _, c := range []struct {
		name   string
		chosen presets.Values
	}{
		{file, presets.Values{"input.channels": "3,1,0", "input.remove_dc": "true", "look.azimuth": "10"}},
		{file, presets.Values{"domain": "space-time", "input.fold": "16", "pulses.count": "2", "range.processing": "fft", "input.drop": "1"}},
		{recording, nil},
		{"", presets.Values{"noise.power_db": "0", "input.conjugate": "true"}},
	} {
		args := []string{"--filter", "rsmi-opt", "--weights", "--dwells", "2"}
		if c.name != "" {
			args = append(args, c.name)
		}
		for key, value := range c.chosen {
			args = append(args, "--set", key+"="+value)
		}
		stream, estimator := testkit.Must(presets.Open(c.name, c.chosen.Stack())), new(radar.NoiseEstimator)
		defer func() { _ = stream.Close() }()
		for _, line := range runJSON(t, args...) {
			d := testkit.Must(stream.Next(t.Context()))
			m, look := d.Layout.Manifold, d.Settings.Look
			in := &adapt.Input{Steering: m.Steer(nil, look), Manifold: m, Look: look, Noise: estimator.Update(d.Snapshots).Power, Params: d.Settings.Params}
			if c.name == "" {
				in.Noise = 1
			}
			in.SetTraining(d.TrainingSet())
			kind, _ := adapt.Lookup("rsmi-opt")
			if got, want := testkit.Must(kind.New().Adapt(in)).Weights, line.weights("rsmi-opt"); !slices.Equal(got, want) {
				t.Errorf("%v, dwell %d: %v, want %v", args, line.Dwell, got, want)
			}
		}
	}
}
