package hdf5

import (
	"fmt"
)

// The types of message in an object's header.
const (
	msgDataspace    = 0x01
	msgLinkInfo     = 0x02
	msgDatatype     = 0x03
	msgFill         = 0x05
	msgLink         = 0x06
	msgExternal     = 0x07
	msgLayout       = 0x08
	msgFilters      = 0x0b
	msgAttribute    = 0x0c
	msgContinuation = 0x10
	msgSymbolTable  = 0x11
)

type message struct {
	kind int
	// shared means that the body says where the real one is.
	shared bool
	body   []byte
}

// object is the messages that describe a group, a dataset or a named datatype.
type object []message

// first returns the first message of a type, and whether there is one.
func (o object) first(kind int) (message, bool) {
	for _, m := range o {
		if m.kind == kind {
			return m, true
		}
	}
	return message{}, false
}

func (o object) has(kind int) bool {
	_, ok := o.first(kind)
	return ok
}

// object reads the header at an address, in version 1 or 2.
func (r *reader) object(at int64) (o object) {
	const maxMessages = 1 << 16
	block, flags, isV2 := r.firstBlock(at)
	prefix := 8
	if isV2 {
		prefix = 4 + flags&4/2 // with the order of creation
	}
	blocks, seen := []*cursor{block}, map[int64]bool{}
	for count := 0; len(blocks) > 0 && r.err == nil; count++ {
		c := blocks[0]
		if len(c.rest) < prefix {
			blocks = blocks[1:]
			continue
		}
		head := c.part(prefix)
		m := message{kind: head.int(map[bool]int{true: 1, false: 2}[isV2])}
		m.body, m.shared = c.take(head.int(2)), head.byte()&2 != 0
		switch {
		case count == maxMessages:
			r.fail(damaged("an object has more than %d messages", maxMessages))
		case m.kind == msgContinuation:
			blocks = append(blocks, r.continuation(m, isV2, seen))
		default:
			o = append(o, m)
		}
	}
	return o
}

// firstBlock returns the messages that follow a header's prefix.
func (r *reader) firstBlock(at int64) (messages *cursor, flags int, isV2 bool) {
	const hasTimes, hasLimits = 0x20, 0x10
	c := r.header(at, 34, "")
	whole := len(c.rest)
	if lead := c.take(4); string(lead) != "OHDR" {
		if r.err == nil && lead[0] != 1 {
			r.fail(damaged("there is no object where one should be"))
		}
		c.skip(4)
		return r.block(at+16, c.number(4), ""), 0, false
	}
	c.skip(1)
	flags = c.byte()
	if flags&hasTimes != 0 {
		c.skip(16)
	}
	if flags&hasLimits != 0 {
		c.skip(4)
	}
	size := c.number(1 << (flags & 3))
	return r.block(at+int64(whole-len(c.rest)), size, ""), flags, true
}

func (r *reader) continuation(m message, isV2 bool, seen map[int64]bool) *cursor {
	c := &cursor{r, m.body}
	at, size := c.address(), c.length()
	if seen[at] {
		r.fail(errLoop)
	}
	seen[at] = true
	if isV2 {
		return r.block(at, size-4, "OCHK") // without its checksum
	}
	return r.block(at, size, "")
}

// body returns a cursor on the first message of a type, or nil if there is none. It follows a message that is kept in another object.
func (r *reader) body(o object, kind int) (*cursor, error) {
	m, ok := o.first(kind)
	if ok && m.shared {
		c := &cursor{r, m.body}
		version, place := c.byte(), c.byte()
		if version != 2 && (version != 3 || place != 2) {
			return nil, unsupported("a table of shared messages")
		}
		if m, ok = r.object(c.address()).first(kind); !ok || m.shared {
			r.fail(damaged("a named datatype is missing"))
		}
	}
	if !ok {
		return nil, nil
	}
	return &cursor{r, m.body}, nil
}

// attributes returns the first bytes of each attribute in an object's header, as text.
func (r *reader) attributes(o object) map[string]string {
	all := map[string]string{}
	for _, m := range o {
		if m.kind != msgAttribute || m.shared {
			continue
		}
		c := &cursor{r, m.body}
		version := c.byte()
		c.skip(1)
		sizes := [3]int{c.int(2), c.int(2), c.int(2)}
		switch version {
		case 1:
			for i, size := range sizes {
				sizes[i] = (size + 7) &^ 7
			}
		case 3:
			c.skip(1)
		}
		name := cString(c.take(sizes[0]))
		datatype := c.part(sizes[1])
		c.skip(sizes[2])
		if len(datatype.rest) >= 8 {
			datatype.skip(4)
			all[name] = fmt.Sprintf("%.40s", cString(c.rest[:min(datatype.int(4), len(c.rest))]))
		}
	}
	return all
}
