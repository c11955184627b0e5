package hdf5

import "math/bits"

const checksumBytes = 4

// entryArray is a fixed or an extensible array of chunks. A long block of it is cut into pages, each with a checksum.
type entryArray struct {
	*index
	entryBytes int
	pageLength int64
}

func (x *index) newEntryArray(entryBytes, pageBits int) entryArray {
	if entryBytes < x.offsetBytes || pageBits > 20 {
		x.fail(damaged("an array of chunks has false sizes"))
	}
	return entryArray{x, entryBytes, 1 << min(pageBits, 20)}
}

// entries takes some entries from a cursor. The first has an index.
func (a entryArray) entries(c *cursor, first, count int64) {
	for i := first; i < first+count && a.err == nil; i++ {
		if entry := c.part(a.entryBytes); a.placeAt(i) {
			a.addEntry(entry)
		}
	}
}

// pages returns the pages in a block of some entries, or 0 if it is not paged.
func (a entryArray) pages(count int64) int64 {
	if count <= a.pageLength {
		return 0
	}
	return (count-1)/a.pageLength + 1
}

// data takes the entries that follow a block's prefix, which ends at an address. Bits of a bitmap, from firstBit on, mark the pages that were written.
func (a entryArray) data(at, first, count int64, bitmap []byte, firstBit int64) {
	if a.pages(count) == 0 {
		a.entries(a.block(at, count*int64(a.entryBytes), ""), first, count)
		return
	}
	at += checksumBytes
	for page := int64(0); page < a.pages(count) && a.err == nil; page++ {
		length := min(a.pageLength, count-page*a.pageLength)
		switch bit := firstBit + page; {
		case bit/8 >= int64(len(bitmap)):
			a.fail(damaged("an array of chunks has false sizes"))
		case bitmap[bit/8]&(0x80>>(bit%8)) != 0:
			a.entries(a.block(at, length*int64(a.entryBytes), ""), first+page*a.pageLength, length)
		}
		at += length*int64(a.entryBytes) + checksumBytes
	}
}

func (x *index) readFixedArray(at int64) {
	c := x.header(at, 32, "FAHD")
	c.skip(2)
	a := x.newEntryArray(c.byte(), c.byte())
	count, block := c.length(), c.address()
	if block == undefined || x.err != nil {
		return
	}
	prefix := int64(6+x.offsetBytes) + (a.pages(count)+7)/8
	c = x.block(block, prefix, "FADB")
	c.skip(2 + x.offsetBytes)
	a.data(block+prefix, 0, count, c.rest, 0)
}

// readExtensibleArray follows the index block to its data blocks: at once for the first levels, and through a super block for the rest.
// From one level to the next, the blocks double in size and in number by turns.
func (x *index) readExtensibleArray(at int64) {
	c := x.header(at, 80, "EAHD")
	c.skip(2)
	entryBytes, indexBits, inIndex, leastEntries, leastBlocks := c.byte(), c.byte(), c.byte(), c.byte(), c.byte()
	a := x.newEntryArray(entryBytes, c.byte())
	c.skip(4 * x.lengthBytes)
	used, _, root := c.length(), c.length(), c.address()
	if leastEntries == 0 || leastBlocks == 0 || indexBits > 62 {
		x.fail(damaged("an array of chunks has false sizes"))
	}
	if root == undefined || x.err != nil {
		return
	}
	levels, direct := indexBits-bits.Len(uint(leastEntries))+2, 2*(bits.Len(uint(leastBlocks))-1)
	prefix := int64(6 + x.offsetBytes + (indexBits+7)/8)
	c = x.header(root, int64(6+inIndex*entryBytes+(1+2*leastBlocks+max(levels, 0))*x.offsetBytes), "EAIB")
	c.skip(2 + x.offsetBytes)
	a.entries(c, 0, int64(inIndex))
	for level, first := 0, int64(inIndex); level < levels && first < used && x.err == nil; level++ {
		blocks, each := int64(1)<<(level/2), int64(leastEntries)<<((level+1)/2)
		addresses, bitmap := c, []byte(nil)
		if level >= direct {
			addresses, bitmap = a.superBlock(c.address(), prefix, blocks, each)
		}
		for i := int64(0); addresses != nil && i < blocks && x.err == nil; i++ {
			if block := addresses.address(); block != undefined && x.visit(block) {
				x.block(block, 4, "EADB")
				a.data(block+prefix, first+i*each, each, bitmap, i*a.pages(each))
			}
		}
		first += blocks * each
	}
}

// superBlock returns the addresses of some data blocks of some entries each, and the bitmap of their pages. Both are nil if it was never written.
func (a entryArray) superBlock(at, prefix, blocks, each int64) (addresses *cursor, bitmap []byte) {
	if at == undefined {
		return nil, nil
	}
	bitmapBytes := blocks * ((a.pages(each) + 7) / 8)
	c := a.block(at, prefix+bitmapBytes+blocks*int64(a.offsetBytes), "EASB")
	c.skip(int(prefix) - len("EASB"))
	return c, c.take(int(min(bitmapBytes, maxBlock)))
}
