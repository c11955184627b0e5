package beam

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"time"

	"beamtop/internal/safefile"
	"beamtop/source/npy"
	"beamtop/source/sigmf"
)

// A WAV header counts bytes, and bytes a second, in 32 bits.
const (
	maxWAVBytes = math.MaxUint32 - 64
	maxWAVRate  = 500e6
)

// wavHeader describes float32 I and Q as left and right. It is the plain header of 44 bytes, which some SDR programs assume.
func wavHeader(rate float64, samples int64) []byte {
	const floatFormat, channels, bits = 3, 2, 32
	le, size, whole := binary.LittleEndian, uint32(samples*sampleBytes), uint32(math.Round(rate))
	h := le.AppendUint32([]byte("RIFF"), 36+size)
	h = le.AppendUint32(append(h, "WAVEfmt "...), 16)
	h = le.AppendUint16(le.AppendUint16(h, floatFormat), channels)
	h = le.AppendUint32(le.AppendUint32(h, whole), whole*sampleBytes)
	h = le.AppendUint16(le.AppendUint16(h, sampleBytes), bits)
	return le.AppendUint32(append(h, "data"...), size)
}

// npyHeader describes some complex64 in 128 bytes: a vector, or unless the shape is zero the whole maps among them.
func npyHeader(samples int64, shape [2]int) []byte {
	const textBytes = 118
	lengths := fmt.Sprint(samples, ",")
	if size := int64(shape[0] * shape[1]); size > 0 {
		lengths = fmt.Sprintf("%d, %d, %d", samples/size, shape[0], shape[1])
	}
	h := binary.LittleEndian.AppendUint16([]byte(npy.Magic+"\x01\x00"), textBytes)
	return fmt.Appendf(h, "%-*s\n", textBytes-1, "{'descr': '<c8', 'fortran_order': False, 'shape': ("+lengths+"), }")
}

// sigmfVersion is that of the specification which the metadata follows.
const sigmfVersion = "1.2.5"

// maxCaptures makes a SigMF beam move to a new file, which keeps the rewriting of its metadata quick.
const maxCaptures = 2000

// metadata is that of one SigMF file.
type metadata struct {
	path     string
	global   sigmf.Global
	captures []sigmf.Capture
}

func newMetadata(path string, rate float64) *metadata {
	m := &metadata{path: path, global: sigmf.Global{
		Datatype: "cf32_le", Version: sigmfVersion, Channels: new(sigmf.Count(1)), Recorder: "beamtop", Extensions: []sigmf.Extension{sigmf.Beamtop},
	}}
	if rate >= 1 { // SigMF has no lower rate
		m.global.SampleRate = rate
	}
	return m
}

func (m *metadata) isFull() bool { return len(m.captures) >= maxCaptures }

// describe saves a capture for a chunk at a place in the file, unless it follows on from the last.
func (m *metadata) describe(c *chunk, at int64) error {
	if n := len(m.captures); n > 0 && c.Gap == nil && c.Centre == m.captures[n-1].Frequency {
		return nil
	}
	capture := sigmf.Capture{Start: sigmf.Count(at), GlobalIndex: new(sigmf.Count(c.index)), Frequency: c.Centre}
	if !c.Start.IsZero() {
		capture.Datetime = c.Start.UTC().Format(time.RFC3339Nano)
	}
	if c.Gap != nil {
		capture.Gap = &sigmf.Gap{Missing: sigmf.Count(c.Gap.Missing), Cause: c.Gap.Cause, Kind: c.Gap.Kind}
	}
	m.captures = append(m.captures, capture)
	return m.save()
}

func (m *metadata) continueIn(base string) error {
	m.global.Next = base
	return m.save()
}

func (m *metadata) save() error {
	content, err := json.MarshalIndent(struct {
		sigmf.Document
		Annotations [0]struct{} `json:"annotations"`
	}{Document: sigmf.Document{Global: &m.global, Captures: m.captures}}, "", " ")
	if err != nil {
		return err
	}
	return safefile.Write(m.path, append(content, '\n'))
}
