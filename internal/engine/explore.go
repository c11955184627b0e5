package engine

import (
	"math"
	"slices"
	"sync/atomic"

	"beamtop/adapt"
	"beamtop/radar"
)

// Exploration is what every loading would have made of one dwell.
type Exploration struct {
	// LoadingDB rises, and is over the noise. It includes each loading that a filter used.
	LoadingDB []float64
	// FigureDB is the SINR at each loading, or the suppression if the dwell gives no SINR.
	FigureDB []float64
	// Best is the index of the highest figure.
	Best int
}

// explore scores the loaded filter at every dB of α that makes a difference.
func (p *adapter) explore(f *Frame, j *judge) *Exploration {
	const lowestDB, marginDB = -20, 20
	var alphas []float64
	highest := max(f.Settings.Params.LoadingDB, 0)
	if len(f.Subspace.Values) > 0 {
		highest = max(highest, f.OverNoiseDB(f.Subspace.Values[0]))
	}
	for db := float64(lowestDB); db <= min(highest, 300)+marginDB; db++ {
		alphas = append(alphas, f.Noise.Power*radar.FromDB(db))
	}
	alphas = append(alphas, f.Noise.Power*radar.FromDB(f.Settings.Params.LoadingDB))
	for i := range f.Filters {
		alphas = append(alphas, f.Filters[i].Alphas...)
	}
	slices.Sort(alphas)

	e := new(Exploration)
	adapt.Sweep(&p.bank.input, slices.Compact(alphas), func(alpha float64, w []complex128) {
		var g Figures
		j.rate(&g, w, j.power(w))
		figure := g.SINRDB
		if f.SINRKind == radar.SINRUnknown {
			figure = g.SuppressionDB
		}
		if math.IsNaN(figure) {
			return
		}
		e.LoadingDB, e.FigureDB = append(e.LoadingDB, f.OverNoiseDB(alpha)), append(e.FigureDB, figure)
		if figure > e.FigureDB[e.Best] {
			e.Best = len(e.FigureDB) - 1
		}
	})
	return e
}

// Explore makes frames carry an Exploration, until every caller has released it.
func (l *Loop) Explore() (release func()) { return l.request(&l.engine.explorers) }

// request adds one to a count of the viewers that want something of each frame, until it is released.
func (l *Loop) request(viewers *atomic.Int32) (release func()) {
	viewers.Add(1)
	// A dwell that is held, or the last, must be run again to get one.
	_ = l.order(func(o *orders) (err error) {
		o.setup, err = l.engine.prepare(o.setup, o.Chosen)
		return err
	})
	return func() { viewers.Add(-1) }
}
