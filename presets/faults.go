package presets

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"beamtop/internal/text"
	"beamtop/radar"
)

var (
	channelFaults = []radar.FaultKind{radar.DeadChannel, radar.NoisyChannel, radar.Clipping, radar.DuplicateChannel, radar.BadSamples, radar.ChannelDelay}
	settingFaults = []radar.FaultKind{radar.GratingLobes, radar.TooFewSnapshots}
	otherFaults   = []radar.FaultKind{
		radar.Unsynced, radar.Incoherent, radar.DataLoss, radar.NoData, radar.TargetInTraining, radar.SelfNulling, radar.DCOffset, radar.BlankSamples,
	}
	arrayFaults = []radar.FaultKind{
		radar.DeadChannel, radar.NoisyChannel, radar.DuplicateChannel, radar.Clipping, radar.Incoherent, radar.GratingLobes, radar.ChannelDelay, radar.DCOffset,
	}

	faultForm = regexp.MustCompile(`^([^:@]+)(?::\s*(\d{1,4})\s*)?(?:@\s*(\d{1,9}))?$`)
)

func faultList() field {
	return parsed(func(s *Settings) *[]radar.Fault { return &s.Scene.Faults },
		"a list of KIND[:CHANNEL][@DWELL], such as dead-channel:3, unsynced@20", parseFaults)
}

func parseFaults(value string) ([]radar.Fault, error) {
	var names []string
	for _, kind := range slices.Concat(channelFaults, otherFaults, settingFaults) {
		names = append(names, string(kind))
	}
	var faults []radar.Fault
	for _, item := range split(value, ",;") {
		parts := faultForm.FindStringSubmatch(item)
		if parts == nil {
			return nil, fmt.Errorf("%.40q is not a fault; write it as KIND[:CHANNEL][@DWELL], such as dead-channel:3@20", item)
		}
		name, err := oneOf(parts[1], names)
		if err != nil {
			return nil, err
		}
		fault := radar.Fault{Kind: radar.FaultKind(name)}
		fault.Channel, _ = strconv.Atoi(parts[2]) // 0 if left out
		fault.From, _ = strconv.Atoi(parts[3])
		switch {
		case parts[2] != "" && !slices.Contains(channelFaults, fault.Kind):
			return nil, fmt.Errorf("%s is not about one channel; leave out :%s", name, parts[2])
		case parts[3] != "" && slices.Contains(settingFaults, fault.Kind):
			return nil, fmt.Errorf("%s is a setting, and holds from the start; leave out @%s", name, parts[3])
		}
		faults = append(faults, fault)
	}
	return faults, nil
}

// checkImperfections refuses the echoes and the receiver's errors that the scene has no place for.
func (s *Settings) checkImperfections() error {
	scene := &s.Scene
	if s.Domain != radar.Space && (len(scene.Echoes)+len(scene.NoiseDB)+len(scene.Delays) > 0 || scene.DC > 0) {
		return errors.New("scene.echoes, scene.noise_db, scene.dc_db and scene.delays need an array; set domain to space, or leave them unset")
	}
	for i, echo := range scene.Echoes {
		if echo.Of != math.Trunc(echo.Of) || int(echo.Of) > len(scene.Interferers) {
			return fmt.Errorf("scene.echoes: entry %d is of=%g, but the scene has %s; give 0 for the target, or an interferer counted from 1",
				i+1, echo.Of, text.Count(len(scene.Interferers), "interferer"))
		}
	}
	return nil
}

// resolveFaults brings about the faults that are settings.
func (s *Settings) resolveFaults() error {
	n := cmp.Or(s.Array.Elements, sceneSize)
	if s.Domain != radar.Space {
		n = cmp.Or(s.Pulses, sceneSize)
		for _, fault := range s.Scene.Faults {
			if slices.Contains(arrayFaults, fault.Kind) {
				return fmt.Errorf("scene.faults: %s needs an array; set domain to space", fault.Kind)
			}
		}
	}
	if s.Scene.Suffers(radar.TooFewSnapshots, 0) {
		s.Snapshots, s.Training = cmp.Or(s.Snapshots, 4*n), max(n/2, 1)
	}
	if s.Scene.Suffers(radar.GratingLobes, 0) {
		if s.Array.Kind != "ula" {
			return errors.New("scene.faults: grating-lobes widens a line array; for another kind, raise its size or the carrier")
		}
		s.Array.Spacing = Length{Size: 1.2}
	}
	return nil
}
