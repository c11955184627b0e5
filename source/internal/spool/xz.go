package spool

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
)

const xzMagic = "\xfd7zXZ\x00"

// xzWalk follows the framing of an xz file without decoding it.
type xzWalk struct {
	file *io.SectionReader
	at   int64
	// size counts the unpacked bytes so far.
	size int64
}

// measureXZ returns the unpacked size of a file. The decoder takes whatever memory a block asks for, so each is checked here first.
func measureXZ(file *io.SectionReader) (int64, error) {
	const headerBytes, footerBytes = 12, 12
	w := &xzWalk{file: file}
	for w.at < file.Size() {
		header := w.peek(headerBytes)
		if bytes.HasPrefix(header, []byte{0, 0, 0, 0}) { // padding between streams
			w.at += 4
			continue
		}
		if len(header) < headerBytes || !bytes.HasPrefix(header, []byte(xzMagic)) {
			return 0, ErrDamaged
		}
		var checkBytes int64
		if kind := header[7] & 15; kind > 0 {
			checkBytes = 4 << ((kind - 1) / 3)
		}
		for w.at += headerBytes; !bytes.Equal(w.peek(1), []byte{0}); w.at = (w.at+3)&^3 + checkBytes {
			if err := w.block(); err != nil {
				return 0, err
			}
		}
		if err := w.index(); err != nil {
			return 0, err
		}
		w.at += footerBytes
	}
	return w.size, nil
}

func (w *xzWalk) peek(size int) []byte {
	return Lead(io.NewSectionReader(w.file, w.at, int64(size)), size)
}

// block passes a block's header and its LZMA2 chunks.
func (w *xzWalk) block() error {
	const lzma2, maxDictionaryCode = 0x21, 30 // which stands for maxWindow
	header := w.peek(1024)
	if len(header) < 2 {
		return ErrDamaged
	}
	fields := bytes.NewReader(header[2:])
	for range header[1]>>7 + header[1]>>6&1 { // the sizes that the header may state
		_, _ = binary.ReadUvarint(fields)
	}
	var filter [3]byte
	switch _, err := io.ReadFull(fields, filter[:]); {
	case err != nil:
		return ErrDamaged
	case filter[0] != lzma2:
		return errors.New("it is compressed with an xz filter other than LZMA2; unpack it with unxz")
	case filter[2] > maxDictionaryCode:
		return errWindow
	}
	for w.at += 4 * (int64(header[0]) + 1); ; {
		chunk := w.peek(5)
		if len(chunk) < 5 {
			return ErrDamaged
		}
		first, second := int64(binary.BigEndian.Uint16(chunk[1:]))+1, int64(binary.BigEndian.Uint16(chunk[3:]))+1
		switch control := int64(chunk[0]); {
		case control == 0:
			w.at++
			return nil
		case control <= 2: // stored as it is
			w.at, w.size = w.at+3+first, w.size+first
		case control >= 0x80: // bit 6 adds a byte of properties
			w.at, w.size = w.at+5+control>>6&1+second, w.size+control&31<<16+first
		default:
			return ErrDamaged
		}
	}
}

// index passes a stream's index, which has two numbers for each block.
func (w *xzWalk) index() error {
	rest := io.NewSectionReader(w.file, w.at+1, w.file.Size())
	r := bufio.NewReader(rest)
	records, err := binary.ReadUvarint(r)
	for ; err == nil && records > 0; records-- {
		if _, err = binary.ReadUvarint(r); err == nil {
			_, err = binary.ReadUvarint(r)
		}
	}
	if err != nil {
		return ErrDamaged
	}
	read, _ := rest.Seek(0, io.SeekCurrent)
	w.at = (w.at+1+read-int64(r.Buffered())+3)&^3 + 4
	return nil
}
