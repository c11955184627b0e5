package radar

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestClutterLawsHaveTheirTails(t *testing.T) {
	const draws, power = 200000, 4.0
	for law, c := range map[ClutterLaw]struct{ shape, tail float64 }{
		GaussianClutter: {1, math.Exp(-power)},
		// For shape 0.5 the amplitude is exponential.
		KClutter:       {0.5, math.Exp(-math.Sqrt(2 * power))},
		WeibullClutter: {0.8, math.Exp(-math.Pow(power*math.Gamma(1+2/0.8), 0.4))},
	} {
		rng, over, sum := rand.New(rand.NewPCG(1, 2)), 0.0, 0.0
		for range draws {
			x := law.texture(c.shape, rng) * rng.ExpFloat64()
			if sum += x; x > power {
				over++
			}
		}
		if math.Abs(over/draws/c.tail-1) > 0.05 || math.Abs(sum/draws-1) > 0.03 {
			t.Errorf("%s: %g pass, want %g; the mean power is %g", law, over/draws, c.tail, sum/draws)
		}
	}
}
