package kraken

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"beamtop/internal/text"
	"beamtop/radar"
	"beamtop/source/internal/natural"
)

// iqfSurplus is how many bytes the DAQ's recorder adds after a frame.
const iqfSurplus = 1 << 18

// DetectIQF reports whether a file that starts with lead holds the DAQ's frames.
func DetectIQF(lead []byte) bool {
	return bytes.HasPrefix(lead, binary.LittleEndian.AppendUint32(nil, syncWord))
}

// iqfFrame says where a usable frame is.
type iqfFrame struct {
	path   string
	offset int64
	// first is the index of its first snapshot among all the usable ones.
	first                    int64
	length, channels, tuning int
	// gap is the break before it, if Cause is set; lost counts the frames lost up to it.
	gap  radar.Gap
	lost int64
}

func (f iqfFrame) end() int64 { return f.first + int64(f.length) }

// iqfIndex is what the headers of a recording say.
type iqfIndex struct {
	frames  []iqfFrame
	tracker tracker
	// lost counts the frames that are missing, skipped those that are not usable, and cut those that are truncated.
	lost, skipped, cut int64
	strayBytes         int64
	// activity is why the last frame that was skipped was not usable.
	activity string
}

// iqfFiles returns the path of a file, or the frame files of a folder in the order of their numbers.
func iqfFiles(path string) ([]string, error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return []string{path}, err
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, err
	}
	var paths, series []string
	for _, entry := range entries {
		name, file := entry.Name(), filepath.Join(path, entry.Name())
		if strings.HasPrefix(name, ".") || !strings.EqualFold(filepath.Ext(name), ".iqf") && !startsWithFrame(file) {
			continue
		}
		paths, series = append(paths, file), append(series, natural.Series(name))
	}
	slices.Sort(series)
	series = slices.Compact(series)
	switch {
	case len(series) == 0:
		return nil, errors.New("it is a folder with no KrakenSDR .iqf frames in it; name a file")
	case len(series) > 1:
		return nil, fmt.Errorf("the folder holds %d recordings, such as %s and %s; give each a folder of its own",
			len(series), series[0], series[1])
	}
	slices.SortFunc(paths, natural.Compare)
	return paths, nil
}

func startsWithFrame(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	return frameStartsAt(file, 0)
}

func frameStartsAt(file io.ReaderAt, offset int64) bool {
	var lead [4]byte
	n, _ := file.ReadAt(lead[:], offset)
	return DetectIQF(lead[:n])
}

func (x *iqfIndex) addFile(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	return x.scan(path, file, info.Size())
}

// scan indexes a file's frames: one from the recorder, or many that were joined or saved from the wire.
func (x *iqfIndex) scan(path string, file io.ReaderAt, size int64) error {
	for at := int64(0); ; {
		h, err := readHeader(io.NewSectionReader(file, at, headerBytes))
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || err == nil && at+headerBytes+int64(h.payloadBytes()) > size {
			x.cut++
			return nil
		}
		if err != nil {
			return err
		}
		x.add(h, path, at)
		at += headerBytes + int64(h.payloadBytes())
		if !frameStartsAt(file, at) && frameStartsAt(file, at+iqfSurplus) {
			at += iqfSurplus
		}
		left := size - at
		if !frameStartsAt(file, at) {
			if left != iqfSurplus {
				x.strayBytes += left
			}
			return nil
		}
	}
}

func (x *iqfIndex) add(h *header, path string, offset int64) {
	lost, gap := x.tracker.observe(h)
	x.lost += lost
	if !h.usable() {
		x.skipped, x.activity = x.skipped+1, h.activity()
		return
	}
	frame := iqfFrame{
		path: path, offset: offset, length: int(h.Length), channels: int(h.Channels), tuning: x.tracker.tuning, gap: gap, lost: x.lost,
	}
	if len(x.frames) > 0 {
		frame.first = x.frames[len(x.frames)-1].end()
	}
	x.frames = append(x.frames, frame)
}

// check refuses a recording with nothing to adapt on.
func (x *iqfIndex) check() error {
	switch {
	case len(x.frames) > 0:
		return nil
	case x.skipped > 0:
		return fmt.Errorf("it holds no synced data frame: %s; record once the DAQ has calibrated", x.activity)
	}
	return errors.New("the recording is truncated within its first frame; copy or record it again")
}

// notes says what of the recording is not replayed.
func (x *iqfIndex) notes() (notes []string) {
	note := func(count int64, noun, what string) {
		if count > 0 {
			notes = append(notes, text.Count(count, noun)+" "+what)
		}
	}
	note(x.lost, "frame", "missing from the recording")
	note(x.skipped, "frame", "skipped, not being synced data")
	note(x.cut, "truncated frame", "left out")
	note(x.strayBytes, "byte", "left out, not being frames")
	return notes
}

// frameAt returns the index of the frame that holds a snapshot.
func (x *iqfIndex) frameAt(snapshot int64) int {
	i, _ := slices.BinarySearchFunc(x.frames, snapshot, func(f iqfFrame, at int64) int { return cmp.Compare(f.end()-1, at) })
	return i
}
