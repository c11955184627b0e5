package synth

import (
	"cmp"
	"math"

	"beamtop/radar"
	"beamtop/source"
)

// checkStations refuses stations that the scene cannot hold.
func checkStations(o *source.Options) error {
	scene := &o.Scene
	if len(scene.Stations) > 0 && (o.Manifold.Domain() != radar.Space || scene.Cells > 0) {
		return source.Mismatch("scene.stations need samples in the order of time; set domain to space, and leave scene.cells unset")
	}
	for i, station := range scene.Stations {
		if reach := math.Abs(station.Offset) + station.Width/2; !(reach <= scene.SampleRate/2 && scene.SampleRate > 0 && station.Width >= 0) {
			return source.Mismatch("scene.stations: entry %d reaches %.0f Hz from the centre, but the stream ends at %.0f Hz; move it, or raise the sample rate",
				i+1, reach, scene.SampleRate/2)
		}
	}
	return nil
}

// realTimeSize returns the snapshots in a dwell of a scene with stations that runs in real time.
func realTimeSize(scene *radar.Scene) int {
	const usualRate = 5
	return int(max(min(math.Round(scene.SampleRate/cmp.Or(scene.DwellRate, usualRate)), math.MaxInt32), minSnapshots))
}
