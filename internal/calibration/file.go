package calibration

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"beamtop/internal/text"
)

const (
	// Version 2 adds delays. A table without any is written as version 1, which older releases read.
	firstVersion, delayVersion = 1, 2

	maxBytes = 1 << 20
	// maxBrackets allows a table for every channel, and keeps the TOML parser's stack small.
	maxBrackets = 10000
)

// Load returns the table that a value gives inline, or else the one in the file that it names.
func Load(value string) (*Table, error) {
	if IsInline(value) {
		return parseInline(value)
	}
	t, err := read(value)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = fmt.Errorf("%w; give a file that beamtop calibrate wrote", failure.Err)
	}
	if err != nil {
		return nil, fmt.Errorf("%.200s: %w", value, err)
	}
	return t, nil
}

func read(path string) (*Table, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() || info.Size() > maxBytes {
		return nil, errors.New("it is not a file of at most 1 MiB; give one that beamtop calibrate wrote")
	}
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return parse(raw)
}

func parse(raw []byte) (*Table, error) {
	document, err := text.Decode(raw)
	if err != nil {
		return nil, err
	}
	if strings.Count(document, "[")+strings.Count(document, "{") > maxBrackets {
		return nil, errors.New("it has too many brackets for a calibration")
	}
	var file struct {
		Version  int     `toml:"calibration"`
		Carrier  float64 `toml:"carrier_hz"`
		Channels []struct {
			Channel *int     `toml:"channel"`
			GainDB  *float64 `toml:"gain_db"`
			Phase   *float64 `toml:"phase_deg"`
			Delay   float64  `toml:"delay_samples"`
		} `toml:"channels"`
	}
	err = toml.NewDecoder(strings.NewReader(document)).DisallowUnknownFields().Decode(&file)
	unknown, hasUnknown := errors.AsType[*toml.StrictMissingError](err)
	switch {
	case file.Version > delayVersion:
		return nil, fmt.Errorf("it is a version %d calibration, and this beamtop reads up to version %d; update beamtop", file.Version, delayVersion)
	case err != nil && !hasUnknown:
		return nil, fmt.Errorf("it is not a calibration (%w); give a file that beamtop calibrate wrote", err)
	case file.Version < firstVersion:
		return nil, fmt.Errorf("it lacks the line \"calibration = %d\"; give a file that beamtop calibrate wrote", firstVersion)
	case hasUnknown:
		return nil, fmt.Errorf("the key %.40q is not known; correct or remove it", strings.Join(unknown.Errors[0].Key(), "."))
	}
	t := &Table{Carrier: file.Carrier}
	for i, c := range file.Channels {
		if c.Channel == nil || c.GainDB == nil || c.Phase == nil {
			return nil, fmt.Errorf("entry %d is incomplete; give channel, gain_db and phase_deg", i+1)
		}
		t.Channels = append(t.Channels, Response{*c.Channel, *c.GainDB, *c.Phase, c.Delay})
	}
	if t.HasDelays() && file.Version < delayVersion {
		return nil, fmt.Errorf("delay_samples needs the line \"calibration = %d\"; correct the version", delayVersion)
	}
	return t, t.check()
}

// File returns the table as a file, under a one-line comment.
func (t *Table) File(comment string) string {
	var b strings.Builder
	version := firstVersion
	if t.HasDelays() {
		version = delayVersion
	}
	fmt.Fprintf(&b, "# %s\ncalibration = %d\n", text.Printable(comment), version)
	if t.Carrier > 0 {
		fmt.Fprintf(&b, "carrier_hz = %s\n", decimal(t.Carrier))
	}
	b.WriteString("channels = [\n")
	for _, r := range t.Channels {
		fmt.Fprintf(&b, "  { channel = %d, gain_db = %s, phase_deg = %s", r.Channel, decimal(r.GainDB), decimal(r.Phase))
		if version == delayVersion {
			fmt.Fprintf(&b, ", delay_samples = %s", decimal(r.Delay))
		}
		b.WriteString(" },\n")
	}
	return b.String() + "]\n"
}
