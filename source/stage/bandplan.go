package stage

import (
	"cmp"
	"math"
	"time"

	"beamtop/internal/dsp"
	"beamtop/internal/text"
	"beamtop/radar"
	"beamtop/source"
)

// Band chooses the part of a stream that the filters see. Every figure is in Hz, and there is no band while Width is 0.
type Band struct {
	// Offset places the centre from the stream's, unless Frequency gives it outright.
	Offset, Frequency float64
	// Rate is the sample rate of the band. If it is 0, that is the stream's over the largest whole number that leaves 1.25 widths.
	Width, Rate float64
	// Real means that the samples have no Q part. If they have no carrier either, their frequencies are the waves' own.
	Real bool
	// SourceDwells leaves the size of a dwell to the source, unless the options give it. Otherwise it suits a listener.
	SourceDwells bool
}

const (
	// Unless the options size it, a dwell lasts listenerDwell, or longer to hold plentySnapshots.
	// It is shorter where the source's part of it would pass roomyValues, but keeps fewSnapshots.
	listenerDwell                 = 80 * time.Millisecond
	plentySnapshots, fewSnapshots = 256, 32
	roomyValues                   = 1 << 22

	maxDecimation = 100_000
)

func (b Band) offsetFrom(carrier float64) float64 {
	if b.Frequency > 0 {
		return b.Frequency - carrier
	}
	return b.Offset
}

// within places the band in a stream, or says why it does not fit.
func (b Band) within(d *radar.Dwell) (dsp.Passband, error) {
	rate, offset := d.SampleRate, b.offsetFrom(d.Carrier)
	low, high, slack := -rate/2, rate/2, 1e-9*rate
	if b.Real {
		low = 0
	}
	switch {
	case d.Cells != nil:
		return dsp.Passband{}, source.Mismatch("a band can be cut only from samples that follow each other in time, and these are range cells; leave band.width unset")
	case !(rate > 0):
		return dsp.Passband{}, source.Mismatch("a band needs the sample rate, which the source does not state; give --sample-rate, such as 2.4MHz")
	case b.Frequency > 0 && d.Carrier == 0 && !b.Real:
		return dsp.Passband{}, source.Mismatch("band.frequency needs the stream's own centre, which the source does not state; give --carrier, or place the band with --offset")
	case !(b.Width > 0 && b.Width <= high-low+slack):
		return dsp.Passband{}, source.Mismatch("the band is %s wide, and the stream holds only %s; lower --bandwidth, or check --sample-rate",
			text.Hertz(b.Width), text.Hertz(high-low))
	case !(offset-b.Width/2 >= low-slack && offset+b.Width/2 <= high+slack):
		origin, flag := 0.0, "--offset"
		if b.Frequency > 0 || b.Real && d.Carrier == 0 && b.Offset == 0 {
			origin, flag = d.Carrier, "--tune"
		}
		hertz := func(offset float64) string { return text.Hertz(origin + offset) }
		return dsp.Passband{}, source.Mismatch("the band, %s to %s, reaches outside the stream, %s to %s; give %s from %s to %s, or lower --bandwidth",
			hertz(offset-b.Width/2), hertz(offset+b.Width/2), hertz(low), hertz(high), flag, hertz(low+b.Width/2), hertz(high-b.Width/2))
	case d.Carrier > 0 && d.Carrier+offset <= 0:
		return dsp.Passband{}, source.Mismatch("the band's centre comes to %s, and must be above zero; check --offset and --carrier", text.Hertz(d.Carrier+offset))
	}
	band, err := b.sized(rate)
	band.Offset = offset / rate
	return band, err
}

