package study

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"beamtop/radar"
)

// tally is the running mean and spread of one quantity.
type tally struct {
	count int
	// squares is the sum of squared differences from the mean.
	mean, squares float64
}

// add counts a sample, unless it is not finite.
func (t *tally) add(x float64) {
	if !math.IsNaN(x) && !math.IsInf(x, 0) {
		t.merge(tally{count: 1, mean: x})
	}
}

func (t *tally) merge(other tally) {
	if other.count == 0 {
		return
	}
	gap, share := other.mean-t.mean, float64(other.count)/float64(t.count+other.count)
	t.squares += other.squares + gap*gap*float64(t.count)*share
	t.mean += gap * share
	t.count += other.count
}

// estimate returns the mean with Student's interval.
func (t tally) estimate() Estimate {
	e := Estimate{math.NaN(), math.NaN(), math.NaN(), t.count}
	if t.count > 0 {
		e.Value = t.mean
	}
	if n := float64(t.count); n > 1 {
		reach := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * math.Sqrt(t.squares/(n-1)/n)
		e.Low, e.High = t.mean-reach, t.mean+reach
	}
	return e
}

// inDB returns the estimate of a mean power in decibels.
func (t tally) inDB() Estimate {
	e := t.estimate()
	return Estimate{radar.DB(e.Value), radar.DB(max(e.Low, 0)), radar.DB(e.High), e.Samples}
}
