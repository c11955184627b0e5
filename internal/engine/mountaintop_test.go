package engine

import (
	"encoding/binary"
	"math"
	"os"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/radar"
)

func TestMountaintopProfiles(t *testing.T) {
	testkit.Slow(t)
	const pulses, cells, elements, target = 16, 304, 14, 147
	file := testkit.Must(os.ReadFile(testkit.Shared(t, "data/mountaintop-clutter/compressed_cube.npy")))
	cube := make([]complex64, pulses*cells*elements)
	testkit.Must(binary.Decode(file[len(file)-8*len(cube):], binary.LittleEndian, cube))
	d := &radar.Dwell{Pulses: pulses, Training: cells / 2}
	d.Resize(pulses*elements, cells)
	for i, z := range cube {
		d.At(i / elements % cells)[i/(elements*cells)*elements+i%elements] = complex128(z)
	}
	for cell := range cells {
		d.Cells = append(d.Cells, cell)
	}
	f := processCells(new(processor), testkit.Must(presets.Resolve(presets.Values{
		"domain": "space-time", "filters": "rsmi-opt", "array.spacing": "0.333m", "array.carrier": "435MHz",
		"pulses.prf": "625", "look.azimuth": "14", "look.doppler": "156",
	})), d)
	v, rank, margin := f.Range, 1, math.Inf(1)
	for cell := range cells {
		if v.Before[cell] > v.Before[target] {
			rank++
		}
		if cell < target-4 || cell > target+4 {
			margin = min(margin, v.After[target]-v.After[cell])
		}
	}
	t.Logf("rank %d before, margin %.1f dB after, noise %+v", rank, margin, f.Noise)
	if rank != 58 || !(margin >= 9) {
		t.Error("want rank 58 and a margin of 9 dB")
	}
}
