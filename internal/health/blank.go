package health

import (
	"fmt"
	"math"
	"slices"

	"beamtop/internal/text"
	"beamtop/radar"
)

// minBlankValues is the fewest zeros in a row that can be a blank.
const minBlankValues = 16

// span is a run of snapshots or pulses, up to but not including to.
type span struct{ from, to int }

// checkBlanks names pulses, or else snapshots, that are all zero.
func (m *Monitor) checkBlanks(e *Evidence) {
	if e.Silent {
		return
	}
	if pulses, pulseOf := pulsesOf(e); pulses > 1 {
		sums := make([]float64, pulses)
		for k := range e.Raw.Len() {
			for i, z := range e.Raw.At(k) {
				sums[pulseOf(k, i)] += magnitude(z)
			}
		}
		if m.reportBlanks("pulse", blankRuns(e.Raw.Data, sums, len(e.Raw.Data)/pulses), nil) {
			return
		}
	}
	if !hasZeroSnapshot(e.Raw.Snapshots, minBlankRun(e.Raw.N)) {
		return
	}
	sums := make([]float64, e.Raw.Len())
	for k := range sums {
		for _, z := range e.Raw.At(k) {
			sums[k] += magnitude(z)
		}
	}
	m.reportBlanks("snapshot", blankRuns(e.Raw.Data, sums, e.Raw.N), e.Raw.Cells)
}

func magnitude(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }

func minBlankRun(values int) int { return (minBlankValues + values - 1) / values }

// hasZeroSnapshot looks at enough snapshots to meet any run of the given length.
// In a long dwell it lets shorter runs than a 16,384th of it pass, which do no harm.
func hasZeroSnapshot(x radar.Snapshots, run int) bool {
	const maxLooks = 1 << 14
	for k, step := 0, max(run, x.Len()/maxLooks); k < x.Len(); k += step {
		if !slices.ContainsFunc(x.At(k), func(z complex128) bool { return z != 0 }) {
			return true
		}
	}
	return false
}

// pulsesOf returns how many pulses a dwell has, and the pulse of value i of snapshot k.
// It returns no pulses if the dwell has none, or if a quick look rules out a blank one.
func pulsesOf(e *Evidence) (int, func(k, i int) int) {
	raw := e.Raw
	if e.Manifold.Domain() != radar.Space {
		if raw.Len() == 0 || !slices.Contains(raw.At(0), 0) {
			return 0, nil
		}
		channels := 1
		if raw.Pulses > 0 {
			channels = raw.N / raw.Pulses
		}
		return raw.N / channels, func(_, i int) int { return i / channels }
	}
	if raw.Cells == nil || !hasZeroSnapshot(raw.Snapshots, 1) {
		return 0, nil
	}
	// Each cell comes once for each pulse.
	pulse, seen := make([]int, raw.Len()), map[int]int{}
	for k, cell := range raw.Cells {
		pulse[k] = seen[cell]
		seen[cell]++
	}
	return slices.Max(pulse) + 1, func(k, _ int) int { return pulse[k] }
}

// blankRuns returns the runs of zeros among the summed magnitudes of units that hold so many values each.
// Weak noise that is coarsely quantized has such runs too, but they come with units of only a count or two.
func blankRuns(samples []complex128, sums []float64, values int) (blanks []span) {
	const maxFaintShare = 0.02
	if !slices.Contains(sums, 0) {
		return nil
	}
	count := smallestComponent(samples)
	isFaint := func(k int) bool { return k >= 0 && k < len(sums) && sums[k] > 0 && sums[k] < 2.5*count }
	faint, filled := 0, 0
	for k := 0; k < len(sums); k++ {
		if sums[k] != 0 {
			filled++
			if isFaint(k) {
				faint++
			}
			continue
		}
		run := span{k, k}
		for run.to < len(sums) && sums[run.to] == 0 {
			run.to++
		}
		if run.to-run.from >= minBlankRun(values) && !isFaint(run.from-1) && !isFaint(run.to) {
			blanks = append(blanks, run)
		}
		k = run.to - 1
	}
	if float64(faint) > maxFaintShare*float64(filled) {
		return nil
	}
	return blanks
}

// smallestComponent returns the least I or Q other than zero, which is one count if the samples are weak integers.
func smallestComponent(samples []complex128) float64 {
	smallest := math.Inf(1)
	for _, z := range samples {
		for _, v := range [2]float64{math.Abs(real(z)), math.Abs(imag(z))} {
			if v > 0 && v < smallest {
				smallest = v
			}
		}
	}
	return smallest
}

// reportBlanks names the longest run, by its range cells if there are any, and reports whether there was one.
func (m *Monitor) reportBlanks(unit string, blanks []span, cells []int) bool {
	if len(blanks) == 0 {
		return false
	}
	longest := slices.MaxFunc(blanks, func(a, b span) int { return (a.to - a.from) - (b.to - b.from) })
	first, last, remedy := longest.from, longest.to-1, "check the sender and the link for lost data"
	if cells != nil {
		in := cells[longest.from:longest.to]
		unit, first, last, remedy = "cell", slices.Min(in), slices.Max(in), "check the sender, or choose others with input.cells"
	}
	which := fmt.Sprintf("%ss %d to %d of the dwell are", unit, first, last)
	if first == last {
		which = fmt.Sprintf("%s %d of the dwell is", unit, first)
	}
	others := ""
	if len(blanks) > 1 {
		others = ", with " + text.Count(len(blanks)-1, "more run")
	}
	m.add(BlankSamples, NoChannel, "%s all zero%s; %s", which, others, remedy)
	return true
}
