package cube

import (
	"fmt"
	"io"
	"math"

	"beamtop/internal/text"
	"beamtop/source"
	"beamtop/source/internal/sample"
)

// Interleaved describes a receiver's snapshots, stored end to end in size bytes
// from start. Integers are scaled so that their range is −1 to 1.
func Interleaved(file io.ReaderAt, start, size int64, format sample.Format, channels int) (Array, error) {
	snapshotBytes := int64(channels) * int64(format.Size())
	count := size / snapshotBytes
	switch {
	case count == 0:
		return Array{}, fmt.Errorf("it holds no samples: one snapshot takes %d bytes, and there are %d", snapshotBytes, size)
	case count > math.MaxInt:
		return Array{}, fmt.Errorf("its %d snapshots are too many for a 32-bit build; split the file", count)
	}
	array := Array{
		Shape: []int{int(count), channels}, Axes: []source.Axis{source.Snapshot, source.Channel},
		Type: format.String(), Real: !format.Complex, FullScale: format.FullScale(),
		Values: &sample.Reader{File: file, Start: start, Format: format, Normalize: true},
	}
	if spare := size % snapshotBytes; spare > 0 {
		array.Note = text.Count(spare, "byte") + " left out at the end, short of a snapshot"
	}
	return array, nil
}
