package dsp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"beamtop/internal/cmat"
)

// FilterBank splits a stream of several channels into sub-bands, and joins one channel of them again.
// It is a short-time Fourier transform with a Hann window and half overlap. Joining an unchanged
// channel gives its samples back exactly, and white noise has the same power in a sub-band as before.
type FilterBank struct {
	size, hop, channels int
	analysis, synthesis []float64
	fft                 *fourier.CmplxFFT
	work                []complex128

	// pending holds the snapshots from the start of the next frame on.
	pending []complex128
	// overlap holds the sums for the samples that the next frame starts with.
	overlap []complex128
	// lead counts the samples before the stream's first that are still to be dropped, and owed those that were split but not yet joined.
	lead, owed int
}

// NewFilterBank returns a bank of size sub-bands, at least 2.
func NewFilterBank(size, channels int) *FilterBank {
	hop := size / 2
	b := &FilterBank{
		size: size, hop: hop, channels: channels, analysis: make([]float64, size), synthesis: make([]float64, size),
		fft: fourier.NewCmplxFFT(size), work: make([]complex128, size),
	}
	b.Reset()
	energy := 0.0
	for i := range size {
		b.analysis[i] = math.Pow(math.Sin(math.Pi*(float64(i)+0.5)/float64(size)), 2)
		energy += b.analysis[i] * b.analysis[i]
	}
	overlapped := make([]float64, hop)
	for i := range size {
		b.analysis[i] /= math.Sqrt(energy)
		overlapped[i%hop] += b.analysis[i] * b.analysis[i]
	}
	for i, w := range b.analysis {
		b.synthesis[i] = w / overlapped[i%hop] / float64(size)
	}
	return b
}

// Reset starts a new stream.
func (b *FilterBank) Reset() {
	b.lead, b.owed = b.size-b.hop, 0
	b.pending, b.overlap = make([]complex128, b.lead*b.channels), make([]complex128, b.size)
}

// Clone returns a bank that carries on from the same state. The two must not be used at once.
func (b *FilterBank) Clone() *FilterBank {
	clone := *b
	clone.pending, clone.overlap = slices.Clone(b.pending), slices.Clone(b.overlap)
	return &clone
}

// Offset returns the centre of a sub-band, in cycles a sample. They rise from −½, and that of size/2 is 0.
func (b *FilterBank) Offset(band int) float64 { return float64(band-b.size/2) / float64(b.size) }

func (b *FilterBank) bin(band int) int { return (band - b.size/2 + b.size) % b.size }

// Centre returns the index of the snapshot, in those given to the next Split, that a frame of its result is centred on. It may be negative.
func (b *FilterBank) Centre(frame int) int { return frame*b.hop + b.size/2 - len(b.pending)/b.channels }

// Split takes snapshots stored end to end, and returns the frames that they complete: by sub-band, then frame, then channel. It reuses dst.
func (b *FilterBank) Split(dst, x []complex128) []complex128 {
	b.owed += len(x) / b.channels
	return b.split(dst, x)
}

// Flush is Split for the end of the stream. Its frames, once joined, give the last of the samples.
func (b *FilterBank) Flush(dst []complex128) []complex128 {
	return b.split(dst, make([]complex128, b.size*b.channels))
}

func (b *FilterBank) split(dst, x []complex128) []complex128 {
	n := b.channels
	b.pending = append(b.pending, x...)
	frames := max(len(b.pending)/n-b.size+b.hop, 0) / b.hop
	dst = cmat.Resize(dst, b.size*frames*n)
	for frame := range frames {
		samples := b.pending[frame*b.hop*n:]
		for channel := range n {
			for i, w := range b.analysis {
				z := samples[i*n+channel]
				b.work[i] = complex(w*real(z), w*imag(z))
			}
			b.fft.Coefficients(b.work, b.work)
			for band := range b.size {
				dst[(band*frames+frame)*n+channel] = b.work[b.bin(band)]
			}
		}
	}
	b.pending = slices.Delete(b.pending, 0, frames*b.hop*n)
	return dst
}

// Join takes one value for each frame of the last Split, by sub-band and then frame, and returns the samples that are now whole.
// They are aligned with the input, and trail it by less than the bank's size until the Flush. It reuses dst.
func (b *FilterBank) Join(dst, y []complex128) []complex128 {
	frames := len(y) / b.size
	dst = dst[:0]
	for frame := range frames {
		for band := range b.size {
			b.work[b.bin(band)] = y[band*frames+frame]
		}
		for i, z := range b.fft.Sequence(b.work, b.work) {
			b.overlap[i] += complex(b.synthesis[i]*real(z), b.synthesis[i]*imag(z))
		}
		dropped := min(b.lead, b.hop)
		count := min(b.hop-dropped, b.owed)
		dst = append(dst, b.overlap[dropped:][:count]...)
		b.lead, b.owed = b.lead-dropped, b.owed-count
		clear(b.overlap[copy(b.overlap, b.overlap[b.hop:]):])
	}
	return dst
}
