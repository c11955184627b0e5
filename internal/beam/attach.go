package beam

import (
	"context"
	"os"
	"path/filepath"
	"slices"

	"beamtop/internal/engine"
	"beamtop/internal/record"
	"beamtop/internal/usage"
	"beamtop/source/catalog"
)

// Attach opens some destinations, and gives them the beam of an engine that has not started on its source.
// With no names it does nothing, and returns a nil Beam.
func Attach(ctx context.Context, e *engine.Engine, source *catalog.Opened, names []string, options Options) (*Beam, error) {
	if len(names) == 0 {
		return nil, nil
	}
	destinations, err := parseDistinct(names, options.Reserved)
	if err != nil {
		return nil, err
	}
	for i, d := range destinations {
		switch {
		case slices.ContainsFunc(d.Files(), func(path string) bool { return record.IsSource(path, source) }):
			return nil, usage.Errorf("--beam %s is the source itself; choose another name", names[i])
		case d.kind == kindPipe && options.Stdout == nil:
			return nil, usage.Errorf("--beam - needs standard output to itself; pipe it into a program, and send any report to --out FILE")
		}
	}
	options.Playback = options.Playback && source.Class != catalog.Live
	b, err := Open(ctx, destinations, options)
	if err != nil {
		return nil, err
	}
	e.BeamTap = func(x engine.BeamBlock) {
		b.Write(Block{Samples: x.Samples, Rate: x.SampleRate, Centre: x.Carrier, Width: x.Width, Start: x.Start, Gap: x.Gap, Map: x.Map})
	}
	return b, nil
}

// parseDistinct refuses two destinations that are one, and any that is a reserved path.
func parseDistinct(names, reserved []string) (all []Destination, err error) {
	var used []string
	for _, path := range reserved {
		used = append(used, canonical(path))
	}
	for _, name := range names {
		d, err := Parse(name)
		if err != nil {
			return nil, err
		}
		var places []string
		for _, path := range d.Files() {
			places = append(places, canonical(path))
		}
		if d.kind == kindPipe || d.kind == kindUDP { // a port that listens cannot be opened twice
			places = append(places, string(d.kind)+d.address)
		}
		if slices.ContainsFunc(places, func(place string) bool { return slices.Contains(used, place) }) {
			return nil, usage.Errorf("--beam %s is also another output; give each its own name", name)
		}
		all, used = append(all, d), append(used, places...)
	}
	return all, nil
}

// canonical resolves as much of a path as exists.
func canonical(path string) string {
	if here, err := os.Getwd(); err == nil && !filepath.IsAbs(path) {
		path = filepath.Join(here, path)
	}
	if folder, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
		return filepath.Join(folder, filepath.Base(path))
	}
	return path
}
