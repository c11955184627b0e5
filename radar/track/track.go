// Package track follows targets from dwell to dwell.
//
// Each track is a Kalman filter of range, azimuth and their rates. A detection joins the likeliest track whose gate holds it, and
// one that joins none starts another. A track gets its number when it is confirmed, and coasts through a few dwells that miss it.
package track

import (
	"cmp"
	"math"
	"slices"
)

// Point is a target's place and motion.
type Point struct {
	// Range is in metres, and Speed is its rate in m/s, positive going away.
	Range, Speed float64
	// Azimuth is in degrees, or NaN if it is not known.
	Azimuth float64
}

// Track is a confirmed target.
type Track struct {
	// ID counts from 1, and is never used again.
	ID int
	Point
	// Missed counts the dwells since it was last detected. Unless it is 0, Point is a prediction.
	Missed int
	// Trail holds its places in recent dwells, the oldest first. It must not be changed.
	Trail []Point
}

// Config holds standard deviations. A zero field takes the default that it names.
type Config struct {
	// Range, Speed and Azimuth are those of a detection: 1 m, 1 m/s and 3°.
	Range, Speed, Azimuth float64
	// Acceleration is that of a target: 3 m/s².
	Acceleration float64
	// SpeedSpan, unless it is 0, is the step in m/s between speeds that a detection cannot tell apart.
	SpeedSpan float64
}

func (c Config) withDefaults() Config {
	c.Range, c.Speed, c.Azimuth, c.Acceleration = cmp.Or(c.Range, 1), cmp.Or(c.Speed, 1), cmp.Or(c.Azimuth, 3), cmp.Or(c.Acceleration, 3)
	return c
}

const (
	// A track is confirmed by confirmingHits detections, with at most one dwell missed on the way. It then survives maxMissed misses in a row.
	confirmingHits, maxMissed = 3, 5
	// gate bounds the squared Mahalanobis distance. A true detection passes it about once in a thousand dwells.
	gate = 16
	// maxTracks bounds the work in a dwell. Tentative tracks count.
	maxTracks   = 256
	trailLength = 64
)

// target is a track, or one that may become one.
type target struct {
	Track
	estimate
	hits, dwells int
}

// Tracker holds the tracks. The zero value is ready to use, and a copy goes on by itself.
type Tracker struct {
	Config
	targets []target
	lastID  int
}

// Reset drops every track. Their numbers are not used again.
func (t *Tracker) Reset() { t.targets = nil }

// Update takes the detections of a dwell that comes some seconds after the last, the strongest first, and returns the confirmed tracks by number.
// A detection whose range or speed is not finite is passed over.
func (t *Tracker) Update(seconds float64, detections []Point) []Track {
	config := t.withDefaults()
	detections = slices.DeleteFunc(slices.Clone(detections), func(p Point) bool { return math.IsNaN(p.Range+p.Speed) || math.IsInf(p.Range+p.Speed, 0) })
	detections = detections[:min(len(detections), maxTracks)]
	targets := slices.Clone(t.targets)
	for i := range targets {
		g := &targets[i]
		g.estimate, g.Missed, g.dwells = g.predicted(seconds, config), g.Missed+1, g.dwells+1
	}
	explained := associate(targets, detections, config)
	targets = slices.DeleteFunc(targets, func(g target) bool { return g.Missed > maxMissed || g.ID == 0 && g.dwells-g.hits > 1 })
	for i, p := range detections {
		if !explained[i] && len(targets) < maxTracks {
			targets = append(targets, target{estimate: newEstimate(p, config), hits: 1, dwells: 1})
		}
	}
	var confirmed []Track
	for i := range targets {
		g := &targets[i]
		g.Point = g.point()
		g.Trail = append(slices.Clip(g.Trail[max(len(g.Trail)+1-trailLength, 0):]), g.Point)
		if g.ID == 0 && g.hits >= confirmingHits {
			t.lastID++
			g.ID = t.lastID
		}
		if g.ID != 0 {
			confirmed = append(confirmed, g.Track)
		}
	}
	t.targets = targets
	slices.SortFunc(confirmed, func(a, b Track) int { return a.ID - b.ID })
	return confirmed
}

// associate gives each target at most one detection: confirmed tracks first, and then the likeliest pairs first.
// It marks the detections that are taken, or that lie in a confirmed track's gate, as those of one extended target do.
func associate(targets []target, detections []Point, config Config) (explained []bool) {
	type pair struct {
		target, detection int
		tentative         int
		cost              float64
	}
	var pairs []pair
	explained = make([]bool, len(detections))
	for i := range targets {
		for j, p := range detections {
			if distance, cost := targets[i].distance(p, config); distance <= gate {
				pairs = append(pairs, pair{i, j, 1 - min(targets[i].ID, 1), cost})
				explained[j] = explained[j] || targets[i].ID != 0
			}
		}
	}
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Or(a.tentative-b.tentative, cmp.Compare(a.cost, b.cost)) })
	taken := make([]bool, len(detections))
	for _, p := range pairs {
		if g := &targets[p.target]; g.Missed > 0 && !taken[p.detection] {
			g.estimate, g.Missed, g.hits = g.corrected(detections[p.detection], config), 0, g.hits+1
			taken[p.detection], explained[p.detection] = true, true
		}
	}
	return explained
}
