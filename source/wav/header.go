package wav

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"beamtop/internal/text"
	"beamtop/source/internal/sample"
)

const (
	riffBytes = 12
	maxChunks = 4096
	// maxMissing is the most that a header may promise beyond the file, and be taken for a cut recording.
	maxMissing = 1 << 39

	tagPCM, tagFloat, tagExtensible = 1, 3, 0xFFFE
)

var errTruncated = errors.New("the file is truncated within its WAV header; copy or record it again")

func damaged(format string, args ...any) error {
	return fmt.Errorf("the WAV header is damaged: "+format, args...)
}

// header describes the samples of a WAV file as real values, one for each of its channels.
type header struct {
	format         sample.Format
	channels, bits int
	rate           uint32
	// start and size are in bytes, and lie within the file.
	start, size int64
	note        string
}

// readHeader walks the chunks up to the samples. WAV libraries do not cover RIFX, RF64 and unfinished files together.
func readHeader(file io.ReaderAt, fileSize int64) (h header, err error) {
	var lead [riffBytes]byte
	if n, _ := file.ReadAt(lead[:], 0); !Detect(lead[:n]) {
		return h, errors.New("it is not a WAV file")
	}
	var order binary.ByteOrder = binary.LittleEndian
	if string(lead[:4]) == "RIFX" {
		order = binary.BigEndian
	}
	riffSize, longSize := uint64(order.Uint32(lead[4:])), uint64(math.MaxUint64)
	at := int64(riffBytes)
	for range maxChunks {
		var chunk [8 + 40]byte
		n, _ := file.ReadAt(chunk[:], at)
		if n < 8 {
			return h, errTruncated
		}
		id, size := string(chunk[:4]), int64(order.Uint32(chunk[4:]))
		body := chunk[8:min(int64(n), 8+size)]
		at += 8
		switch {
		case id == "data" && h.channels == 0:
			return h, damaged("no format comes before the samples")
		case id == "data":
			claimed := uint64(size)
			if size == math.MaxUint32 {
				claimed = longSize
			}
			h.start = at
			return h, h.measure(claimed, fileSize-at, riffSize == uint64(fileSize-8))
		case at+size > fileSize:
			return h, errTruncated
		case id == "ds64" && len(body) >= 16:
			riffSize, longSize = order.Uint64(body), order.Uint64(body[8:])
		case id == "fmt ":
			if err := h.readFormat(body, order); err != nil {
				return h, err
			}
		}
		at += size + size%2
	}
	return h, damaged("no samples come within %d chunks", maxChunks)
}

func (h *header) readFormat(body []byte, order binary.ByteOrder) error {
	if len(body) < 16 {
		return damaged("its format is only %d bytes long", len(body))
	}
	tag, block := uint32(order.Uint16(body)), int(order.Uint16(body[12:]))
	h.channels, h.rate, h.bits = int(order.Uint16(body[2:])), order.Uint32(body[4:]), int(order.Uint16(body[14:]))
	if tag == tagExtensible {
		if len(body) < 40 {
			return damaged("its extensible format is only %d bytes long", len(body))
		}
		tag = order.Uint32(body[24:])
		if valid := int(order.Uint16(body[18:])); valid > 0 {
			h.bits = valid
		}
	}
	if tag != tagPCM && tag != tagFloat {
		return fmt.Errorf("its samples are compressed (WAV format %#x); save them as PCM or floats", tag)
	}
	width := block / max(h.channels, 1)
	if width*h.channels != block || width > 8 || h.bits < 2 || h.bits > 8*width || tag == tagFloat && width != 4 && width != 8 {
		return damaged("%s of %d bits cannot make a frame of %s", text.Count(h.channels, "channel"), h.bits, text.Count(block, "byte"))
	}
	h.format = sample.Format{Kind: sample.Signed, Width: width, BigEndian: order == binary.BigEndian}
	switch {
	case tag == tagFloat:
		h.format.Kind = sample.Float
	case width == 1:
		h.format.Kind = sample.Unsigned
	}
	return nil
}

// measure sets the size of the samples from what the header claims and the file
// holds. In a finished file the outer size is right, so what follows the samples is other chunks.
func (h *header) measure(claimed uint64, held int64, finished bool) error {
	h.size = held
	switch {
	case claimed == math.MaxUint64, claimed == 0 && !finished: // a stream, whose writer could not go back
	case claimed > uint64(held)+maxMissing:
		return damaged("it promises %d bytes of samples, and the file holds %d", claimed, held)
	case claimed > uint64(held):
		h.note = fmt.Sprintf("the file is truncated: it holds %d of the %d bytes of samples that its header promises", held, claimed)
	case uint32(held) == uint32(claimed): // exact, or past 4 GiB with a size that has wrapped
	default:
		h.size = int64(claimed)
		if !finished && held-h.size > h.size%2 {
			h.note = text.Count(held-h.size, "byte") + " left out after the samples that the header describes"
		}
	}
	return nil
}
