package synth

import (
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/stage"
)

// sweepCutter makes range cells of a scene's frames, as a file's reader does of its own.
type sweepCutter struct {
	options *source.Options
	cutter  *stage.Cutter
}

// Frame returns the raw rows of the frame with an index, for a scene that has an FMCW radar. They are valid until the next call.
func (g *Generator) Frame(index int, options *source.Options) (*radar.Dwell, error) {
	if options == nil || options.Scene.FMCW == nil {
		return nil, source.Mismatch("the scene has no FMCW radar to draw frames for")
	}
	f := options.Scene.FMCW
	if len(options.Scene.Faults) > 0 || options.Scene.Cells > 0 {
		return nil, source.Mismatch("a scene of sweeps has scene.targets, and neither faults nor cells; unset scene.faults and scene.cells")
	}
	options.Scene.DrawFrame(&g.storage, index, randomFor(index, options))
	return &radar.Dwell{Snapshots: g.storage, Carrier: f.Carrier, SampleRate: f.SampleRate}, nil
}

// sweeps returns a frame as range cells. It has no truth, so its figures are measured as a board's are.
func (g *Generator) sweeps(index int, options *source.Options) (*radar.Dwell, error) {
	dwell, err := g.Frame(index, options)
	if err != nil {
		return nil, err
	}
	if f := options.Scene.FMCW; g.sweepCutter.options != options {
		cutter, err := stage.NewCutter(f.Sweeps*f.Transmitters, f.Samples, f.Receivers(), f.SampleRate, options)
		if err != nil {
			return nil, err
		}
		g.sweepCutter = sweepCutter{options, cutter}
	}
	g.sweepCutter.cutter.Cut(dwell)
	return dwell, nil
}
