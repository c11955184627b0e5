package hdf5

import (
	"cmp"
	"errors"
	"io"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/source/internal/sample"
	"beamtop/source/internal/spool"
)

// chunkedValues reads an array that is stored in chunks, as if it lay end to end.
type chunkedValues struct {
	format sample.Format
	fill   complex128
	// The strides are in values, in the array and in a chunk.
	shape, chunkShape, grid []int
	strides, chunkStrides   []int64
	// inner is the last axis along which a chunk has more than one value.
	inner int
	store *chunkStore
	// low and high bound the box being read, and from and to its part in one chunk.
	low, high, from, to []int
}

func stridesOf(shape []int) []int64 {
	strides, stride := make([]int64, len(shape)), int64(1)
	for axis, size := range slices.Backward(shape) {
		strides[axis], stride = stride, stride*int64(size)
	}
	return strides
}

func newChunkedValues(x *index, filters []int, fill complex128, into *spool.Spool) *chunkedValues {
	rank := len(x.shape)
	v := &chunkedValues{
		format: x.d.format, fill: fill, shape: x.d.shape, chunkShape: x.shape, grid: x.grid, strides: stridesOf(x.d.shape), chunkStrides: stridesOf(x.shape),
		low: make([]int, rank), high: make([]int, rank), from: make([]int, rank), to: make([]int, rank),
		store: &chunkStore{file: x.content, chunks: x.chunks},
	}
	v.inner = slices.Index(v.chunkStrides, 1)
	if len(filters) > 0 {
		v.store.pipeline = &pipeline{filters: filters, valueBytes: v.format.Size(), wholeSize: int(x.chunkBytes)}
		v.store.held, v.store.spilled, v.store.spool = map[int][]byte{}, map[int]int64{}, into
		v.store.met = make([]bool, len(x.chunks))
	}
	return v
}

// ReadValues implements cube.Values. A run of values is a few boxes, each of which is whole along its last axes.
func (v *chunkedValues) ReadValues(dst []complex128, first int64) error {
	for len(dst) > 0 {
		for axis, stride := range v.strides {
			v.low[axis] = int(first / stride % int64(v.shape[axis]))
			v.high[axis] = v.low[axis] + 1
		}
		axis := len(v.shape) - 1
		for ; axis > 0 && v.low[axis] == 0 && v.strides[axis-1] <= int64(len(dst)); axis-- {
			v.high[axis] = v.shape[axis]
		}
		steps := min(v.shape[axis]-v.low[axis], int(int64(len(dst))/v.strides[axis]))
		v.high[axis] = v.low[axis] + steps
		if err := v.readBox(dst, 0, 0); err != nil {
			return err
		}
		count := int64(steps) * v.strides[axis]
		dst, first = dst[count:], first+count
	}
	return nil
}

// readBox goes through the chunks that the box crosses, from an axis on. number counts the chunks along the axes before.
func (v *chunkedValues) readBox(dst []complex128, axis int, number int64) error {
	if axis == len(v.shape) {
		return v.readChunk(dst, number)
	}
	size := v.chunkShape[axis]
	for v.from[axis] = v.low[axis]; v.from[axis] < v.high[axis]; v.from[axis] = v.to[axis] {
		from := v.from[axis]
		v.to[axis] = from + min(size-from%size, v.high[axis]-from)
		if err := v.readBox(dst[int64(from-v.low[axis])*v.strides[axis]:], axis+1, number*int64(v.grid[axis])+int64(from/size)); err != nil {
			return err
		}
	}
	return nil
}

func (v *chunkedValues) readChunk(dst []complex128, number int64) error {
	var first, last int64
	for axis, size := range v.chunkShape {
		first += int64(v.from[axis]%size) * v.chunkStrides[axis]
		last += int64((v.to[axis]-1)%size) * v.chunkStrides[axis]
	}
	width := int64(v.format.Size())
	raw, err := v.store.read(number, first*width, int((last+1-first)*width))
	if err == nil {
		v.decode(dst, raw, 0)
	}
	return err
}

