package hdf5

import "math/bits"

const maxTreeDepth = 32

// walkTree1 gives leaf the key and the child of each entry at the foot of a version 1 B-tree.
func (r *reader) walkTree1(at int64, keyBytes, depth int, leaf func(key *cursor, child int64)) {
	if depth > maxTreeDepth {
		r.fail(errLoop)
	}
	if !r.visit(at) {
		return
	}
	headBytes := int64(8 + 2*r.offsetBytes)
	head := r.block(at, headBytes, "TREE")
	head.skip(1)
	level, count := head.byte(), head.int(2)
	c := r.block(at+headBytes, int64(count*(keyBytes+r.offsetBytes)), "")
	for i := 0; i < count && r.err == nil; i++ {
		if key, child := c.part(keyBytes), c.address(); level == 0 {
			leaf(key, child)
		} else {
			r.walkTree1(child, keyBytes, depth+1, leaf)
		}
	}
}

// tree2 is a version 2 B-tree.
type tree2 struct {
	*reader
	nodeBytes, recordBytes int
	// A pointer to a child counts its records in countBytes, and those beneath it in totalBytes, which is by the child's depth.
	countBytes int
	totalBytes []int
	use        func(record *cursor)
}

// walkTree2 gives use each record of a version 2 B-tree, in no particular order.
func (r *reader) walkTree2(at int64, use func(record *cursor)) {
	const overhead = 10 // a node's signature, version, type and checksum
	c := r.header(at, 32, "BTHD")
	c.skip(2)
	t := &tree2{reader: r, nodeBytes: c.int(4), recordBytes: c.int(2), totalBytes: []int{0}, use: use}
	depth := c.int(2)
	c.skip(2)
	root, count := c.address(), c.int(2)
	if t.recordBytes == 0 || t.nodeBytes < overhead+t.recordBytes || depth > maxTreeDepth {
		r.fail(damaged("a B-tree has false sizes"))
	}
	if r.err != nil || root == undefined {
		return
	}
	bytesFor := func(n uint64) int { return (max(bits.Len64(n), 1) + 7) / 8 }
	total := uint64((t.nodeBytes - overhead) / t.recordBytes)
	t.countBytes = bytesFor(total)
	for level := range depth {
		pointer := r.offsetBytes + t.countBytes + t.totalBytes[level]
		most := uint64(max(t.nodeBytes-overhead-pointer, 0) / (t.recordBytes + pointer))
		total = (most+1)*total + most
		t.totalBytes = append(t.totalBytes, bytesFor(total))
	}
	t.node(root, count, depth)
}

func (t *tree2) node(at int64, count, depth int) {
	if !t.visit(at) {
		return
	}
	signature := "BTLF"
	if depth > 0 {
		signature = "BTIN"
	}
	c := t.header(at, int64(t.nodeBytes), signature)
	c.skip(2)
	for i := 0; i < count && t.err == nil; i++ {
		t.use(c.part(t.recordBytes))
	}
	for i := 0; depth > 0 && i <= count && t.err == nil; i++ {
		child, records := c.address(), c.int(t.countBytes)
		c.skip(t.totalBytes[depth-1])
		t.node(child, records, depth-1)
	}
}
