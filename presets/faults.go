package presets

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"beamtop/radar"
)

var (
	channelFaults = []radar.FaultKind{radar.DeadChannel, radar.NoisyChannel, radar.Clipping, radar.DuplicateChannel, radar.BadSamples}
	settingFaults = []radar.FaultKind{radar.GratingLobes, radar.TooFewSnapshots}
	otherFaults   = []radar.FaultKind{radar.Unsynced, radar.Incoherent, radar.DataLoss, radar.NoData, radar.TargetInTraining, radar.SelfNulling}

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

// resolveFaults brings about the faults that are settings.
func (s *Settings) resolveFaults() error {
	n := cmp.Or(s.Array.Elements, sceneSize)
	if s.Domain != radar.Space {
		n = cmp.Or(s.Pulses, sceneSize)
		for _, fault := range s.Scene.Faults {
			if slices.Contains([]radar.FaultKind{radar.DeadChannel, radar.NoisyChannel, radar.DuplicateChannel, radar.Clipping, radar.Incoherent, radar.GratingLobes}, fault.Kind) {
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
