package radar

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// ClutterLaw is the distribution of the clutter's amplitude over snapshots. Each is Gaussian clutter times a texture
// of mean power 1, which is the same for all the values of a snapshot and new in the next.
type ClutterLaw string

// The laws. The empty one is Gaussian.
const (
	GaussianClutter ClutterLaw = "gaussian"
	KClutter        ClutterLaw = "k"
	WeibullClutter  ClutterLaw = "weibull"
)

// texture draws the power of one snapshot's clutter.
func (law ClutterLaw) texture(shape float64, rng *rand.Rand) float64 {
	switch {
	case law == KClutter && shape > 0:
		return distuv.Gamma{Alpha: shape, Beta: shape, Src: rng}.Rand()
	case law == WeibullClutter && shape > 0 && shape < 2:
		// An exponential power over a positive stable variable of index a is Weibull of shape a. This is Kanter's way to draw that variable.
		a, angle := shape/2, math.Pi*(1-rng.Float64())
		stable := math.Sin(a*angle) / math.Pow(math.Sin(angle), 1/a) * math.Pow(math.Sin((1-a)*angle)/rng.ExpFloat64(), (1-a)/a)
		return 1 / (stable * math.Gamma(1+1/a))
	}
	return 1
}
