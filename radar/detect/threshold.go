// Package detect finds targets among range cells at a constant false-alarm rate (CFAR).
//
// A cell's level is the mean output power of its snapshots, which are called
// looks. The thresholds are exact for looks that are independent, circular
// Gaussian and of one power.
package detect

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// law gives the chance that a level exceeds some factor times the estimate of its background.
type law func(factor float64) float64

// solve returns the factor that is exceeded with chance pfa.
func (l law) solve(pfa float64) float64 {
	low, high := -5.0, 40.0 // logarithms
	for range 40 {
		if middle := (low + high) / 2; l(math.Exp(middle)) > pfa {
			low = middle
		} else {
			high = middle
		}
	}
	return math.Exp(high)
}

// meanLaw is for a background that is the mean of some independent looks: the F distribution.
func meanLaw(looks, referenceLooks float64) law {
	return func(factor float64) float64 {
		return mathext.RegIncBeta(referenceLooks, looks, referenceLooks/(referenceLooks+factor*looks))
	}
}

// rank is the place, from 1, of the ordered statistic: Rohling's three quarters.
func rank(cells int) int { return (3*cells + 3) / 4 }

// orderedLaw is for a background that is the ordered statistic of some cells, divided by its mean, which it also returns.
func orderedLaw(looks float64, cells int) (l law, mean float64) {
	// The statistic's quantile u has a beta distribution, which is smooth in log(u / (1 − u)).
	const step, negligible = 0.05, 1e-20
	below, above := float64(rank(cells)), float64(cells-rank(cells)+1)
	var levels, chances []float64
	for t := -45.0; t < 20; t += step {
		u := 1 / (1 + math.Exp(-t))
		if chance := step * math.Exp((below+above)*math.Log(u)-above*t-mathext.Lbeta(below, above)); chance > negligible {
			level := gammaQuantile(looks, u) / looks
			levels, chances, mean = append(levels, level), append(chances, chance), mean+chance*level
		}
	}
	return func(factor float64) (sum float64) {
		for i, level := range levels {
			sum += chances[i] * mathext.GammaIncRegComp(looks, looks*factor*level/mean)
		}
		return sum
	}, mean
}

// gammaQuantile is accurate far into the lower tail, where small false-alarm rates are decided.
func gammaQuantile(shape, u float64) float64 {
	low, high := -50.0, math.Log(2*shape+50)
	for range 40 {
		if middle := (low + high) / 2; mathext.GammaIncReg(shape, math.Exp(middle)) < u {
			low = middle
		} else {
			high = middle
		}
	}
	return math.Exp(high)
}

// maxExactLooks is where weightedLaw's series grows slow, and matching two moments does as well.
const maxExactLooks = 64

// weightedLaw is for a background that is a weighted mean of cells.
func weightedLaw(looks int, weights []float64) law {
	k := float64(looks)
	if looks > maxExactLooks {
		squares := 0.0
		for _, w := range weights {
			squares += w * w
		}
		return meanLaw(k, k/squares)
	}
	// The chance is that of a Poisson count, whose mean is the threshold, staying under looks.
	// That count is a sum of negative binomials, one for each weight.
	return func(factor float64) float64 {
		moments, chances := make([]float64, looks), make([]float64, looks)
		logNone := 0.0
		for _, w := range weights {
			logNone -= k * math.Log1p(factor*w)
			ratio := factor * w / (1 + factor*w)
			for m, power := 1, ratio; m < looks; m, power = m+1, power*ratio {
				moments[m] += k * power
			}
		}
		chances[0] = math.Exp(logNone)
		sum := chances[0]
		for j := 1; j < looks; j++ {
			for m := 1; m <= j; m++ {
				chances[j] += moments[m] * chances[j-m] / float64(j)
			}
			sum += chances[j]
		}
		return sum
	}
}
