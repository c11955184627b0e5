package record

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"time"

	"beamtop/internal/safefile"
	"beamtop/source/sigmf"
)

// settleTime is how long a torn recording must stay as it is to pass for one that nobody is writing.
const settleTime = 300 * time.Millisecond

// Repair makes one of our recordings that a kill or a power cut tore acceptable to strict readers. It cuts off the part
// of a snapshot at the end, and the captures and annotations whose samples were never written. It reports whether it had to.
func Repair(path string) (changed bool, err error) {
	base := sigmf.BaseName(path)
	raw, err := os.ReadFile(metaPath(base))
	if err != nil {
		return false, err
	}
	var typed sigmf.Document
	var sections map[string]json.RawMessage
	if json.Unmarshal(raw, &typed) != nil || json.Unmarshal(raw, &sections) != nil || typed.Global == nil {
		return false, fmt.Errorf("%s is not SigMF metadata; restore it, or read the samples with --datatype and --elements", metaPath(base))
	}
	width := snapshotBytes(typed.Global)
	if width == 0 {
		return false, fmt.Errorf("%s is not as beamtop records, so it is left alone", metaPath(base))
	}
	info, err := os.Stat(dataPath(base))
	if err != nil {
		return false, err
	}
	snapshots := info.Size() / width
	if snapshots == 0 {
		return false, fmt.Errorf("%s holds no whole snapshot; delete the recording", dataPath(base))
	}
	ahead := dropFrom(sections, "captures", snapshots)
	ahead = dropFrom(sections, "annotations", snapshots) || ahead
	if !ahead && info.Size()%width == 0 {
		return false, nil
	}
	time.Sleep(settleTime)
	if now, err := os.Stat(dataPath(base)); err != nil || now.Size() != info.Size() {
		return false, fmt.Errorf("%s is still being written; stop the recording first", dataPath(base))
	}
	if err = os.Truncate(dataPath(base), snapshots*width); err == nil && ahead {
		raw, _ = json.MarshalIndent(sections, "", " ") // every part was read as JSON
		err = safefile.Write(metaPath(base), append(raw, '\n'))
	}
	return err == nil, safefile.Explain(base, err)
}

// snapshotBytes returns the size of a snapshot, or 0 if the recording is not laid out as ours are.
func snapshotBytes(g *sigmf.Global) int64 {
	if g.Recorder != recorderName || g.Channels == nil || *g.Channels > 1<<32 || g.Dataset != "" || g.TrailingBytes != 0 || g.Offset != 0 {
		return 0
	}
	return int64(*g.Channels) * map[string]int64{"cf32_le": 8, "cf64_le": 16}[g.Datatype]
}

// dropFrom removes the entries of a section that start at or after a snapshot, and reports whether there were any.
func dropFrom(sections map[string]json.RawMessage, name string, snapshot int64) bool {
	var entries []json.RawMessage
	if json.Unmarshal(sections[name], &entries) != nil {
		return false
	}
	before := len(entries)
	entries = slices.DeleteFunc(entries, func(raw json.RawMessage) bool {
		var entry annotation
		return json.Unmarshal(raw, &entry) == nil && int64(entry.Start) >= snapshot
	})
	sections[name], _ = json.Marshal(entries)
	return len(entries) < before
}
