package hdf5

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"beamtop/source/internal/cube"
	"beamtop/source/internal/spool"
)

const (
	// maxChunks and maxChunkBytes bound the memory that a dataset takes. A chunk with no filter may have any size.
	maxChunks     = 1 << 21
	maxChunkBytes = 64 << 20
)

// The kinds of chunk index in a layout of version 4. Earlier layouts have a version 1 B-tree.
const (
	indexSingle = iota + 1
	indexImplicit
	indexFixedArray
	indexExtensibleArray
	indexTree2
)

// chunk is where one chunk is stored.
type chunk struct {
	// number counts the chunks of the dataset's grid, the last axis fastest.
	number, at int64
	size       uint32
	// skipped has a bit set for each filter that was not applied.
	skipped uint32
}

// index gathers the chunks of a dataset.
type index struct {
	*reader
	ctx context.Context
	d   *dataset
	// shape is that of a chunk, and grid counts the chunks along each axis.
	shape, grid []int
	chunkBytes  int64
	filtered    bool
	chunks      []chunk
	stored      int64
	place       []int64
}

// inChunks reads the rest of a chunked layout. rank is known already only before version 3.
func (d *dataset) inChunks(ctx context.Context, c *cursor, version, rank int, into *spool.Spool) (cube.Values, string, error) {
	filters, err := d.filters(c.reader)
	if err != nil {
		return nil, "", err
	}
	x := &index{reader: c.reader, ctx: ctx, d: d, filtered: len(filters) > 0, place: make([]int64, len(d.shape))}
	if version < 4 {
		x.readTree1(c, version, rank)
	} else {
		x.readVersion4(c)
	}
	if x.err != nil {
		return nil, "", x.err
	}
	note, err := x.check()
	if err != nil {
		return nil, "", err
	}
	return newChunkedValues(x, filters, d.fill(c.reader), into), note, nil
}

// readShape reads a chunk's sizes, the last of which is that of a value. It reports whether to go on.
func (x *index) readShape(c *cursor, rank, sizeBytes int) bool {
	if rank != len(x.d.shape)+1 || rank == 1 {
		x.fail(damaged("a dataset and its chunks differ in their number of axes"))
		return false
	}
	for _, length := range x.d.shape {
		size := max(c.int(sizeBytes), 1)
		x.shape, x.grid = append(x.shape, size), append(x.grid, (length-1)/size+1)
	}
	bytes := cube.Count(x.shape) * float64(x.d.format.Size())
	switch {
	case c.int(sizeBytes) != x.d.format.Size() || bytes > math.MaxUint32 || x.d.bytes() > 1<<60:
		x.fail(errFalseShape)
	case x.filtered && bytes > maxChunkBytes:
		x.fail(unsupported(fmt.Sprintf("compressed chunks of more than %d MiB", maxChunkBytes>>20)))
	}
	x.chunkBytes = int64(bytes)
	return x.err == nil
}

// add takes the chunk at x.place in the grid. One that lies outside the dataset is left from when that was larger.
func (x *index) add(at, size, skipped int64) {
	var number int64
	for axis, place := range x.place {
		if place >= int64(x.grid[axis]) || at == undefined {
			return
		}
		number = number*int64(x.grid[axis]) + place
	}
	x.stored += min(size, math.MaxUint32)
	switch {
	case !x.holds(at, size) || x.stored > x.content.Size() || size > x.chunkBytes+x.chunkBytes/8+1024 || !x.filtered && size != x.chunkBytes:
		x.fail(damaged("a chunk lies outside the file, or has a false size"))
	case len(x.chunks) == maxChunks:
		x.fail(unsupported(fmt.Sprintf("more than %d chunks", maxChunks)))
	default:
		x.fail(x.ctx.Err())
		x.chunks = append(x.chunks, chunk{number, at, uint32(size), uint32(skipped)})
	}
}