// decode copies the box's part of a chunk, from an axis on. With no bytes it gives the fill value.
func (v *chunkedValues) decode(dst []complex128, raw []byte, axis int) {
	count, stride := v.to[axis]-v.from[axis], v.strides[axis]
	if axis == v.inner && raw != nil {
		v.format.Decode(dst, int(stride), raw[:count*v.format.Size()])
		return
	}
	for i := range int64(count) {
		switch {
		case axis == v.inner:
			dst[i*stride] = v.fill
		case raw == nil:
			v.decode(dst[i*stride:], nil, axis+1)
		default:
			v.decode(dst[i*stride:], raw[i*v.chunkStrides[axis]*int64(v.format.Size()):], axis+1)
		}
	}
}

// The chunks that were last decompressed are kept in memory, within both of these limits.
const maxHeldBytes, maxHeldChunks = 32 << 20, 1 << 14

// chunkStore gives the bytes of chunks. A dwell may cross more compressed chunks than fit in memory, and so may the next.
// One that has to be decompressed a second time therefore goes to a spool, and no chunk is decompressed a third time.
type chunkStore struct {
	file   *io.SectionReader
	chunks []chunk
	part   []byte

	// The rest is for chunks with filters, and is keyed by the index in chunks.
	pipeline *pipeline
	held     map[int][]byte
	// queue lists what is held, the oldest first.
	queue   []int
	met     []bool
	spool   *spool.Spool
	spilled map[int]int64
}

// read returns some bytes of a chunk, which are valid until the next call, or nil if it was never written.
func (s *chunkStore) read(number, start int64, size int) ([]byte, error) {
	i, found := int(min(number, int64(len(s.chunks)-1))), true
	if s.chunks[i].number != number {
		i, found = slices.BinarySearchFunc(s.chunks, number, func(c chunk, number int64) int { return cmp.Compare(c.number, number) })
	}
	if !found {
		return nil, nil
	}
	if whole := s.held[i]; whole != nil {
		return whole[start:][:size], nil
	}
	s.part = cmat.Resize(s.part, size)
	if s.pipeline == nil {
		return s.part, readAt(s.file, s.part, s.chunks[i].at+start)
	}
	if at, ok := s.spilled[i]; ok {
		return s.part, readAt(s.spool, s.part, at+start)
	}
	whole, err := s.decompress(i)
	if err != nil {
		return nil, err
	}
	return whole[start:][:size], nil
}

func (s *chunkStore) decompress(i int) ([]byte, error) {
	var raw []byte
	if len(s.queue) >= max(min(maxHeldBytes/s.pipeline.wholeSize, maxHeldChunks), 1) {
		raw = s.held[s.queue[0]]
		delete(s.held, s.queue[0])
		s.queue = s.queue[1:]
	}
	c := s.chunks[i]
	raw = cmat.Resize(raw, int(c.size))
	if err := readAt(s.file, raw, c.at); err != nil {
		return nil, err
	}
	whole, err := s.pipeline.undo(raw, c.skipped)
	if err != nil {
		return nil, err
	}
	s.held[i], s.queue = whole, append(s.queue, i)
	if s.met[i] {
		s.spill(i, whole)
	}
	s.met[i] = true
	return whole, nil
}

// spill keeps a chunk in the spool. With no room there, reading is only slower.
func (s *chunkStore) spill(i int, whole []byte) {
	at := s.spool.Size()
	if _, err := s.spool.File(); err != nil {
		return
	}
	if _, err := s.spool.Write(whole); err == nil {
		s.spilled[i] = at
	}
}

func readAt(file io.ReaderAt, raw []byte, at int64) error {
	n, err := file.ReadAt(raw, at)
	switch {
	case n == len(raw):
		return nil
	case errors.Is(err, io.EOF):
		return errors.New("the file was truncated while it was being read")
	}
	return err
}
