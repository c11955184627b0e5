package presets

import (
	"errors"
	"math"
	"path/filepath"
	"strings"
	"sync/atomic"

	"beamtop/internal/calibration"
	"beamtop/source"
)

const calibrationKey = "input.calibration"

// seals counts the callers of SealFiles.
var seals atomic.Int32

// SealFiles makes the whole process refuse a value that names a file, until every caller has released it.
// A calibration that was read before is kept as its figures, and stays good.
func SealFiles() (release func()) {
	seals.Add(1)
	return func() { seals.Add(-1) }
}

func calibrationField() field {
	return parsed(func(s *Settings) **calibration.Table { return &s.Input.Calibration },
		"a file from beamtop calibrate, or a list such as 0: 0 dB 0 deg; 1: -1.5 dB 20 deg",
		func(value string) (*calibration.Table, error) {
			if strings.EqualFold(value, emptyList) {
				return nil, nil
			}
			if seals.Load() > 0 && !calibration.IsInline(value) {
				return nil, errors.New("a remote console cannot open a file; give a list such as 0: 0 dB 0 deg; 1: -1.5 dB 20 deg")
			}
			return calibration.Load(value)
		})
}

// anchorCalibration makes a calibration file that a preset names relative to the preset's folder.
func anchorCalibration(found map[string]string, folder string) {
	value := strings.TrimSpace(found[calibrationKey])
	if value == "" || (Key{}).unsets(value) || strings.EqualFold(value, emptyList) || calibration.IsInline(value) || filepath.IsAbs(value) {
		return
	}
	found[calibrationKey] = filepath.Join(folder, value)
}

// calibrate sets l.Corrections.
func (s *Settings) calibrate(l *Layout) (err error) {
	const nearCarrier = 0.01
	table := s.Input.Calibration
	if table == nil {
		return nil
	}
	if l.Corrections, err = table.Corrections(l.Channels); err != nil {
		return source.Mismatch("%v", err)
	}
	if table.Carrier > 0 && l.Carrier > 0 && math.Abs(table.Carrier/l.Carrier-1) > nearCarrier {
		l.Assumed = append(l.Assumed, "that the calibration made at "+FormatHertz(table.Carrier)+" holds")
	}
	return nil
}
