// Package calibration measures, stores and undoes the gain, phase and delay of each channel.
package calibration

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"beamtop/internal/cmat"
	"beamtop/internal/dsp"
	"beamtop/radar"
)

// Table is the measured response of some of a source's channels.
type Table struct {
	// Carrier is where it was measured, in Hz, or 0 if that is not known.
	Carrier  float64
	Channels []Response
}

// Response is what a channel does to a signal, before any mirroring of I and Q.
type Response struct {
	// Channel is the source's own index.
	Channel int
	// Phase is in degrees.
	GainDB, Phase float64
	// Delay is how many samples late the channel is. The gain and phase are those that remain once it is undone.
	Delay float64
}

const maxGainDB = 60

func (t *Table) check() error {
	if len(t.Channels) < 2 {
		return errors.New("it has fewer than two channels; run beamtop calibrate again")
	}
	if !(t.Carrier >= 0 && t.Carrier <= 1e15) {
		return fmt.Errorf("its carrier of %g Hz is out of range; correct it", t.Carrier)
	}
	seen := map[int]bool{}
	for _, r := range t.Channels {
		switch {
		case r.Channel < 0 || r.Channel >= radar.MaxWeights:
			return fmt.Errorf("channel %d is out of range; give 0 to %d", r.Channel, radar.MaxWeights-1)
		case seen[r.Channel]:
			return fmt.Errorf("channel %d is given twice; keep one", r.Channel)
		case !(math.Abs(r.GainDB) <= maxGainDB && math.Abs(r.Phase) <= 360):
			return fmt.Errorf("channel %d is out of range; give a gain within ±%d dB and a phase within ±360 degrees", r.Channel, maxGainDB)
		case !(math.Abs(r.Delay) <= dsp.MaxDelay):
			return fmt.Errorf("channel %d is out of range; give a delay within ±%.0f samples", r.Channel, dsp.MaxDelay)
		}
		seen[r.Channel] = true
	}
	return nil
}

// Corrections returns what to multiply each of some channels by. Their mean
// square is 1, so that noise that was alike on all channels keeps its mean power.
func (t *Table) Corrections(channels []int) ([]complex128, error) {
	corrections := make([]complex128, len(channels))
	for i, channel := range channels {
		k := slices.IndexFunc(t.Channels, func(r Response) bool { return r.Channel == channel })
		if k < 0 {
			return nil, fmt.Errorf("input.calibration has nothing for channel %d; calibrate this array, or drop the channel", channel)
		}
		corrections[i] = cmplx.Rect(math.Sqrt(radar.FromDB(-t.Channels[k].GainDB)), -t.Channels[k].Phase*math.Pi/180)
	}
	cmat.Scale(corrections, cmat.Real(math.Sqrt(float64(len(channels))/cmat.Energy(corrections))))
	return corrections, nil
}

// HasDelays reports whether any channel has a delay.
func (t *Table) HasDelays() bool {
	return slices.ContainsFunc(t.Channels, func(r Response) bool { return r.Delay != 0 })
}

// Delays returns the delay of each of some channels, which is 0 for one that the table lacks.
func (t *Table) Delays(channels []int) []float64 {
	delays := make([]float64, len(channels))
	for _, r := range t.Channels {
		if i := slices.Index(channels, r.Channel); i >= 0 {
			delays[i] = r.Delay
		}
	}
	return delays
}

// Inline returns the table as one line that Load reads back exactly.
func (t *Table) Inline() string {
	var items []string
	for _, r := range t.Channels {
		item := fmt.Sprintf("%d: %s dB %s deg", r.Channel, decimal(r.GainDB), decimal(r.Phase))
		if r.Delay != 0 {
			item += " " + decimal(r.Delay) + " samples"
		}
		items = append(items, item)
	}
	if t.Carrier > 0 {
		items = append(items, decimal(t.Carrier)+" Hz")
	}
	return strings.Join(items, "; ")
}

func decimal(x float64) string { return strconv.FormatFloat(x+0, 'f', -1, 64) }

const numberForm = `([+-]?\d+(?:\.\d+)?)`

var (
	inlineStart    = regexp.MustCompile(`^\s*\d+\s*:\s*[-+\d]`)
	inlineResponse = regexp.MustCompile(`(?i)^(\d{1,6})\s*:\s*` + numberForm + `\s*dB[\s,]*` + numberForm + `\s*(?:deg|°)` +
		`(?:[\s,]*` + numberForm + `\s*samples?)?$`)
	inlineCarrier = regexp.MustCompile(`(?i)^` + numberForm + `\s*Hz$`)
)

// IsInline tells the text of a table from the name of a file.
func IsInline(value string) bool { return inlineStart.MatchString(value) }

func parseInline(value string) (*Table, error) {
	number := func(digits string) float64 {
		x, _ := strconv.ParseFloat(digits, 64) // 0 if empty, and infinite if too large, which check refuses
		return x
	}
	t := new(Table)
	for item := range strings.SplitSeq(strings.TrimRight(value, "; "), ";") {
		item = strings.TrimSpace(item)
		if parts := inlineResponse.FindStringSubmatch(item); parts != nil {
			t.Channels = append(t.Channels, Response{int(number(parts[1])), number(parts[2]), number(parts[3]), number(parts[4])})
		} else if parts := inlineCarrier.FindStringSubmatch(item); parts != nil {
			t.Carrier = number(parts[1])
		} else {
			return nil, fmt.Errorf("%.40q is not a channel's response; write them as 0: 0 dB 0 deg; 1: -1.5 dB 20 deg 0.5 samples", item)
		}
	}
	return t, t.check()
}
