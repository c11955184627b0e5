package presets

import (
	"math"
	"path/filepath"
	"strings"

	"beamtop/internal/calibration"
	"beamtop/internal/setting"
	"beamtop/internal/usage"
)

func calibrationField() field {
	return parsed(func(s *Settings) **calibration.Table { return &s.Input.Calibration },
		"a file from beamtop calibrate, or a list such as 0: 0 dB 0 deg; 1: -1.5 dB 20 deg",
		func(value string) (*calibration.Table, error) {
			if strings.EqualFold(value, emptyList) {
				return nil, nil
			}
			return calibration.Load(value)
		})
}

// anchorCalibration makes a calibration file that a preset names relative to the preset's folder.
func anchorCalibration(found map[string]string, folder string) {
	value := strings.TrimSpace(found[setting.InputCalibration])
	if value == "" || (Key{}).unsets(value) || strings.EqualFold(value, emptyList) || calibration.IsInline(value) || filepath.IsAbs(value) {
		return
	}
	found[setting.InputCalibration] = filepath.Join(folder, value)
}

// calibrate sets l.Corrections and l.Delays.
func (s *Settings) calibrate(l *Layout) (err error) {
	const nearCarrier = 0.01
	table := s.Input.Calibration
	if table == nil {
		return nil
	}
	if l.Corrections, err = table.Corrections(l.Channels); err != nil {
		return usage.Wrap(err)
	}
	l.Delays = table.Delays(l.Channels)
	if table.Carrier > 0 && l.Carrier > 0 && math.Abs(table.Carrier/l.Carrier-1) > nearCarrier {
		l.Assumed = append(l.Assumed, "that the calibration made at "+FormatHertz(table.Carrier)+" holds")
	}
	return nil
}
