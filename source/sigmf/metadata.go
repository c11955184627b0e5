package sigmf

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"beamtop/internal/text"
	"beamtop/radar"
)

// Limits on the metadata of one source.
const (
	maxMetadataBytes = 16 << 20
	maxEntries       = 200_000
)

// The extensions that are understood, as a writer declares them.
var (
	Spatial = Extension{Name: "spatial", Version: "1.1.0", Optional: true}
	Beamtop = Extension{Name: "beamtop", Version: "1.2.0", Optional: true}
)

// Document is a metadata file without its annotations, which are not read.
type Document struct {
	Global   *Global       `json:"global"`
	Captures List[Capture] `json:"captures"`
}

// Global describes a whole recording.
type Global struct {
	Datatype      string          `json:"core:datatype"`
	Version       string          `json:"core:version"`
	Channels      *Count          `json:"core:num_channels,omitempty"`
	SampleRate    float64         `json:"core:sample_rate,omitempty"`
	Recorder      string          `json:"core:recorder,omitempty"`
	Offset        Count           `json:"core:offset,omitempty"`
	Dataset       string          `json:"core:dataset,omitempty"`
	TrailingBytes Count           `json:"core:trailing_bytes,omitempty"`
	MetadataOnly  bool            `json:"core:metadata_only,omitempty"`
	Extensions    List[Extension] `json:"core:extensions,omitempty"`
	Elements      Count           `json:"spatial:num_elements,omitempty"`
	FirstElement  *Count          `json:"spatial:channel_index,omitempty"`
	// Next is the base name of the recording that continues this one.
	Next string `json:"beamtop:next,omitempty"`
}

// Extension declares a namespace of keys.
type Extension struct {
	Name     string `json:"name"`
	Version  string `json:"version"`
	Optional bool   `json:"optional"`
}

// Capture describes the samples from Start to the next capture.
type Capture struct {
	Start       Count         `json:"core:sample_start"`
	GlobalIndex *Count        `json:"core:global_index,omitempty"`
	Frequency   float64       `json:"core:frequency,omitempty"`
	Datetime    string        `json:"core:datetime,omitempty"`
	HeaderBytes Count         `json:"core:header_bytes,omitempty"`
	Geometry    List[Element] `json:"spatial:element_geometry,omitempty"`
	// PhaseOffset is in degrees.
	PhaseOffset float64 `json:"spatial:phase_offset,omitempty"`
	// Calibration, if set, marks a capture of a calibration signal.
	Calibration *struct{} `json:"spatial:calibration,omitempty"`
	Dwell       *Dwell    `json:"beamtop:dwell,omitempty"`
	Gap         *Gap      `json:"beamtop:gap,omitempty"`
	// Settings hold until a later capture has its own.
	Settings map[string]string `json:"beamtop:settings,omitempty"`
}

// Element is a position in metres: +x is boresight, +y left and +z up.
type Element struct {
	Point   []float64 `json:"point,omitempty"`
	Unknown bool      `json:"unknown,omitempty"`
}

// Dwell is what a capture's dwells have in common. Its fields are those of radar.Dwell.
type Dwell struct {
	Snapshots Count     `json:"snapshots"`
	Training  Count     `json:"training"`
	Cells     CellRuns  `json:"cells,omitempty"`
	Pulses    Count     `json:"pulses,omitempty"`
	Tuning    int       `json:"tuning"`
	FullScale float64   `json:"full_scale,omitempty"`
	Clipped   uint64    `json:"clipped,omitempty"`
	Gains     []float64 `json:"gains_db,omitempty"`
	// Fold is how many snapshots make a pulse, if the dwell is the raw rows of whole pulses.
	Fold Count `json:"fold,omitempty"`
	// TimedAtEnd reports that the source gave each dwell the time of its end, as a replay then does.
	TimedAtEnd bool `json:"timed_at_end,omitempty"`
}

// Gap is a break just before a capture. Missing is 0 if its size is not known.
type Gap struct {
	Missing Count         `json:"missing,omitempty"`
	Cause   string        `json:"cause"`
	Kind    radar.GapKind `json:"kind,omitempty"`
}

