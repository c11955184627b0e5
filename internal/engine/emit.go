package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"beamtop/internal/budget"
	"beamtop/internal/cmat"
	"beamtop/internal/usage"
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
func Emit(chosen presets.Stack) (*source.Emission, string, error) {
	settings, err := chosen.Resolve()
	if err != nil {
		return nil, "", err
	}
	layout, err := settings.SceneLayout()
	switch {
	case err != nil:
		return nil, "", err
	case settings.Scene.FMCW != nil:
		return emitSweeps(settings)
	case settings.Domain != radar.Space:
		return nil, "", usage.Errorf("a live protocol carries channels, not pulses; set domain to space, or start from --preset fmcw")
	}
	options := settings.SourceOptions()
	options.Manifold, options.Training = layout.Manifold, 0
	rate := settings.Rate
	if len(options.Scene.Stations) == 0 {
		options.Snapshots = cmp.Or(options.Snapshots, emittedSnapshots)
	} else { // stations are where they are said to be only at the scene's own sample rate
		if options.Snapshots, _, _, err = synth.Size(options); err != nil {
			return nil, "", usage.Errorf("%w", err)
		}
		options.Scene.Carrier, rate = layout.Carrier, options.Scene.SampleRate/float64(options.Snapshots)
	}
	if err := radar.CheckSize(layout.Manifold.N(), options.Snapshots); err != nil {
		return nil, "", usage.Errorf("dwell.snapshots: %w", err)
	}
	if err := budget.Scene(settings, layout.Manifold, options.Snapshots).Check(); err != nil {
		return nil, "", err
	}
	scene := settings.Scene.InDwell(layout.Manifold, settings.Look, math.MaxInt)
	noiseDB := -math.Ceil(headroomDB + radar.DB(scene.Power()))
	carrier := cmp.Or(layout.Carrier, presets.SceneCarrier)

	options.Scene.Faults = withLeadIn(scene.Faults)
	stall := stallFor(scene, rate)

	var generator synth.Generator
	dwell := func(index int) (*radar.Dwell, error) {
		stall(index)
		d, err := generator.Dwell(index, options)
		if err == nil {
			cmat.Scale(d.Data, cmat.Real(math.Sqrt(radar.FromDB(noiseDB))))
			d.Carrier, d.SampleRate, d.Truth = carrier, float64(d.Len())*rate, nil
		}
		return d, err
	}
	return &source.Emission{Dwell: dwell, Rate: rate},
		fmt.Sprintf("%d channels at %s, %g frames a second of %d samples, noise %g dB",
			layout.Manifold.N(), presets.FormatHertz(carrier), rate, options.Snapshots, noiseDB), nil
}

// emitSweeps is Emit for an FMCW radar's raw frames, which come in real time.
func emitSweeps(settings *presets.Settings) (*source.Emission, string, error) {
	options, f, peak := settings.SourceOptions(), settings.Scene.FMCW, 1.0
	options.ChannelCount, options.Pulses = f.Receivers(), f.Sweeps
	for _, target := range settings.Scene.Targets {
		peak += math.Sqrt(radar.FromDB(target.SNRDB))
	}
	noiseDB := -math.Ceil(headroomDB + radar.DB(peak*peak) + 6*float64(16-cmp.Or(options.Range.SignedBits, 16)))
	var generator synth.Generator
	frame := func(index int) (*radar.Dwell, error) {
		d, err := generator.Frame(index, options)
		if err == nil {
			cmat.Scale(d.Data, cmat.Real(math.Sqrt(radar.FromDB(noiseDB))))
		}
		return d, err
	}
	return &source.Emission{Dwell: frame, Rate: 1 / f.Period, Framing: options},
		fmt.Sprintf("%d receivers and %d transmitters at %s, %.4g frames a second of %d loops of %d samples, noise %g dB",
			f.Receivers(), f.Transmitters, presets.FormatHertz(f.Carrier), 1/f.Period, f.Sweeps, f.Samples, noiseDB), nil
}

// withLeadIn keeps the channels aligned for the first dwells, since a link with
// no sync flag can show the fault only as a change.
func withLeadIn(faults []radar.Fault) []radar.Fault {
	const leadIn = 2
	faults = slices.Clone(faults)
	for i, fault := range faults {
		if fault.Kind == radar.Unsynced || fault.Kind == radar.Incoherent {
			faults[i].From = max(fault.From, leadIn)
		}
	}
	return faults
}

// stallFor returns a function that loses dwells as a receiver does: now and
// then it stalls for longer than an Emission keeps them.
func stallFor(scene *radar.Scene, rate float64) func(index int) {
	lasts, next := max(rate, 2)+3, 1
	return func(index int) {
		if index >= next && scene.Suffers(radar.DataLoss, index) {
			time.Sleep(time.Duration(lasts / rate * float64(time.Second)))
			next = index + int(2*lasts)
		}
	}
}
