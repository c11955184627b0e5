package engine

import (
	"cmp"
	"fmt"
	"math"

	"beamtop/internal/cmat"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/synth"
)

const (
	emittedSnapshots = 8192
	// headroomDB puts the rms level far enough under a receiver's full scale of 1 for peaks never to reach it.
	headroomDB = 20
)

// Emit returns a scene as a receiver would send it, and a line that describes it.
func Emit(chosen presets.Values) (*source.Emission, string, error) {
	settings, err := presets.Resolve(chosen)
	if err != nil {
		return nil, "", source.Mismatch("%v", err)
	}
	if settings.Domain != radar.Space {
		return nil, "", source.Mismatch("a live protocol carries channels, not pulses; set domain to space")
	}
	layout, err := settings.SceneLayout()
	if err != nil {
		return nil, "", err
	}
	options := settings.SourceOptions()
	options.Manifold, options.Training = layout.Manifold, 0
	options.Snapshots = cmp.Or(options.Snapshots, emittedSnapshots)
	scene := settings.Scene
	noiseDB := -math.Ceil(headroomDB + radar.DB(1+radar.FromDB(scene.SNRDB)+radar.FromDB(scene.SNRDB-scene.SIRDB)))
	carrier := cmp.Or(layout.Carrier, presets.SceneCarrier)

	var generator synth.Generator
	dwell := func(index int) (*radar.Dwell, error) {
		d, err := generator.Dwell(index, options)
		if err == nil {
			cmat.Scale(d.Data, cmat.Real(math.Sqrt(radar.FromDB(noiseDB))))
			d.Carrier, d.SampleRate, d.Truth = carrier, float64(d.Len())*settings.Rate, nil
		}
		return d, err
	}
	return &source.Emission{Dwell: dwell, Rate: settings.Rate},
		fmt.Sprintf("%d channels at %s, %g frames a second of %d samples, noise %g dB",
			layout.Manifold.N(), presets.FormatHertz(carrier), settings.Rate, options.Snapshots, noiseDB), nil
}