// check orders the chunks, and refuses a dataset that is far larger than what is stored. It says how many are missing.
func (x *index) check() (note string, err error) {
	slices.SortFunc(x.chunks, func(a, b chunk) int { return cmp.Compare(a.number, b.number) })
	held, whole := float64(len(x.chunks)), cube.Count(x.grid)
	switch {
	case held == 0:
		return "", errNeverWritten
	case len(slices.CompactFunc(x.chunks, func(a, b chunk) bool { return a.number == b.number })) < int(held):
		return "", damaged("two chunks have one place")
	case held < whole && spool.CheckGrowth(float64(x.stored), x.d.bytes()) != nil:
		return "", fmt.Errorf("its shape promises %.0f chunks and only %.0f were written, so the size is false; save only the part that holds samples", whole, held)
	case held < whole:
		note = fmt.Sprintf("%.0f of the %.0f chunks were never written, and are read as the fill value", whole-held, whole)
	}
	// One chunk may be far larger than a short dataset.
	return note, spool.CheckGrowth(float64(x.stored), max(x.d.bytes(), (held-1)*float64(x.chunkBytes)/8))
}

func (x *index) readTree1(c *cursor, version, rank int) {
	if version == 3 {
		rank = c.byte()
	}
	root := c.address()
	if !x.readShape(c, rank, 4) || root == undefined {
		return
	}
	x.walkTree1(root, 8+8*rank, 0, func(key *cursor, child int64) {
		size, skipped := key.number(4), key.number(4)
		for axis, length := range x.shape {
			first := key.number(8)
			if x.place[axis] = first / int64(length); first%int64(length) != 0 {
				x.fail(damaged("a chunk lies off its grid"))
			}
		}
		x.add(child, size, skipped)
	})
}

func (x *index) readVersion4(c *cursor) {
	const plainEdges, filteredSingle = 1, 2
	flags, rank := c.byte(), c.byte()
	if !x.readShape(c, rank, min(c.byte(), 8)) {
		return
	}
	kind, size, skipped := c.byte(), x.chunkBytes, int64(0)
	if kind == indexSingle && flags&filteredSingle != 0 {
		size, skipped = c.length(), c.number(4)
	}
	c.skip(map[int]int{indexFixedArray: 1, indexExtensibleArray: 5, indexTree2: 6}[kind])
	switch at := c.address(); {
	case flags&plainEdges != 0 && x.filtered:
		x.fail(unsupported("chunks at the edges that are not compressed"))
	case at == undefined || x.err != nil:
	case kind == indexSingle:
		x.add(at, size, skipped)
	case kind == indexImplicit:
		for i := int64(0); x.placeAt(i) && x.err == nil; i++ {
			if !x.holds(at+i*size, size) {
				x.fail(errFalseShape)
			}
			x.add(at+i*size, size, 0)
		}
	case kind == indexFixedArray:
		x.readFixedArray(at)
	case kind == indexExtensibleArray:
		x.readExtensibleArray(at)
	case kind == indexTree2:
		x.walkTree2(at, x.addRecord)
	default:
		x.fail(unsupported(fmt.Sprint("a chunk index of type ", kind)))
	}
}

// addRecord takes an entry that is followed by its place.
func (x *index) addRecord(record *cursor) {
	entry := record.part(len(record.rest) - 8*len(x.place))
	for axis := range x.place {
		x.place[axis] = record.number(8)
	}
	x.addEntry(entry)
}

// addEntry takes an address and, if there are filters, the size and the filters skipped.
func (x *index) addEntry(entry *cursor) {
	at, size, skipped := entry.address(), x.chunkBytes, int64(0)
	if x.filtered {
		size, skipped = entry.number(len(entry.rest)-4), entry.number(4)
	}
	x.add(at, size, skipped)
}

// placeAt sets x.place to that of the chunk with an index in an array, and reports whether the dataset reaches so far.
// Such an array has room for all that the dataset may grow to, and an axis with no limit varies slowest.
func (x *index) placeAt(i int64) bool {
	slowest := max(slices.Index(x.d.limits, undefined), 0)
	for axis := range slices.Backward(x.place) {
		if room := max((x.d.limits[axis]-1)/int64(x.shape[axis])+1, 1); axis != slowest {
			x.place[axis], i = i%room, i/room
		}
	}
	x.place[slowest] = i
	return i < int64(x.grid[slowest])
}
