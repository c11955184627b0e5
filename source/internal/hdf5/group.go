package hdf5

import (
	"slices"

	"beamtop/source/internal/named"
	"beamtop/source/internal/natural"
)

// link is a member of a group. One that names a path, and not an object, has no address.
type link struct {
	name    string
	address int64
}

func (o object) isGroup() bool { return o.has(msgSymbolTable) || o.has(msgLinkInfo) }

// links returns a group's members in natural order, in whichever of the three ways they are stored.
func (r *reader) links(o object) (links []link) {
	add := func(l link) {
		if links = append(links, l); len(links) > named.MaxVariables {
			r.fail(named.ErrTooMany)
		}
	}
	for _, m := range o {
		switch c := (&cursor{r, m.body}); m.kind {
		case msgLink:
			add(c.link())
		case msgSymbolTable:
			r.symbolTable(c.address(), c.address(), add)
		case msgLinkInfo:
			c.skip(1)
			c.skip(8 * (c.byte() & 1)) // the highest order of creation
			if heap, tree := c.address(), c.address(); heap != undefined {
				r.denseLinks(heap, tree, add)
			}
		}
	}
	slices.SortStableFunc(links, func(a, b link) int { return natural.Compare(a.name, b.name) })
	return links
}

const maxNameBytes = 256

func (c *cursor) link() link {
	const hasOrder, hasType, hasCharset = 4, 8, 16
	c.skip(1)
	flags, isHard := c.byte(), true
	if flags&hasType != 0 {
		isHard = c.byte() == 0
	}
	if flags&hasOrder != 0 {
		c.skip(8)
	}
	if flags&hasCharset != 0 {
		c.skip(1)
	}
	name := c.take(c.int(1 << (flags & 3)))
	l := link{string(name[:min(len(name), maxNameBytes)]), undefined}
	if isHard {
		l.address = c.address()
	}
	return l
}

func (r *reader) symbolTable(tree, heap int64, add func(link)) {
	c := r.header(heap, 32, "HEAP")
	c.skip(4)
	size, _, start := c.length(), c.length(), c.address()
	names := r.block(start, size, "").rest
	r.walkTree1(tree, r.lengthBytes, 0, func(_ *cursor, node int64) {
		if !r.visit(node) {
			return
		}
		head := r.block(node, 8, "SNOD")
		head.skip(2)
		count := head.int(2)
		entries := r.block(node+8, int64(count*(r.lengthBytes+r.offsetBytes+24)), "")
		for i := 0; i < count && r.err == nil; i++ {
			name, address := names[min(entries.length(), int64(len(names))):], entries.address()
			entries.skip(24)
			add(link{cString(name[:min(len(name), maxNameBytes)]), address})
		}
	})
}

// fractalHeap holds the links of a large group in a table of blocks, whose size doubles with each row after the second.
type fractalHeap struct {
	*reader
	width, firstSize, maxDirectSize int64
	// placeBytes is the size of a place in the heap.
	placeBytes int
}

func (r *reader) denseLinks(heap, tree int64, add func(link)) {
	c := r.header(heap, 256, "FRHP")
	c.skip(3)
	if c.int(2) != 0 {
		r.fail(unsupported("a compressed group"))
	}
	c.skip(5 + 10*r.lengthBytes + 2*r.offsetBytes)
	h := fractalHeap{r, c.number(2), c.length(), c.length(), (c.int(2) + 7) / 8}
	c.skip(2)
	root, rows := c.address(), c.int(2)
	if h.width == 0 || h.firstSize == 0 || h.firstSize > maxBlock || h.placeBytes > 5 {
		r.fail(damaged("a heap has false sizes"))
	}
	r.walkTree2(tree, func(record *cursor) {
		record.skip(4) // the name's hash
		if record.byte() != 0 {
			r.fail(unsupported("a very long name in a group"))
		}
		place, size := record.number(h.placeBytes), record.number(min(len(record.rest), 2))
		at := root + place
		if rows > 0 {
			at = h.locate(root, place, 0)
		}
		add(r.block(at, size, "").link())
	})
}

// locate returns the address of a place, counted from the start of an indirect block.
func (h fractalHeap) locate(block, place int64, depth int) int64 {
	if depth > maxTreeDepth {
		h.fail(errLoop)
	}
	if h.err != nil {
		return undefined
	}
	row, size := int64(0), h.firstSize
	for ; place >= size*h.width; row++ {
		place -= size * h.width
		size <<= min(row, 1)
	}
	h.block(block, 4, "FHIB")
	entry := block + int64(5+h.offsetBytes+h.placeBytes) + (row*h.width+place/size)*int64(h.offsetBytes)
	child := h.block(entry, int64(h.offsetBytes), "").address()
	switch {
	case size > h.maxDirectSize:
		return h.locate(child, place%size, depth+1)
	case child == undefined:
		return undefined
	}
	return child + place%size
}