// sized returns the band at the centre of a stream of some rate.
func (b Band) sized(rate float64) (dsp.Passband, error) {
	band := dsp.Passband{Width: b.Width / rate}
	ample := band.AmpleDecimation()
	if ample > maxDecimation {
		return band, source.Mismatch("a band of %s is too narrow for a stream of %s; give --bandwidth %s or more",
			text.Hertz(b.Width), text.Hertz(rate), text.Hertz(rate/maxDecimation))
	}
	band.Decimation = rate / cmp.Or(b.Rate, rate/ample)
	whole := math.Round(band.Decimation)
	isWhole := math.Abs(band.Decimation-whole) < 1e-9*whole
	if isWhole {
		band.Decimation = whole
	}
	// The rate in widths, with room for rounding.
	switch oversampling := (1 + 1e-8) / (band.Decimation * band.Width); {
	case !(band.Decimation >= 1):
		return band, source.Mismatch("band.rate is %s, above the stream's %s; lower it", text.Hertz(b.Rate), text.Hertz(rate))
	case ample/band.Decimation > dsp.MaxResampling/2:
		return band, source.Mismatch("band.rate is %s, too far above the band's width; give %s or less, or raise --bandwidth",
			text.Hertz(b.Rate), text.Hertz(dsp.MaxResampling/2*b.Width))
	case band.Decimation == 1, oversampling >= dsp.AmpleOversampling, isWhole && oversampling >= dsp.MinOversampling:
		return band, nil
	}
	lowest := rate / max(math.Floor(1/(dsp.MinOversampling*band.Width)), 1)
	remedy := text.Hertz(min(dsp.AmpleOversampling*b.Width, rate)) + " or more"
	if lowest < min(dsp.AmpleOversampling*b.Width, rate) {
		remedy += ", or exactly " + text.Hertz(lowest)
	}
	return band, source.Mismatch("band.rate is %s, too low for a band of %s; give %s, or lower --bandwidth", text.Hertz(b.Rate), text.Hertz(b.Width), remedy)
}

// Decimation returns how many snapshots of a stream, at a rate in Hz, make one of the band. It is 1 if there is no band, or it does not fit.
func (b Band) Decimation(rate float64) float64 { return max(b.expected(rate, 1).decimation, 1) }

// Request returns the options with which a stream of some rate and channels gives enough for a dwell of the size that o asks for.
func (b Band) Request(o *source.Options, rate float64, channels int) *source.Options {
	return b.expected(rate, channels).request(o)
}

// expected returns the band's demand on a stream that has not been seen yet.
func (b Band) expected(rate float64, channels int) demand {
	if !(b.Width > 0 && rate > 0) {
		return demand{}
	}
	band, err := b.sized(rate)
	if err != nil {
		return demand{}
	}
	return b.demand(band, rate, channels)
}

// demand is what a band asks of the source for each dwell. It is zero if there is no band.
type demand struct {
	// decimation is how many of the source's snapshots make one, and n counts the values of each.
	decimation float64
	n          int
	// usual is how many of them make a dwell whose size is not given, or 0 to leave that to the source.
	usual int
}

// demand gives a usual dwell the same length for most widths, so that a change of width seldom cuts the source anew.
func (b Band) demand(band dsp.Passband, rate float64, n int) demand {
	need := demand{decimation: band.Decimation, n: n}
	if !b.SourceDwells {
		usual := min(max(listenerDwell.Seconds()*rate, plentySnapshots*band.Decimation), float64(roomyValues/max(n, 1)))
		need.usual = int(math.Round(max(usual, fewSnapshots*band.Decimation)))
	}
	return need
}

// snapshots returns how many the source is to give for a dwell of the size that options ask for.
func (n demand) snapshots(o *source.Options) int {
	if count := cmp.Or(o.Snapshots, 2*o.Training); count > 0 {
		return n.scaled(count)
	}
	if n.usual == 0 {
		return 0
	}
	return max(n.usual, n.atLeast(o))
}

// atLeast is the options' AtLeast among the source's snapshots, as far as memory allows.
func (n demand) atLeast(o *source.Options) int {
	return min(n.scaled(o.AtLeast), roomyValues/max(n.n, 1))
}

func (n demand) scaled(count int) int {
	return int(min(math.Round(float64(count)*n.decimation), math.MaxInt32))
}

// check refuses a dwell whose samples would not fit in memory before they are decimated.
func (n demand) check(o *source.Options) error {
	if radar.CheckSize(n.n, n.snapshots(o)) == nil {
		return nil
	}
	const valueBytes = 16
	return source.Mismatch("each snapshot of the band takes %.6g of the source's, so a dwell passes the limit of %d MiB; give --snapshots %.0f or fewer, or raise --bandwidth",
		n.decimation, radar.MaxDwellBytes>>20, math.Floor(float64(radar.MaxDwellBytes/valueBytes/max(n.n, 1))/n.decimation))
}

// request returns the options with which the source gives enough for a dwell of the size that o asks for.
// If that is too much they are o itself, and the dwell that comes shows whether the demand still stands.
func (n demand) request(o *source.Options) *source.Options {
	if n.decimation == 0 || n.check(o) != nil {
		return o
	}
	larger := *o
	larger.Snapshots, larger.Training, larger.AtLeast, larger.ForBand = n.snapshots(o), n.scaled(o.Training), n.atLeast(o), true
	return &larger
}
