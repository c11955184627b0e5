package sigmf

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"beamtop/internal/calibration"
	"beamtop/internal/setting"
)

// splitKeys are replayed only with range cells, where they also tell the detector which cells train.
var splitKeys = []string{setting.DwellTraining, setting.DwellTrainingCells}

// replayedKeys take effect in every replay. All do but those that made, cut or converted the samples. A file
// is not trusted, so none of them may name a path. A test holds the list against the table of settings.
var replayedKeys = []string{
	setting.Domain, setting.Filters,
	setting.ArrayKind, setting.ArrayElements, setting.ArraySpacing, setting.ArrayRadius, setting.ArrayPositions,
	setting.ArrayCarrier, setting.ArrayWaveSpeed,
	setting.BandOffset, setting.BandFrequency, setting.BandWidth, setting.BandRate,
	setting.PulsesCount, setting.PulsesPRF, setting.LookAzimuth, setting.LookElevation, setting.LookDoppler, setting.LookTolerance,
	setting.LookReferenceSNRDB,
	setting.DwellRate, setting.InputConjugate, setting.InputConjugateChannels, setting.InputRemoveDC, setting.InputDelays,
	setting.InputReal, setting.InputChannels, setting.InputDrop, setting.NoisePowerDB,
	setting.DwellSplit, setting.BandSquelchDB, setting.BandSubBands,
	setting.LMSStep, setting.LMSDamping, setting.RSMILoadingDB, setting.RSMIStartDB, setting.RSMIIterations,
	setting.ConventionalTaper, setting.ConventionalSidelobeDB, setting.EigencancelerRank, setting.RLSForgetting,
	setting.GradientSteps, setting.SearchTrials, setting.SearchSeed, setting.BurgOrder, setting.CaponUncertainty,
	setting.DetectMethod, setting.DetectPFA, setting.DetectGuard, setting.DetectReference, setting.DetectMemory,
	setting.DetectBins, setting.DetectWindow, setting.DetectBlock,
	setting.DetectMoversOnly, setting.DetectCellSize, setting.DetectReceding, setting.PulsesTransmitters, setting.PulsesIntervals, setting.PulsesPeriod,
	setting.AlarmSINRDB, setting.AlarmHysteresisDB, setting.AlarmHealth, setting.AlarmNoDwells, setting.AlarmHold,
	setting.AlarmClear, setting.AlarmRecord, setting.AlarmRecordLimitMB,
}

// foldKeys are replayed only with the raw rows of a link that was folded.
var foldKeys = []string{
	setting.InputFold, setting.InputCells, setting.DwellTraining, setting.DwellTrainingCells,
	setting.RangeProcessing, setting.RangeWindow, setting.RangeChirpRate, setting.RangeChirpBandwidth, setting.RangeChirpLength,
}

// Replays reports whether a recorded setting takes effect in every replay.
func Replays(name string) bool { return slices.Contains(replayedKeys, name) }

// replayed returns the recorded settings that take effect, and a remark for the user.
func replayed(recorded map[string]string, cut *Dwell) (settings map[string]string, remark string) {
	settings = map[string]string{}
	hasCells, folded := cut != nil && len(cut.Cells) > 0, cut != nil && cut.Fold > 0
	for key, value := range recorded {
		key = strings.ToLower(key)
		switch {
		case value == "":
		case Replays(key), hasCells && slices.Contains(splitKeys, key), folded && slices.Contains(foldKeys, key),
			key == setting.InputCalibration && calibration.IsInline(value):
			settings[key] = value
		case key == setting.InputCalibration && !strings.EqualFold(value, "none"):
			remark = fmt.Sprintf("it names the calibration file %.80q, which is not loaded unless you give --calibration", value)
		}
	}
	return settings, remark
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
