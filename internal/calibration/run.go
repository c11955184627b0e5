package calibration

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"beamtop/internal/finding"
	"beamtop/internal/text"
	"beamtop/internal/usage"
	"beamtop/radar"
)

// enoughSnapshots brings the phase error of the weakest emitter accepted to about half a degree.
const enoughSnapshots = 8192

// ErrEnough says that a run needs no more dwells.
var ErrEnough = errors.New("there are enough snapshots")

// Conditions is how a dwell was received. The run works out the Setup's Transit.
type Conditions struct {
	Setup
	Manifold *radar.Manifold
	Emitter  radar.Direction
	// Carrier and SampleRate are in Hz, or 0. A SampleRate overrules the dwell's.
	Carrier, SampleRate float64
	// DelaysGiven reports that input.delays is set.
	DelaysGiven bool
}

// transit returns the most samples that a wave takes from the first element to another, or 0 if that is not known.
func (c Conditions) transit(sampleRate float64) (samples float64) {
	if c.Carrier <= 0 {
		return 0
	}
	array := c.Manifold.Array()
	for _, p := range array {
		wavelengths := math.Hypot(math.Hypot(p.X-array[0].X, p.Y-array[0].Y), p.Z-array[0].Z)
		samples = max(samples, wavelengths*cmp.Or(c.SampleRate, sampleRate)/c.Carrier)
	}
	return samples
}

// Run gathers dwells for one calibration. Call Add and then Proceed for each, and Solve after one or more.
type Run struct {
	measurement *Measurement
	conditions  Conditions
	tuning      int
	dwells      int
	// suspected holds the first finding of each fault that delays may turn out to explain.
	suspected []finding.Finding
}

// Add takes a dwell as the source gave it. It starts again when the receiver is retuned.
func (r *Run) Add(raw *radar.Dwell, c Conditions) {
	if r.measurement == nil || raw.Tuning != r.tuning || !slices.Equal(c.Channels, r.conditions.Channels) {
		c.Transit = c.transit(raw.SampleRate)
		r.measurement, r.conditions, r.tuning = NewMeasurement(c.Setup), c, raw.Tuning
	}
	r.measurement.Add(raw)
}

// Proceed takes the last dwell's findings. It returns nil to ask for another dwell, ErrEnough, or why the run must stop.
func (r *Run) Proceed(findings []finding.Finding) error {
	if r.conditions.Manifold.Domain() != radar.Space {
		return usage.Errorf("calibration is of an array's channels; set domain to space")
	}
	for _, f := range findings {
		switch code := f.Code; {
		case code == finding.ChannelDelay || code == finding.DeadChannel:
			if !slices.ContainsFunc(r.suspected, func(s finding.Finding) bool { return s.Code == code && s.Channel == f.Channel }) {
				r.suspected = append(r.suspected, f)
			}
		case code.IsFault() && code != finding.DataLoss && code != finding.BadSamples:
			return faultError(f)
		}
	}
	r.dwells++
	if r.measurement.Count() >= max(enoughSnapshots, 4*len(r.conditions.Channels)) || r.dwells >= enoughSnapshots {
		return ErrEnough
	}
	return nil
}

func faultError(f finding.Finding) error {
	return fmt.Errorf("cannot calibrate with the fault %s: %s", f.Code, f.Message)
}

// Solve fails on a suspected fault unless delays explain it. A channel that is later than a dwell is long seems dead.
func (r *Run) Solve() (*Result, error) {
	const weakDB = -10
	result, err := r.measurement.Solve(r.conditions.Manifold.Steer(nil, r.conditions.Emitter))
	for _, f := range r.suspected {
		isWeak := func(c Response) bool { return c.Channel == f.Channel && c.GainDB < weakDB }
		switch {
		case err != nil && f.Code == finding.ChannelDelay:
		case err != nil, !result.DelaysMeasured,
			f.Code == finding.DeadChannel && (!result.HasDelays() || slices.ContainsFunc(result.Channels, isWeak)):
			return nil, faultError(f)
		}
	}
	if err != nil {
		return nil, err
	}
	result.Carrier = r.conditions.Carrier
	return result, nil
}

// Heading says in one line what a result was measured on.
func (r *Run) Heading(result *Result) string {
	return fmt.Sprintf("Emitter at %g degrees, %.0f dB over the noise, in %s",
		r.conditions.Emitter.Azimuth, result.SNRDB, text.Count(result.Snapshots, "snapshot"))
}

// Report returns a result as a table for a person, with what it can and cannot show.
func (r *Run) Report(result *Result) string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s\n\nchannel  gain dB  phase deg  delay samples\n", r.Heading(result))
	for _, c := range result.Channels {
		delay := "-"
		if result.DelaysMeasured || result.HasDelays() {
			delay = text.Fixed(c.Delay, 3)
		}
		fmt.Fprintf(&b, "%7d %8s %10s %14s\n", c.Channel, text.Fixed(c.GainDB, 2), text.Fixed(c.Phase, 1), delay)
	}
	if !result.DelaysMeasured {
		b.WriteString("\nDelays were not measured: that needs a stream of samples, and an emitter a tenth of the sample rate wide or more.")
	}
	if r.conditions.DelaysGiven {
		b.WriteString("\nThe delays include input.delays. Leave that unset from now on, since it overrules them.")
	}
	fmt.Fprintf(&b, "\nFit to a plane wave from that azimuth: %.4f before, %.4f after (1 is perfect).\n", result.Before, result.After)
	b.WriteString("The fit cannot show a wrong azimuth or geometry: check on an emitter elsewhere.\n")
	return b.String()
}
