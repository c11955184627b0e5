package engine

import (
	"cmp"
	"math"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/internal/dsp"
	"beamtop/radar"
)

// Station is one emitter that a scan found. Every figure is an estimate.
type Station struct {
	// Offset is its centre, from the stream's, and Width its width 10 dB under its peak, in Hz.
	Offset, Width float64
	// LevelDB is its power at one element, over the noise in its width.
	LevelDB float64
	// Azimuth is NaN if it has no direction. Uncertain reports that it fits this one poorly, or that its channel is crowded.
	Azimuth   float64
	Uncertain bool
	// DC reports a line at the very centre of the stream, which is usually the receiver's own.
	DC bool
	// Age counts the scans since it was last heard.
	Age int
}

// stationFinder tells apart the stations in the bins of one transform.
type stationFinder struct {
	welch      *dsp.Welch
	decomposer *radar.Decomposer
	// noise is the power in a bin, and step its width in Hz.
	noise, step float64
	look        radar.Direction
	manifold    func(offset float64) *radar.Manifold
}

// offset returns the frequency of a place among the bins.
func (f *stationFinder) offset(bin float64) float64 { return (bin - float64(f.welch.Bins/2)) * f.step }

// find returns a station for each direction from which an occupied span is heard.
func (f *stationFinder) find(span dsp.Span) []Station {
	const fairFit = 0.8
	w := f.welch
	whole, ok := f.measure(w.Power(span.From, span.To), span.From, f.noise)
	switch {
	case !ok:
		return nil
	case whole.DC:
		return []Station{whole}
	}
	m := f.manifold(whole.Offset)
	f.decomposer.Unevenness = noiseUnevenness
	sub := f.decomposer.Decompose(radar.Snapshots{N: w.Channels, Data: w.Snapshots(span.From, span.To)}, f.noise)
	survey := radar.NewScanner(m, f.look).Survey(sub)
	var stations []Station
	for _, signal := range survey.Signals {
		weights := isolate(sub, m.Steer(nil, m.Along(f.look, signal.At)), signal.Power)
		powers := w.OutputPower(weights, span.From, span.To)
		if station, ok := f.measure(powers, span.From, f.noise*cmat.Energy(weights)); ok {
			station.Azimuth, station.Uncertain = signal.At, signal.Fit < fairFit || survey.Crowded
			stations = append(stations, station)
		}
	}
	if len(stations) == 0 {
		return []Station{whole}
	}
	return stations
}

// isolate returns weights that pass a signal of some power, with a steering vector, and null the stronger ones.
// They lie in the signals' subspace, and are loaded, so that an array's errors do not make them null the signal too.
func isolate(sub radar.Subspace, steering []complex128, power float64) []complex128 {
	const loading = 0.03
	w := make([]complex128, len(steering))
	for i := range sub.Vectors.Len() {
		u := sub.Vectors.At(i)
		cmat.Axpy(w, cmat.Dot(u, steering)/cmat.Real(sub.Values[i]+loading*power*float64(len(w))), u)
	}
	cmat.Scale(w, 1/cmat.Dot(steering, w))
	return w
}

// measure describes the signal in a spectrum that starts at a bin, and has some noise in each. It reports false if there is too little.
func (f *stationFinder) measure(powers []float64, first int, noise float64) (Station, bool) {
	const edgeRatio, minLevel, lineBins = 10, 2, 5
	edge := max((slices.Max(powers)-noise)/edgeRatio+noise, occupiedRatio*noise)
	from, to := slices.IndexFunc(powers, func(p float64) bool { return p > edge }), len(powers)
	if from < 0 {
		return Station{}, false
	}
	for powers[to-1] <= edge {
		to--
	}
	var sum, moment float64
	for k := from; k < to; k++ {
		power := max(powers[k]-noise, 0)
		sum, moment = sum+power, moment+power*float64(first+k)
	}
	bins := float64(to - from)
	s := Station{Offset: f.offset(moment / sum), Width: bins * f.step, LevelDB: radar.DB(sum / bins / f.noise), Azimuth: math.NaN()}
	s.DC = bins <= lineBins && math.Abs(f.offset(float64(first+slices.Index(powers, slices.Max(powers))))) < f.step/2
	return s, sum/bins > minLevel*f.noise
}

// mergeStations lists the stations that are heard, and the earlier ones that have lately gone quiet.
func mergeStations(heard, earlier []Station, step float64) []Station {
	const maxAge = 15
	slices.SortStableFunc(heard, func(a, b Station) int { return cmp.Compare(b.LevelDB, a.LevelDB) })
	all := heard
	for _, old := range earlier {
		old.Age++
		if old.Age <= maxAge && !slices.ContainsFunc(heard, func(s Station) bool { return s.matches(old, step) }) {
			all = append(all, old)
		}
	}
	all = all[:min(len(all), maxStations)]
	sortStations(all)
	return all
}

func (s Station) overlaps(other Station, slack float64) bool {
	return math.Abs(s.Offset-other.Offset) < max(s.Width, other.Width)/2+slack
}

// matches reports that two sightings may be of one station. With no direction, only the frequency counts.
func (s Station) matches(other Station, step float64) bool {
	return s.overlaps(other, step) && !s.differsFrom(other.Azimuth)
}

// differsFrom reports that the station lies clearly off an azimuth. It is false if either is NaN.
func (s Station) differsFrom(azimuth float64) bool {
	const maxTurn = 10
	return math.Abs(math.Remainder(s.Azimuth-azimuth, 360)) > maxTurn
}

// sortStations goes by frequency. Within a channel it goes by azimuth, which does not change places with chance.
func sortStations(stations []Station) {
	slices.SortFunc(stations, func(a, b Station) int { return cmp.Compare(a.Offset, b.Offset) })
	for from, to := 0, 1; from < len(stations); to++ {
		if to == len(stations) || !stations[to].overlaps(stations[to-1], 0) {
			slices.SortStableFunc(stations[from:to], func(a, b Station) int { return cmp.Compare(a.Azimuth, b.Azimuth) })
			from = to
		}
	}
}
