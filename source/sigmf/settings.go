package sigmf

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"beamtop/internal/calibration"
	"beamtop/internal/setting"
	"beamtop/presets"
	"beamtop/source"
)

// splitKeys are replayed only with range cells, where they also tell the detector which cells train.
var splitKeys = []string{setting.DwellTraining, setting.DwellTrainingCells}

// Replays reports whether a recorded setting takes effect in every replay. All do but those that made, cut or
// converted the samples. A file is not trusted, so a setting that can name a path belongs under input.
func Replays(name string) bool {
	if key, err := presets.Lookup(name); err != nil || key.Name != name {
		return false
	}
	switch section, rest, _ := strings.Cut(name, "."); section {
	case "scene", "range":
		return false
	case "input": // these are applied after the samples are recorded
		return slices.Contains([]string{"conjugate", "conjugate_channels", "remove_dc", "delays", "channels", "drop"}, rest)
	case "dwell": // these are in beamtop:dwell
		return rest != "snapshots" && !slices.Contains(splitKeys, name)
	}
	return true
}

// replayed returns the recorded settings that take effect, and a remark for the user.
func replayed(recorded map[string]string, hasCells bool) (settings map[string]string, remark string) {
	settings = map[string]string{}
	for key, value := range recorded {
		switch key = strings.ToLower(key); {
		case value == "":
		case Replays(key), hasCells && slices.Contains(splitKeys, key), key == setting.InputCalibration && calibration.IsInline(value):
			settings[key] = value
		case key == setting.InputCalibration && !strings.EqualFold(value, "none"):
			remark = fmt.Sprintf("it names the calibration file %.80q, which is not loaded unless you give --calibration", value)
		}
	}
	return settings, remark
}

// withoutRecordedSplit drops a split that only echoes the last dwell's metadata, since the next dwell may have had another.
func withoutRecordedSplit(o *source.Options, metadata map[string]string) *source.Options {
	split := presets.Values{}
	for _, key := range splitKeys {
		split[key] = metadata[key]
	}
	recorded, err := presets.Resolve(split)
	if err != nil || len(o.Cells) > 0 || o.Training != recorded.Training || !slices.Equal(o.TrainingCells, recorded.TrainingCells) {
		return o
	}
	own := *o
	own.Training, own.TrainingCells = 0, nil
	return &own
}

// geometryAt returns the spatial extension's geometry as settings, or a remark on why it is not used.
func (r *recording) geometryAt(position int64) (settings map[string]string, remark string) {
	var points []string
	given := false
	for _, d := range r.members {
		elements, first := d.segmentAt(position).Geometry, *cmp.Or(d.global.FirstElement, new(Count(d.firstChannel)))
		if elements == nil {
			elements = r.geometry
		} else if len(elements) == d.channels { // it lists only its own
			first = 0
		}
		given = given || elements != nil
		elements = elements[min(first, Count(len(elements))):]
		for _, e := range elements[:min(d.channels, len(elements))] {
			if len(e.Point) == 3 {
				points = append(points, fmt.Sprintf("%v, %v, %v m", e.Point[0], e.Point[1], e.Point[2]))
			}
		}
	}
	switch {
	case !given:
		return nil, ""
	case len(points) != r.channels:
		return nil, fmt.Sprintf("spatial:element_geometry places only %d of %d channels, so it is not used", len(points), r.channels)
	}
	return map[string]string{setting.ArrayPositions: strings.Join(points, "; ")}, ""
}
