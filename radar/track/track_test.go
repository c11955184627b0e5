package track

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"
)

// crossing returns where two targets are at a time. They meet in range and azimuth at 2 s, and differ only in speed.
func crossing(t float64) []Point {
	return []Point{{6 + 1.5*t, 1.5, -10 + 5*t}, {13 - 2*t, -2, 8 - 4*t}}
}

func TestTracksKeepTheirNumbersThroughACrossing(t *testing.T) {
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 1))
		tracker := Tracker{Config: Config{Range: 0.08, Speed: 0.08}}
		numbers, raw, filtered := map[[2]int]bool{}, 0.0, 0.0
		for dwell := range 80 {
			truth := crossing(0.05 * float64(dwell))
			detections := []Point{{20 * rng.Float64(), 8*rng.Float64() - 4, 120*rng.Float64() - 60}} // a false alarm in every dwell
			for _, p := range truth {
				off := 0.08 * rng.NormFloat64()
				if dwell < 3 || rng.Float64() < 0.85 {
					detections = append(detections, Point{p.Range + off, p.Speed + 0.08*rng.NormFloat64(), p.Azimuth + 3*rng.NormFloat64()})
				}
				raw += off * off
			}
			tracks := tracker.Update(0.05, detections)
			if dwell >= 5 && len(tracks) != 2 {
				t.Fatalf("seed %d, dwell %d: %+v", seed, dwell, tracks)
			}
			for _, track := range tracks {
				which := int(0.5 - math.Copysign(0.5, track.Speed))
				miss := track.Range - truth[which].Range
				numbers[[2]int{which, track.ID}], filtered = true, filtered+miss*miss
			}
		}
		if len(numbers) != 2 || filtered > raw/2 {
			t.Errorf("seed %d: numbers %v; squared errors %g of the tracks and %g of the detections", seed, numbers, filtered, raw)
		}
	}
}

// With no acceleration the filter is least squares, so a steady target's speed is the mean of the measured ones.
func TestASteadyTargetIsAveraged(t *testing.T) {
	tracker := Tracker{Config: Config{Range: 1e6, Acceleration: 1e-9}}
	var tracks []Track
	for _, speed := range []float64{1, 2, 0.5, 1.5} {
		tracks = tracker.Update(1, []Point{{100, speed, math.NaN()}})
	}
	if len(tracks) != 1 || math.Abs(tracks[0].Speed-1.25) > 1e-6 || !math.IsNaN(tracks[0].Azimuth) || len(tracks[0].Trail) != 4 {
		t.Errorf("%+v", tracks)
	}
}

func TestATrackCoastsAndThenEnds(t *testing.T) {
	var tracker Tracker
	story := ""
	for dwell, seen := range "xx.x..x......xxx" {
		var detections []Point
		if seen == 'x' {
			detections = []Point{{1000 + 10*float64(dwell), 10, 179 + float64(dwell)/4}, {math.NaN(), 0, 0}}
		}
		copied := tracker
		tracks := tracker.Update(1, detections)
		if !reflect.DeepEqual(tracks, copied.Update(1, detections)) {
			t.Fatal("a copy does not go on by itself")
		}
		story += "-"
		if len(tracks) > 0 {
			story = story[:dwell] + fmt.Sprint(tracks[0].ID)
			if math.Abs(tracks[0].Range-1000-10*float64(dwell)) > 0.01 {
				t.Errorf("dwell %d: %+v", dwell, tracks[0].Point)
			}
		}
	}
	if story != "---111111111---2" {
		t.Error(story)
	}
}

func Example() {
	tracker := Tracker{Config: Config{Range: 0.1, Speed: 0.1}}
	for dwell := range 4 {
		for _, t := range tracker.Update(0.1, []Point{{Range: 5 + 0.2*float64(dwell), Speed: 2, Azimuth: 10}}) {
			fmt.Printf("dwell %d: track %d at %.1f m\n", dwell, t.ID, t.Range)
		}
	}
	// Output:
	// dwell 2: track 1 at 5.4 m
	// dwell 3: track 1 at 5.6 m
}
