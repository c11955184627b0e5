package record

import (
	"encoding/binary"
	"math"
	"slices"
	"time"

	"beamtop/internal/engine"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source/sigmf"
)

// block is a dwell that waits to be written.
type block struct {
	// Dwell has no Data, Cells or Truth.
	radar.Dwell
	count int
	cells sigmf.CellRuns
	// fold is how many snapshots make a pulse, if they are the raw rows of a link that is being folded.
	fold int
	// samples is cf64_le if wide, and otherwise cf32_le.
	samples []byte
	wide    bool

	synthetic bool
	settings  *presets.Settings
	layout    presets.Layout
	// scale is that of the range cells, if there are any.
	scale   *engine.Scale
	arrived time.Time
}

func newBlock(raw *radar.Dwell, f *engine.Frame, now time.Time) *block {
	b := &block{Dwell: *raw, count: raw.Len(), synthetic: raw.Truth != nil, settings: f.Settings, layout: f.Layout, arrived: now}
	b.Data, b.Truth, b.Gaps, b.Gains = nil, nil, slices.Clone(raw.Gaps), slices.Clone(raw.Gains)
	b.Cells, b.cells = nil, sigmf.RunsOf(raw.Cells)
	if f.Range != nil {
		b.scale = new(f.Range.Scale)
	}
	if f.Folded {
		b.fold = f.Settings.Range.Fold
	}
	b.wide = slices.ContainsFunc(raw.Data, needsDouble)
	if b.wide {
		b.samples = make([]byte, 0, 16*len(raw.Data))
		for _, z := range raw.Data {
			b.samples = appendDouble(appendDouble(b.samples, real(z)), imag(z))
		}
		return b
	}
	b.samples = make([]byte, 0, 8*len(raw.Data))
	for _, z := range raw.Data {
		b.samples = appendSingle(appendSingle(b.samples, real(z)), imag(z))
	}
	return b
}

// timeAt returns the time of a snapshot, or zero if it is not known. Those after the last gap are counted back from the end.
func (b *block) timeAt(index int) time.Time {
	switch {
	case index == 0 && b.Start.IsZero():
		return b.Time
	case index == 0:
		return b.Start
	case b.Start.IsZero() || b.Time.IsZero() || b.SampleRate < 1 || slices.ContainsFunc(b.Gaps, func(g radar.Gap) bool { return g.At > index }):
		return time.Time{}
	}
	return b.Time.Add(-time.Duration(math.Round(float64(b.count-index) / b.SampleRate * 1e9)))
}

func needsDouble(z complex128) bool {
	inexact := func(x float64) bool { return float64(float32(x)) != x && !math.IsNaN(x) }
	return inexact(real(z)) || inexact(imag(z))
}

func appendSingle(raw []byte, x float64) []byte {
	return binary.LittleEndian.AppendUint32(raw, math.Float32bits(float32(x)))
}

func appendDouble(raw []byte, x float64) []byte {
	return binary.LittleEndian.AppendUint64(raw, math.Float64bits(x))
}

// size returns the bytes that the block takes in a file.
func (b *block) size(wide bool) int64 {
	if wide && !b.wide {
		return 2 * int64(len(b.samples))
	}
	return int64(len(b.samples))
}

// encoded returns the samples as a file holds them.
func (b *block) encoded(wide bool) []byte {
	if wide == b.wide {
		return b.samples
	}
	widened := make([]byte, 0, b.size(wide))
	for raw := range slices.Chunk(b.samples, 4) {
		widened = appendDouble(widened, float64(math.Float32frombits(binary.LittleEndian.Uint32(raw))))
	}
	return widened
}

// cost estimates the block's memory in bytes.
func (b *block) cost() int {
	const overhead, runBytes = 512, 16
	return len(b.samples) + runBytes*len(b.cells) + overhead
}
