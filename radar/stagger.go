package radar

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// staggerTolerance is how far, as a share of the mean interval, a pulse may be from the tick that stands for it.
const staggerTolerance = 0.004

// Staggered returns the manifold of the same pulses with some seconds between them, repeated as needed.
//
// The train becomes a uniform one at the longest tick that divides every interval, with most pulses missing. So the axis
// reaches half the true blind Doppler, and Pulses counts the ticks. It fails if there are over MaxWeights of them.
func (m *Manifold) Staggered(intervals []float64) (*Manifold, error) {
	if m.domain == Space || m.present != nil || len(intervals) == 0 || !(floats.Min(intervals) > 0) {
		return nil, errors.New("only a whole train of pulses can be staggered, by intervals above 0")
	}
	intervals = intervals[:min(len(intervals), max(m.pulses-1, 1))]
	cycle := floats.Sum(intervals)
	for ticks := len(intervals); ticks <= MaxWeights; ticks++ {
		present := placesOnTicks(intervals, cycle/float64(ticks), m.pulses)
		if present == nil {
			continue
		}
		// The train is rounded up to its last pulse's share, as a uniform one is.
		length := max(int(math.Round(float64(m.pulses*ticks)/float64(len(intervals)))), present[m.pulses-1]+1)
		if length > MaxWeights {
			break
		}
		fine := *m
		fine.pulses, fine.prf = length, float64(ticks)/cycle
		staggered := fine.WithPulses(present)
		staggered.train = staggered.present
		return staggered, nil
	}
	return nil, fmt.Errorf("%d pulses at these intervals need more than %d Doppler bins", m.pulses, MaxWeights)
}

// placesOnTicks returns the tick of each pulse, or nil if one falls between two.
func placesOnTicks(intervals []float64, tick float64, pulses int) []int {
	places, time, slack := make([]int, pulses), 0.0, staggerTolerance*floats.Sum(intervals)/float64(len(intervals))
	for i := 1; i < pulses; i++ {
		time += intervals[(i-1)%len(intervals)]
		places[i] = int(math.Round(time / tick))
		if places[i] == places[i-1] || math.Abs(time-float64(places[i])*tick) > slack {
			return nil
		}
	}
	return places
}

// Follows reports whether a snapshot's i'th pulse is the one that was sent next after the one before it.
func (m *Manifold) Follows(i int) bool {
	if m.train == nil {
		return m.Pulse(i) == m.Pulse(i-1)+1
	}
	place, _ := slices.BinarySearch(m.train, m.Pulse(i))
	return place > 0 && m.train[place-1] == m.Pulse(i-1)
}

// Train returns the manifold of the pulses alone.
func (m *Manifold) Train() *Manifold {
	return &Manifold{domain: Time, pulses: m.pulses, prf: m.prf, present: m.present, train: m.train}
}
