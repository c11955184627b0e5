package tui

import (
	"math"
	"strconv"

	"beamtop/radar"
)

// limits is a range of values. The empty one has low > high.
type limits struct{ low, high float64 }

func noLimits() limits { return limits{math.Inf(1), math.Inf(-1)} }

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// include widens l to hold the finite values.
func (l *limits) include(values ...float64) {
	for _, x := range values {
		if isFinite(x) {
			l.low, l.high = min(l.low, x), max(l.high, x)
		}
	}
}

// holds allows for rounding at the ends.
func (l limits) holds(x float64) bool {
	slack := (l.high - l.low) * 1e-9
	return x >= l.low-slack && x <= l.high+slack
}

// rounded returns l widened to multiples of step, and at least two steps tall.
func (l limits) rounded(step float64) limits {
	if l.low > l.high {
		return limits{0, 2 * step}
	}
	low := math.Floor(l.low/step+1e-9) * step
	return limits{low, max(math.Ceil(l.high/step-1e-9)*step, low+2*step)}
}

// steadyLimits keeps a chart from jumping: it widens at once, and narrows only after a long calm.
type steadyLimits struct {
	shown, needed limits
	since         int
}

const shrinkAfterDwells = 50

func (s *steadyLimits) follow(needed limits, dwell int) limits {
	s.needed.include(needed.low, needed.high)
	if dwell < s.since || dwell-s.since >= shrinkAfterDwells {
		s.shown, s.needed, s.since = s.needed, needed, dwell
	}
	s.shown.include(needed.low, needed.high)
	return s.shown
}

// scale maps values onto a count of cells, with low in the first and high in the last.
type scale struct {
	limits
	cells int
	// tick is the distance between labels.
	tick float64
}

// position returns where x falls, in cells, kept within the scale. NaN stays NaN.
func (s scale) position(x float64) float64 {
	return min(max((x-s.low)/(s.high-s.low), 0), 1) * float64(s.cells-1)
}

func (s scale) cell(x float64) int { return int(math.Round(s.position(x))) }

// value returns the value at a position in cells.
func (s scale) value(position float64) float64 {
	return s.low + (s.high-s.low)*position/float64(max(s.cells-1, 1))
}

func (s scale) window() radar.Window { return radar.Window{Low: s.low, High: s.high, Count: s.cells} }

func (s scale) ticks() []float64 {
	var ticks []float64
	for k := math.Ceil(s.low/s.tick - 1e-9); k*s.tick <= s.high+s.tick*1e-9; k++ {
		ticks = append(ticks, k*s.tick+0)
	}
	return ticks
}

// roundStep returns the least of 1, 2 or 5 times a power of ten that is at least x.
func roundStep(x float64) float64 { return stepFrom(x, 1, 2, 5) }

// levelStep is roundStep with the further steps that read well in dB.
func levelStep(x float64) float64 {
	if x > 10 {
		return stepFrom(x, 1, 1.5, 2, 3, 4, 5)
	}
	return stepFrom(x, 1, 2, 3, 4, 5, 6, 8)
}

func stepFrom(x float64, factors ...float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, factor := range factors {
		if factor*power >= x*(1-1e-9) {
			return factor * power
		}
	}
	return 10 * power
}

// verticalScale returns the finest scale that covers l and has each label exactly on a row, of which there are at least three.
func verticalScale(l limits, rows int) scale {
	steps := float64(rows - 1)
	best, bestCost := scale{}, math.Inf(1)
	for rowsPerTick := min(2, math.Ceil(steps/5)); rowsPerTick <= max(min(steps/2, 6), 1); rowsPerTick++ {
		for tick := levelStep((l.high - l.low) / steps * rowsPerTick); ; tick = levelStep(1.1 * tick) {
			perRow := tick / rowsPerTick
			high := math.Ceil(l.high/perRow-1e-9) * perRow
			low := high - steps*perRow
			if low <= l.low+1e-9 {
				cost := high - low
				if tick != roundStep(tick) {
					cost *= 1.15 // rounder labels are worth a slightly coarser scale
				}
				if cost < bestCost {
					best, bestCost = scale{limits{low, high}, rows, tick}, cost
				}
				break
			}
		}
	}
	return best
}

// labelColumns is the room that a label on a horizontal axis gets.
const labelColumns = 7

// minTick returns the distance along l that one label needs, on a count of cells.
func minTick(l limits, cells int) float64 {
	return (l.high - l.low) * labelColumns / float64(max(cells-1, 1))
}

// shortNumber writes a tick's value, with k, M or G if that is shorter.
func shortNumber(x float64) string {
	for i, suffix := range []string{"G", "M", "k"} {
		if unit := math.Pow(1000, float64(3-i)); math.Abs(x) >= unit {
			return strconv.FormatFloat(x/unit, 'g', 6, 64) + suffix
		}
	}
	return strconv.FormatFloat(x, 'g', 6, 64)
}