// Count is a whole number from 0, which some writers spell as 4.0 or 1e6.
type Count int64

// UnmarshalJSON implements json.Unmarshaler.
func (c *Count) UnmarshalJSON(raw []byte) error {
	n, err := strconv.ParseInt(string(raw), 10, 64)
	if err != nil {
		var x float64
		err = json.Unmarshal(raw, &x)
		if x != math.Trunc(x) || math.Abs(x) > 1<<53 {
			x = -1
		}
		n = int64(x)
	}
	if err != nil || n < 0 {
		return fmt.Errorf("%.30s stands where a whole number from 0 belongs", raw)
	}
	*c = Count(n)
	return nil
}

// List is an array that is refused when it is too long, before it takes much memory.
type List[T any] []T

// UnmarshalJSON implements json.Unmarshaler.
func (l *List[T]) UnmarshalJSON(raw []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(raw))
	if open, err := decoder.Token(); err != nil || open != nil && open != json.Delim('[') {
		return fmt.Errorf("%.30s stands where a list belongs", raw)
	}
	for *l = nil; decoder.More(); {
		if len(*l) == maxEntries {
			return fmt.Errorf("a list is past the limit of %d entries", maxEntries)
		}
		var entry T
		if err := decoder.Decode(&entry); err != nil {
			return err
		}
		*l = append(*l, entry)
	}
	return nil
}

// description is a metadata file or a collection file.
type description struct {
	Document
	Collection *struct {
		Streams    List[stream]    `json:"core:streams"`
		Extensions List[Extension] `json:"core:extensions"`
		Geometry   List[Element]   `json:"spatial:element_geometry"`
	} `json:"collection"`
}

// stream names a member of a collection, with the SHA-512 of its metadata.
type stream struct{ name, hash string }

// UnmarshalJSON takes an object or a pair.
func (s *stream) UnmarshalJSON(raw []byte) error {
	var pair [2]string
	var object struct{ Name, Hash string }
	switch {
	case json.Unmarshal(raw, &pair) == nil:
		*s = stream{pair[0], pair[1]}
	case json.Unmarshal(raw, &object) == nil:
		*s = stream{object.Name, object.Hash}
	default:
		return errors.New("an entry of core:streams is neither a name and a hash nor an object with them")
	}
	return nil
}

// parse reads keys in any letter case.
func parse(raw []byte) (*description, error) {
	content, err := text.Decode(raw)
	if err != nil {
		return nil, err
	}
	var d description
	err = json.Unmarshal([]byte(content), &d)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		line := 1 + strings.Count(content[:min(syntax.Offset, int64(len(content)))], "\n")
		return nil, fmt.Errorf("line %d is not valid JSON: %w", line, err)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
		return nil, fmt.Errorf("%s cannot be a JSON %.40s; correct it", wrong.Field[strings.LastIndex(wrong.Field, ".")+1:], wrong.Value)
	} else if ok {
		return nil, fmt.Errorf("a JSON %.40s stands where an object belongs", wrong.Value)
	}
	switch {
	case err != nil:
		return nil, err
	case d.Global != nil:
		return &d, checkExtensions(d.Global.Extensions)
	case d.Collection != nil:
		return &d, checkExtensions(d.Collection.Extensions)
	}
	return nil, errors.New(`it is not SigMF metadata, having neither "global" nor "collection"`)
}

func checkExtensions(extensions []Extension) error {
	major := func(e Extension) string { return strings.Split(e.Version, ".")[0] }
	for _, e := range extensions {
		switch ours := strings.EqualFold(e.Name, Beamtop.Name); {
		case ours && major(e) != major(Beamtop):
			return fmt.Errorf("its beamtop extension is version %.20q, and this program reads %s; use a newer beamtop", e.Version, Beamtop.Version)
		case !ours && !e.Optional && !strings.EqualFold(e.Name, Spatial.Name):
			return fmt.Errorf(`it needs the extension %.40q, which beamtop lacks; if the samples are plain, set its "optional" to true`, e.Name)
		}
	}
	return nil
}
