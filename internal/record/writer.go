package record

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"beamtop/internal/safefile"
)

// limit is a cap that was reached.
type limit string

func (l limit) Error() string { return "it reached its " + string(l) + " limit" }

// writer writes one recording. Metadata always reaches the disk before the
// samples that it describes, so the files replay whenever writing ends.
type writer struct {
	base    string
	options Options
	replace bool
	disk    func(io.Writer) io.Writer

	// part describes data, the file in use, of which length bytes are whole dwells.
	part   *part
	data   *os.File
	length int64

	began     time.Time
	bytes     int64
	continued []string
}

// write stores dwells, and calls done after each.
func (w *writer) write(batch []*block, done func(*writer, *block)) error {
	for len(batch) > 0 {
		if w.part == nil || !w.part.takes(batch[0]) {
			if err := w.begin(batch[0]); err != nil {
				return err
			}
		}
		count, reached := w.describe(batch)
		if err := w.part.save(); err != nil {
			return err
		}
		for i, b := range batch[:count] {
			if err := w.append(b); err != nil {
				return err
			}
			done(w, b)
			batch[i] = nil
		}
		batch = batch[count:]
		if reached != nil {
			return reached
		}
	}
	return nil
}

// describe adds to the metadata as many dwells as the file and the caps allow.
func (w *writer) describe(batch []*block) (count int, reached error) {
	bytes := w.bytes
	for ; count < len(batch) && w.part.takes(batch[count]); count++ {
		bytes += batch[count].size(w.part.wide)
		if reached = w.check(batch[count], bytes); reached != nil {
			break
		}
		w.part.add(batch[count])
	}
	return count, reached
}

// check returns the cap that a dwell would pass by bringing the recording to some bytes.
func (w *writer) check(b *block, bytes int64) error {
	switch o := w.options; {
	case o.MaxBytes > 0 && bytes > o.MaxBytes:
		return limit("size")
	case o.MaxDuration > 0 && b.arrived.Sub(w.began) > o.MaxDuration:
		return limit("time")
	}
	return nil
}

// begin starts the first file, or another for a dwell that the last cannot take.
func (w *writer) begin(b *block) (err error) {
	if w.part == nil {
		w.began = b.arrived
	}
	if reached := w.check(b, w.bytes+b.size(b.wide)); reached != nil {
		return reached
	}
	base, previous := w.base, w.part
	switch {
	case previous != nil:
		base = freeName(w.base)
		w.continued = append(slices.Clone(w.continued), metaPath(base))
		previous.continueIn(filepath.Base(base))
		err = errors.Join(previous.save(), w.closeData())
	case w.replace:
		err = Remove(metaPath(base))
	case taken(base):
		err = fs.ErrExist
	}
	if err != nil {
		return err
	}
	w.part, w.length = newPart(base, b, previous), 0
	w.data, err = safefile.CreateNew(dataPath(base))
	return err
}

func (w *writer) append(b *block) error {
	n, err := w.disk(w.data).Write(b.encoded(w.part.wide))
	if err != nil {
		_ = w.data.Truncate(w.length) // a reader copes if the torn dwell stays
		return err
	}
	w.length, w.bytes = w.length+int64(n), w.bytes+int64(n)
	return nil
}

// closeData leaves no files behind that hold no samples.
func (w *writer) closeData() error {
	if w.data == nil {
		return nil
	}
	err := errors.Join(w.data.Sync(), w.data.Close())
	w.data = nil
	if w.length == 0 {
		err = errors.Join(err, Remove(metaPath(w.part.base)))
	}
	return err
}

// finish closes the recording, and returns why it ended: nil, a limit or a failure.
func (w *writer) finish(cause error) error {
	err := w.closeData()
	if _, reached := errors.AsType[limit](cause); cause != nil && !reached {
		err = cause
	}
	if err != nil {
		return safefile.Explain(w.base, err)
	}
	return cause
}
