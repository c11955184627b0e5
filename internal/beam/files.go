package beam

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"

	"beamtop/internal/safefile"
	"beamtop/internal/text"
)

// files writes a beam to a file, and goes on in NAME-2, NAME-3 and so on when that file cannot take a chunk.
//
// A file opens whenever writing ends. SigMF's metadata reaches the disk before the samples
// that it describes, and a header that counts samples is rewritten after them.
type files struct {
	*ledger
	destination Destination
	replace     bool
	maxWAVBytes int64

	// The file in use has a base name and a rate, and holds length samples.
	base   string
	data   *os.File
	rate   float64
	length int64
	// shape is that of each of its maps, or zero.
	shape    [2]int
	metadata *metadata
}

func (f *files) write(c *chunk) error {
	if f.destination.kind == kindWAV && !(c.Rate >= 1 && c.Rate <= maxWAVRate) {
		return errors.New("a WAV file needs a sample rate from 1 Hz to 500 MHz; give --sample-rate, or write NAME.npy")
	}
	err := f.makeRoom(c)
	if err == nil && f.metadata != nil {
		err = f.metadata.describe(c, f.length)
	}
	if err == nil {
		err = f.append(c.raw)
	}
	return f.explain(err)
}

func (f *files) explain(err error) error {
	return safefile.Explain(cmp.Or(f.base, f.destination.base)+f.destination.ending, err)
}

// makeRoom sees that a file is open which can take a chunk.
func (f *files) makeRoom(c *chunk) error {
	f.followRate(c)
	d := f.destination
	var reason string
	switch {
	case f.data == nil:
		return f.begin(c)
	case c.shape != f.shape:
		reason = "the range-Doppler map has changed its size"
	case c.Rate != f.rate:
		reason = fmt.Sprintf("the rate changed from %s to %s, and a file has only one", hertz(f.rate), hertz(c.Rate))
	case d.kind == kindWAV && (f.length+c.len())*sampleBytes > f.maxWAVBytes:
		reason = "a WAV file ends at 4 GiB"
	case f.metadata != nil && f.metadata.isFull():
		reason = "the metadata is full"
	default:
		return nil
	}
	next := safefile.FreeName(d.base, d.endings()...)
	if f.metadata != nil {
		if err := f.metadata.continueIn(filepath.Base(next)); err != nil {
			return err
		}
	}
	if err := f.closeData(); err != nil {
		return err
	}
	f.update(func(s *Status) { s.Continued = append(slices.Clone(s.Continued), text.Printable(next+d.ending)) })
	f.note("%s; the beam goes on in %s", reason, next+d.ending)
	return f.create(next, c)
}

func (f *files) begin(c *chunk) error {
	d := f.destination
	if !f.replace && safefile.Taken(d.base, d.endings()...) {
		return fs.ErrExist
	}
	if err := f.remove(d.base); err != nil {
		return err
	}
	return f.create(d.base, c)
}

func (f *files) create(base string, c *chunk) (err error) {
	f.base, f.rate, f.shape, f.length = base, c.Rate, c.shape, 0
	if f.data, err = safefile.CreateNew(base + f.destination.endings()[0]); err != nil {
		return err
	}
	switch whole := math.Round(c.Rate); {
	case f.destination.kind == kindSigMF:
		f.metadata = newMetadata(base+f.destination.ending, c.Rate)
	case f.destination.kind == kindWAV && math.Abs(whole-c.Rate) > 1e-6:
		f.note("a WAV file's rate is whole, so it says %.0f Hz for %.3f Hz", whole, c.Rate)
	}
	_, err = f.data.Write(f.header())
	return err
}

func (f *files) remove(base string) (err error) {
	for _, ending := range f.destination.endings() {
		err = errors.Join(err, safefile.Remove(base+ending))
	}
	return err
}

// header describes the samples so far. Its size does not depend on their number.
func (f *files) header() []byte {
	switch f.destination.kind {
	case kindWAV:
		return wavHeader(f.rate, f.length)
	case kindNPY:
		return npyHeader(f.length, f.shape)
	}
	return nil
}

// append keeps the whole samples of a write that fails part way.
func (f *files) append(raw []byte) error {
	n, err := f.data.Write(raw)
	f.length += int64(n / sampleBytes)
	f.count(int64(n/sampleBytes), 0)
	header := f.header()
	if err != nil {
		_ = f.data.Truncate(int64(len(header)) + f.length*sampleBytes) // a reader copes if a torn sample stays
	}
	_, headerErr := f.data.WriteAt(header, 0)
	return cmp.Or(err, headerErr)
}

// closeData leaves no files behind that hold no samples.
func (f *files) closeData() error {
	if f.data == nil {
		return nil
	}
	err := errors.Join(f.data.Sync(), f.data.Close())
	f.data = nil
	if f.length == 0 {
		err = errors.Join(err, f.remove(f.base))
	}
	return err
}

func (f *files) close() error { return f.explain(f.closeData()) }
