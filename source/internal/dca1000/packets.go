package dca1000

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

// maxRecordBytes bounds one packet or block of a capture.
const maxRecordBytes = 1 << 20

// records reads the parts of a file in turn.
type records struct {
	in *bufio.Reader
	// offset is that of the next byte.
	offset int64
	buffer []byte
}

// errCutShort marks a file that ends inside a record.
var errCutShort = errors.New("its last packet is cut short")

// next returns the next bytes, which are valid until the next call.
func (r *records) next(count int64) ([]byte, error) {
	if count < 0 || count > maxRecordBytes {
		return nil, fmt.Errorf("it is damaged before byte %d, where a packet claims %d bytes", r.offset, count)
	}
	if int64(cap(r.buffer)) < count {
		r.buffer = make([]byte, count)
	}
	n, err := io.ReadFull(r.in, r.buffer[:count])
	r.offset += int64(n)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = errCutShort
	}
	return r.buffer[:count], err
}

// body is next for bytes that must be there.
func (r *records) body(count int64) ([]byte, error) {
	raw, err := r.next(count)
	if errors.Is(err, io.EOF) {
		err = errCutShort
	}
	return raw, err
}

// scanner gives each datagram of a file to take, and returns io.EOF at the end.
type scanner func(r *records, take func(datagram)) error

// scannerOf returns the reader of a file that starts with some bytes, and its format's name. It is nil for any other kind of file.
func scannerOf(lead []byte) (scanner, string) {
	const numberedHeader = 14
	switch {
	case len(lead) < 4:
	case pcapOrder(lead) != nil:
		return scanPcap, "a pcap capture of a DCA1000"
	case string(lead[:4]) == "\x0a\x0d\x0d\x0a" && (len(lead) < 12 || pcapngOrder(lead[8:]) != nil):
		return scanPcapng, "a pcapng capture of a DCA1000"
	case len(lead) < numberedHeader:
	case binary.LittleEndian.Uint32(lead[4:]) == usualPayload && uint48(lead[8:]) == (int64(binary.LittleEndian.Uint32(lead))-1)*usualPayload:
		return scanNumbered, "a DCA1000's datagrams, with their sequence numbers"
	}
	return nil, ""
}

// scanNumbered reads the recorder's own form: a sequence number, a length, a count of bytes, and the payload.
func scanNumbered(r *records, take func(datagram)) error {
	for {
		header, err := r.next(14)
		if err != nil {
			return err
		}
		length, position := int64(binary.LittleEndian.Uint32(header[4:])), uint48(header[8:])
		if length == 0 || length > maxPayload {
			return fmt.Errorf("it is damaged before byte %d, where a datagram claims %d bytes", r.offset, length)
		}
		if _, err := r.body(length); err != nil {
			return err
		}
		take(datagram{span: span{position, position + length}, offset: r.offset - length})
	}
}

func orderOf(raw []byte, magics ...uint32) binary.ByteOrder {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		for _, magic := range magics {
			if order.Uint32(raw) == magic {
				return order
			}
		}
	}
	return nil
}

func pcapOrder(raw []byte) binary.ByteOrder { return orderOf(raw, 0xa1b2c3d4, 0xa1b23c4d) }

func pcapngOrder(raw []byte) binary.ByteOrder { return orderOf(raw, 0x1a2b3c4d) }

func scanPcap(r *records, take func(datagram)) error {
	header, err := r.body(24)
	if err != nil {
		return err
	}
	order := pcapOrder(header)
	link := uint16(order.Uint32(header[20:]))
	for {
		if header, err = r.next(16); err != nil {
			return err
		}
		packet, err := r.body(int64(order.Uint32(header[8:])))
		if err != nil {
			return err
		}
		takePacket(link, packet, r.offset-int64(len(packet)), take)
	}
}

func scanPcapng(r *records, take func(datagram)) error {
	const section, describeInterface, simplePacket, enhancedPacket = 0x0a0d0d0a, 1, 3, 6
	var order binary.ByteOrder = binary.LittleEndian
	var links []uint16
	for {
		// The byte order of a section comes after its length.
		if ahead, _ := r.in.Peek(12); len(ahead) == 12 && order.Uint32(ahead) == section && pcapngOrder(ahead[8:]) != nil {
			order, links = pcapngOrder(ahead[8:]), nil
		}
		header, err := r.next(8)
		if err != nil {
			return err
		}
		kind, start := order.Uint32(header), r.offset
		body, err := r.body(int64(order.Uint32(header[4:])) - 8)
		switch {
		case err != nil:
			return err
		case kind == describeInterface && len(body) >= 2:
			links = append(links, order.Uint16(body))
		case kind == simplePacket && len(body) >= 8 && len(links) > 0:
			takePacket(links[0], body[4:len(body)-4], start+4, take)
		case kind == enhancedPacket && len(body) >= 24 && uint64(order.Uint32(body)) < uint64(len(links)):
			captured := min(int64(order.Uint32(body[12:])), int64(len(body)-24))
			takePacket(links[order.Uint32(body)], body[20:20+captured], start+20, take)
		}
	}
}

// linkHeaders gives the bytes before the network layer for each kind of link: loopback, Ethernet, raw IP, and Linux's two cooked forms.
var linkHeaders = map[uint16]int{0: 4, 108: 4, 1: 14, 12: 0, 101: 0, 228: 0, 113: 16, 276: 20}

// takePacket passes on the payload of a packet that is a whole datagram of samples, over IPv4. The packet lies at an offset in its file.
func takePacket(link uint16, packet []byte, offset int64, take func(datagram)) {
	const ethernet, vlan, udp, minIPHeader, udpHeader, commandPort = 1, 0x8100, 17, 20, 8, 4096
	start, known := linkHeaders[link]
	if link == ethernet && len(packet) > start && binary.BigEndian.Uint16(packet[start-2:]) == vlan {
		start += 4
	}
	if !known || len(packet) < start+minIPHeader {
		return
	}
	ip := packet[start:]
	start += 4 * int(ip[0]&0xf)
	if isFragment := binary.BigEndian.Uint16(ip[6:])&0x3fff != 0; ip[0]>>4 != 4 || ip[9] != udp || isFragment || len(packet) < start+udpHeader {
		return
	}
	port, end := binary.BigEndian.Uint16(packet[start+2:]), start+int(binary.BigEndian.Uint16(packet[start+4:]))
	start += udpHeader
	if port == commandPort || end < start || end > len(packet) {
		return
	}
	if at, ok := parseDatagram(packet[start:end]); ok {
		take(datagram{span: at, offset: offset + int64(start) + headerBytes})
	}
}
