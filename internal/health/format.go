package health

import (
	"fmt"
	"math"
	"math/bits"
	"math/cmplx"
	"slices"
	"strings"

	"beamtop/radar"
)

// formatProbe turns some samples back into the bytes that they came from, and reads those in every other encoding.
type formatProbe struct {
	// rest counts the dwells to the next trial.
	rest int
	// message is the last trial's finding, or "".
	message string
	values  []float64
	raw     []byte
}

// check returns the message for samples that are being misread, or "".
func (p *formatProbe) check(e *Evidence) string {
	const restDwells = 32
	p.rest--
	if p.rest < 0 || e.Raw.Len() >= maxWindowSnapshots {
		p.rest, p.message = restDwells, p.try(e)
	}
	return p.message
}

func (p *formatProbe) try(e *Evidence) string {
	const minValues = 128
	letter := p.gather(e.Raw.Snapshots)
	inUse, named, known := encodingInUse(e)
	if !known || len(p.values) < minValues {
		return ""
	}
	if width := p.wrappedWidth(); width > 0 {
		return fmt.Sprintf("the samples make sense as signed integers that were saved as unsigned; set input.signed_bits=%d", width)
	}
	p.raw = p.raw[:0]
	for _, v := range p.values {
		var exact bool
		p.raw, exact = inUse.encode(p.raw, v)
		if !exact {
			return ""
		}
	}
	switch better := p.bestReading(inUse, named); {
	case better != inUse && named:
		return fmt.Sprintf("the samples make sense %s; set input.datatype=%s%s", difference(inUse, better), letter, better)
	case better != inUse:
		return fmt.Sprintf("the samples make sense %s; correct the datatype that the file or the sender states", difference(inUse, better))
	case named && letter == "r" && e.isStream() && p.arePairs(e.Raw.Snapshots):
		return fmt.Sprintf("the samples make sense paired as I and Q; set input.datatype=c%s, and check the number of channels", inUse)
	}
	return ""
}

// wrappedWidth returns the width of integers that crowd both ends of an unsigned range and leave its middle empty, or 0.
func (p *formatProbe) wrappedWidth() int {
	const minBits, maxBits = 8, 32
	var top rail
	for _, v := range p.values {
		if !(v >= 0 && v < 1<<maxBits) || v != math.Trunc(v) {
			return 0
		}
		top.add(v)
	}
	width := bits.Len64(uint64(top.top))
	var quarters [4]int
	for _, v := range p.values {
		quarters[uint64(v)<<2>>width]++
	}
	count := len(p.values)
	if width < minBits || top.atTop > 8*top.atNext || min(quarters[0], quarters[3]) < count/4 || quarters[1]+quarters[2] > count/20 ||
		top.top < 0.99*math.Ldexp(1, width) {
		return 0
	}
	return width
}

// arePairs reports that real channels, taken two at a time, are the I and Q of channels that hear one signal.
func (p *formatProbe) arePairs(x radar.Snapshots) bool {
	const maxSnapshots, coherent, quarterWave = 1024, 0.5, 0.5
	if x.N%2 != 0 || x.N < 4 || x.N > maxAligned {
		return false
	}
	x = x.Slice(0, min(x.Len(), maxSnapshots))
	paired := radar.Snapshots{N: x.N / 2, Data: make([]complex128, len(x.Data)/2)}
	for i := range paired.Data {
		paired.Data[i] = complex(real(x.Data[2*i]), real(x.Data[2*i+1]))
	}
	var pairs pairMeter
	pairs.measure(paired)
	// Real sensors a quarter of a wave apart pair up as well, and each pair is then the opposite of the last.
	opposite := math.Abs(cmplx.Phase(-pairs.covariance.At(1, 0))) < quarterWave
	return !pairs.improper() && pairs.shared(0, 1, false) >= max(coherent, pairs.chance()) && !opposite
}

// gather takes the I and Q of runs of samples from all through x. It returns "r" if they have no Q, or else "c".
func (p *formatProbe) gather(x radar.Snapshots) string {
	// Runs start and end at multiples of align samples, where a value of any width does.
	const perRun, align = 32, 8
	p.values = p.values[:0]
	for run := range runs {
		from, to := run*len(x.Data)/runs/align*align, (run+1)*len(x.Data)/runs/align*align
		for _, z := range x.Data[from:min(to, from+perRun)] {
			p.values = append(p.values, real(z), imag(z))
		}
	}
	for i := 1; i < len(p.values); i += 2 {
		if p.values[i] != 0 {
			return "c"
		}
	}
	for i := range len(p.values) / 2 {
		p.values[i] = p.values[2*i]
	}
	p.values = p.values[:len(p.values)/2]
	return "r"
}

// encodingInUse returns the encoding that the settings name, if the dwell bears it out.
// Otherwise a header gave it, and it is taken to be the commonest of its width.
func encodingInUse(e *Evidence) (c encoding, named, known bool) {
	if c, ok := encodingOf(e.Input.Datatype); ok && c.fullScale() == e.Raw.FullScale {
		return c, true, true
	}
	if i := slices.IndexFunc(encodings, func(c encoding) bool { return c.fullScale() == e.Raw.FullScale }); i >= 0 {
		return encodings[i], false, true
	}
	return encoding{}, false, false
}

// bestReading returns the encoding in use unless another is clearly better. Only a named one may change its width.
func (p *formatProbe) bestReading(inUse encoding, named bool) encoding {
	const (
		// In bits for each value.
		margin, minSaved = 0.7, 0.25
		// Two-level signals and constants say nothing of the encoding.
		minKurtosis, maxOffset = 1.3, 0.8
	)
	if inUse.kind != 'f' && p.isClipped() {
		return inUse
	}
	best, present := inUse, inUse.read(p.raw)
	lowest := math.Inf(1)
	for _, c := range encodings {
		if c == inUse || !named && (c.bytes != inUse.bytes || (c.kind == 'f') != (inUse.kind == 'f')) {
			continue
		}
		// An I that is far stronger than its Q would pass for the high half of a wider integer.
		if c.kind != 'f' && c.bytes > inUse.bytes && !c.hasRandomLowByte(p.raw) {
			continue
		}
		r := c.read(p.raw)
		better := r.cost < min(present.cost-margin/float64(max(c.bytes, inUse.bytes)), 8-minSaved/float64(c.bytes), lowest)
		if better && r.kurtosis >= minKurtosis && r.offset <= maxOffset {
			best, lowest = c, r.cost
		}
	}
	return best
}

// isClipped tells real clipping, whose flat tops would be small numbers in another encoding, from small numbers misread.
func (p *formatProbe) isClipped() bool {
	const nearRail = 0.95
	var high, low rail
	inside := false
	for _, v := range p.values {
		if v > 0 {
			high.add(v)
		} else if v < 0 {
			low.add(-v)
		}
		inside = inside || math.Abs(v) < nearRail
	}
	atTop := high.atTop + low.atTop
	return atTop == len(p.values) || inside && atTop > 4*(high.atNext+low.atNext) && max(high.top, low.top) >= nearRail && atTop > len(p.values)/16
}

func difference(from, to encoding) string {
	if from.bytes != to.bytes || (from.kind == 'f') != (to.kind == 'f') {
		return "with another type of number"
	}
	var parts []string
	if from.bigEndian != to.bigEndian {
		parts = append(parts, "byte order")
	}
	if from.kind != to.kind {
		parts = append(parts, "signedness")
	}
	return "with the other " + strings.Join(parts, " and ")
}
