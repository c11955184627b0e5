package watch

import (
	"maps"
	"slices"
	"time"
)

const memoryFormat = "beamtop-station"

// memory is what a station carries over a restart, besides its history.
type memory struct {
	header
	Alarms   []rememberedAlarm `json:"alarms,omitempty"`
	Unseen   []Notice          `json:"unseen,omitempty"`
	Silence  *Silence          `json:"silence,omitempty"`
	Withheld []Event           `json:"withheld,omitempty"`
	// Carrier is in Hz.
	Carrier float64  `json:"carrier,omitempty"`
	Unkept  []string `json:"unkept,omitempty"`
}

// rememberedAlarm is a raised alarm.
type rememberedAlarm struct {
	Name  string    `json:"name"`
	Since time.Time `json:"since"`
	// Message is the one that it was raised with. The present one may change with every dwell, and so would the file.
	Message        string `json:"message"`
	AcknowledgedBy string `json:"acknowledged_by,omitempty"`
	Channels       []int  `json:"channels,omitempty"`
	Told           bool   `json:"told,omitempty"`
}

func (s *Station) memory() memory {
	m := memory{
		header: header{memoryFormat, formatVersion}, Unseen: s.unseen, Silence: s.silence, Withheld: s.withheld,
		Carrier: s.narrator.carrier, Unkept: s.narrator.unkept,
	}
	for _, name := range slices.Sorted(maps.Keys(s.latches)) {
		if l := s.latches[name]; l.Raised {
			m.Alarms = append(m.Alarms, rememberedAlarm{name, l.Since.UTC(), l.firstMessage, l.AcknowledgedBy, l.faultyChannels(), l.told})
		}
	}
	return m
}

// recall goes on from where the last run was. A raised alarm stays so until the dwells show that its cause has gone.
func (s *Station) recall() {
	var m memory
	readDocument(&s.files.memory, memoryFormat, &m)
	s.notices = notices{m.Unseen[:min(len(m.Unseen), maxUnseen)], m.Silence, m.Withheld}
	s.narrator.carrier, s.narrator.unkept = m.Carrier, m.Unkept
	for _, a := range m.Alarms {
		l := latchOf(s.latches, a.Name)
		l.Message, l.AcknowledgedBy, l.told, l.restored = a.Message, a.AcknowledgedBy, a.Told, true
		l.raise(a.Since, a.Channels)
	}
}
