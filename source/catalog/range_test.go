package catalog_test

import (
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source/catalog"
)

// firstDwell opens a file with settings given as key=value.
func firstDwell(t *testing.T, path, settings string) (*radar.Dwell, error) {
	t.Helper()
	values := presets.Values{}
	for setting := range strings.FieldsSeq(settings) {
		key, value, _ := strings.Cut(setting, "=")
		values = testkit.Must(values.With(key, value))
	}
	opened := testkit.Must(catalog.Open(path))
	t.Cleanup(func() { _ = opened.Close() })
	return opened.Next(t.Context(), testkit.Must(presets.Resolve(values)).SourceOptions())
}

func TestRangeProcessingOfRealRadars(t *testing.T) {
	testkit.Slow(t)
	const chirp, frame = "range.processing=chirp range.chirp_length=100us input.sample_rate=1MHz ", "input.axes=pulse,channel,cell pulses.count=128"
	for _, c := range []struct{ folder, raw, settings, processed, cut string }{
		{"mountaintop-clutter", "t38pre01v1_cpi_6.mat", chirp + "input.fold=403 range.chirp_rate=5e9", "compressed_cube.npy", "input.axes=pulse,cell,channel"},
		{"mountaintop-clutter", "t38pre01v1_cpi_6.mat", chirp + "pulses.count=16 range.chirp_bandwidth=500kHz", "compressed_cube.npy", "input.axes=pulse,cell,channel"},
		{"openradar-two-movers", "doppler_example_1.npy", frame + " input.signed_bits=16 range.processing=fft", "range_profiles.npy", frame},
	} {
		dir := testkit.Shared(t, "data/"+c.folder)
		for _, domain := range []string{" domain=space", " domain=time", " domain=space-time"} {
			got := testkit.Must(firstDwell(t, filepath.Join(dir, c.raw), c.settings+domain))
			want := testkit.Must(firstDwell(t, filepath.Join(dir, c.processed), c.cut+domain))
			if got.N != want.N || got.Pulses != want.Pulses || !slices.Equal(got.Cells, want.Cells) {
				t.Fatalf("%s%s: %d snapshots of %d, want %d of %d", c.raw, domain, got.Len(), got.N, want.Len(), want.N)
			}
			for i, z := range want.Data {
				if !(cmplx.Abs(got.Data[i]-z) <= 0x1p-23*cmplx.Abs(z)+1e-9) {
					t.Fatalf("%s%s: value %d is %v, want %v", c.raw, domain, i, got.Data[i], z)
				}
			}
		}
	}
}

func TestStreamsOfRowsFold(t *testing.T) {
	// Two pulses of three rows of two channels, in which I counts the samples.
	samples := []byte{0, 0, 1, 0, 2, 0, 3, 0, 4, 0, 5, 0, 6, 0, 7, 0, 8, 0, 9, 0, 10, 0, 11, 0}
	recording := func(captures string) string {
		path := testkit.WriteFile(t, "x.sigmf-data", samples)
		meta := `{"global": {"core:datatype": "ci8", "core:version": "1.2.5", "core:num_channels": 2}, "captures": [` + captures + `]}`
		if err := os.WriteFile(strings.TrimSuffix(path, "data")+"meta", []byte(meta), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	const cut = "domain=space-time input.datatype=ci8 input.num_channels=2 "
	for _, path := range []string{testkit.WriteFile(t, "x.bin", samples), recording("")} {
		for _, fold := range []string{"input.fold=3", "pulses.count=2"} {
			d := testkit.Must(firstDwell(t, path, cut+fold))
			for i := range d.Data {
				d.Data[i] *= 128
			}
			if want := []complex128{0, 1, 6, 7, 2, 3, 8, 9, 4, 5, 10, 11}; !slices.Equal(d.Data, want) || d.Pulses != 2 {
				t.Errorf("%s with %s gives %+v", path, fold, d)
			}
		}
		_, err := firstDwell(t, path, cut)
		testkit.WantError(t, err, "give input.fold")
	}
	_, err := firstDwell(t, recording(`{"core:sample_start": 0, "core:global_index": 0}, {"core:sample_start": 2, "core:global_index": 4}`), cut+"input.fold=3")
	testkit.WantError(t, err, "a gap or a retune")
}
