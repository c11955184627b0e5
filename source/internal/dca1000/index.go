package dca1000

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"slices"
	"sort"
)

// run is some datagrams of one size that follow each other in the stream, and lie evenly in a file.
type run struct {
	span
	// The first is at offset, and the rest stride apart. Each has size bytes.
	offset, stride, size int64
}

// capture is a stream from one start of the board: runs that rise and do not overlap.
type capture []run

func (c capture) add(d datagram) capture {
	size := d.to - d.from
	if last := len(c) - 1; last >= 0 && c[last].to == d.from && c[last].size == size {
		r := &c[last]
		if count := (r.to - r.from) / size; count == 1 && d.offset > r.offset {
			r.stride = d.offset - r.offset
		} else if d.offset != r.offset+count*r.stride {
			return append(c, run{d.span, d.offset, size, size})
		}
		r.to = d.to
		return c
	}
	return append(c, run{d.span, d.offset, size, size})
}

// sorted puts the runs in order and cuts out what repeats, which it counts in datagrams.
func (c capture) sorted() (kept capture, repeated int64) {
	slices.SortStableFunc(c, func(a, b run) int { return cmp.Compare(a.from, b.from) })
	end := int64(0)
	for _, r := range c {
		if r.from < end {
			overlap := (min(end, r.to) - r.from + r.size - 1) / r.size
			r.from, r.offset, repeated = r.from+overlap*r.size, r.offset+overlap*r.stride, repeated+overlap
		}
		if r.from < r.to {
			kept, end = append(kept, r), r.to
		}
	}
	return kept, repeated
}

// index reads a file of datagrams through, and returns its captures and what is wrong with it.
func index(file *io.SectionReader, scan scanner) (captures []capture, remarks []string, err error) {
	var f follower
	f.take = func(d datagram, restart bool) {
		if restart {
			captures = append(captures, nil)
		}
		f.count(d, true)
		captures[len(captures)-1] = captures[len(captures)-1].add(d)
	}
	switch err = scan(&records{in: bufio.NewReaderSize(io.NewSectionReader(file, 0, file.Size()), 1<<16)}, f.offer); {
	case errors.Is(err, io.EOF):
	case captures != nil: // what came before the damage is sound
		remarks = append(remarks, err.Error())
	default:
		return nil, nil, err
	}
	if captures == nil {
		return nil, nil, errors.New("no packet in it holds samples; capture whole packets of the card's port, usually 4098")
	}
	for i := range captures {
		var repeated int64
		captures[i], repeated = captures[i].sorted()
		f.repeated, f.reordered = f.repeated+repeated, max(f.reordered-repeated, 0)
	}
	return captures, append(remarks, f.remark()), nil
}

// read fills a frame with the bytes of the capture from a count on.
func (c capture) read(file io.ReaderAt, f *frame, from int64) error {
	to := from + int64(len(f.raw))
	var raw []byte
	for i := sort.Search(len(c), func(i int) bool { return c[i].to > from }); i < len(c) && c[i].from < to; i++ {
		r := c[i]
		for k := max(from-r.from, 0) / r.size; r.from+k*r.size < min(to, r.to); k++ {
			raw = slices.Grow(raw[:0], int(r.size))[:r.size]
			if _, err := file.ReadAt(raw, r.offset+k*r.stride); err != nil {
				return err
			}
			f.put(r.from+k*r.size-from, raw)
		}
	}
	return nil
}

// frames returns the indices of the frames of some size that have over half of their bytes.
// The first and the last are left out unless the capture reaches their ends.
func (c capture) frames(size int64) (indices []int64) {
	current, have := int64(-1), int64(0)
	flush := func() {
		if 2*have > size && (current+1)*size <= c[len(c)-1].to && (current*size >= c[0].from || c[0].from <= lateBytes) {
			indices = append(indices, current)
		}
	}
	for _, r := range c {
		for index := r.from / size; index*size < r.to; index++ {
			if index != current {
				flush()
				current, have = index, 0
			}
			have += min(r.to, (index+1)*size) - max(r.from, index*size)
		}
	}
	flush()
	return indices
}

// lacks counts the bytes of a span that the capture does not have.
func (c capture) lacks(s span) int64 {
	missing := s.to - s.from
	for i := sort.Search(len(c), func(i int) bool { return c[i].to > s.from }); i < len(c) && c[i].from < s.to; i++ {
		missing -= min(c[i].to, s.to) - max(c[i].from, s.from)
	}
	return missing
}
