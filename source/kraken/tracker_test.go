package kraken

import (
	"bytes"
	"maps"
	"slices"
	"testing"
	"time"

	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/filetest"
)

// runs joins the same change, in a run of frames.
func runs(count int, changes ...fields) []fields {
	all := fields{}
	for _, c := range changes {
		maps.Copy(all, c)
	}
	return slices.Repeat([]fields{all}, count)
}

// The sequences are those that the real DAQ sends. A nil entry is a frame that never comes.
func TestEachGapHasItsKindLiveAndReplayed(t *testing.T) {
	testkit.Slow(t)
	data, cal, unsynced := fields{}, fields{atType: 3, atNoise: 1, atGains: 254}, fields{atDelaySync: 0, atIQSync: 0}
	moved, louder := fields{atFrequency: 600e6}, fields{atGains: 197}
	for name, c := range map[string]struct {
		between []fields
		after   fields
		kind    radar.GapKind
		lost    int64
		missing int64
	}{
		"burst":                {slices.Concat(runs(5, dummy), runs(11, cal), runs(5, dummy)), data, radar.GapCalibration, 0, 0},
		"burst on a full link": {slices.Concat(runs(1, dummy), make([]fields, 3), runs(11, cal), runs(5, dummy)), data, radar.GapCalibration, 0, 0},
		"gain":                 {runs(5, dummy, louder), louder, radar.GapRetune, 0, 0},
		"retune": {slices.Concat(runs(5, dummy, moved), runs(2, unsynced, moved), runs(5, dummy, moved),
			runs(6, cal, unsynced, moved), runs(5, dummy, moved)), moved, radar.GapRetune, 0, 0},
		"no sync after a retune": {runs(9, unsynced, moved), moved, radar.GapUnsynced, 0, 0},
		"sync lost":              {runs(2, unsynced), data, radar.GapUnsynced, 0, 8},
		"loss":                   {make([]fields, 3), data, radar.GapUpstream, 3, 12},
		"loss before a burst":    {slices.Concat(make([]fields, 2), runs(5, dummy), runs(3, cal)), data, radar.GapUpstream, 2, 0},
		"restart":                {nil, fields{atIndex: 0}, radar.GapRestart, 0, 0},
	} {
		var frames [][]byte
		for i, changes := range slices.Concat(runs(3, data), c.between, runs(1, c.after)) {
			if changes != nil {
				frames = append(frames, frame(uint32(i), changes))
			}
		}
		file := testkit.Must(OpenIQF(testkit.WriteFile(t, "a.iqf", bytes.Join(frames, nil))))
		for _, r := range []receiver{replay(t, frames...), receive(t, file)} {
			for range 3 {
				r.next()
			}
			gaps := r.next().Gaps
			if len(gaps) != 1 || gaps[0].Kind != c.kind || gaps[0].Missing != c.missing || r.Status().LostUpstream != c.lost {
				t.Errorf("%s, %T: gaps %+v, status %+v", name, r.Source, gaps, r.Status())
			}
		}
	}
}

func TestARetuneIsNoLossOfSync(t *testing.T) {
	var tr tracker
	for i, changes := range slices.Concat(runs(1), runs(5, dummy), runs(maxRetuneFrames+1, fields{atIQSync: 0, atFrequency: 600e6})) {
		tr.observe(testkit.Must(readHeader(bytes.NewReader(frame(uint32(i), changes)))))
		if (tr.sync == source.Unsynced) != (i == 6+maxRetuneFrames) {
			t.Errorf("after frame %d the sync is %d", i, tr.sync)
		}
	}
}

// The DAQ's recorder saves only data frames, so only their times show what lay between them.
func TestJumpsInARecordingOfDataAlone(t *testing.T) {
	at := func(index, ms uint32) []byte { return frame(index, fields{atRate: 10, atTime: 1000 + ms}) } // 400 ms a frame
	lead := slices.Concat(at(0, 0), at(1, 400), at(2, 800))
	for want, content := range map[radar.GapKind][]byte{
		radar.GapCalibration: slices.Concat(lead, at(24, 1200+21*100)),
		radar.GapUpstream:    slices.Concat(lead, at(24, 1200+21*400)),
		radar.GapRetune:      slices.Concat(lead, frame(26, fields{atRate: 10, atFrequency: 600e6})),
		radar.GapStale:       slices.Concat(at(0, 0), at(150, 60_000)),
	} {
		s := testkit.Must(OpenIQF(testkit.WriteFile(t, "a.iqf", content)))
		dwells := testkit.Must(filetest.Dwells(t, s, new(source.Options)))
		if gaps := dwells[len(dwells)-1].Gaps; len(gaps) != 1 || gaps[0].Kind != want || (s.Status().LostUpstream > 0) != want.IsLoss() {
			t.Errorf("want %s; the gaps are %+v, with status %+v", want, gaps, s.Status())
		}
	}
}

func TestDwellsCutFromFramesHaveTheirOwnTimes(t *testing.T) {
	// Snapshot k is taken at 1 + k/10 s, and a frame is stamped at its end.
	frames := [][]byte{frame(0, fields{atRate: 10, atTime: 1400}), frame(1, fields{atRate: 10, atTime: 1800}), frame(2, fields{atRate: 10, atTime: 2200})}
	file := testkit.Must(OpenIQF(testkit.WriteFile(t, "a.iqf", bytes.Join(frames, nil))))
	for _, r := range []receiver{replay(t, frames...), receive(t, file)} {
		r.options.Snapshots = 3
		for start := int64(1000); start < 2200; start += 300 {
			if d := r.next(); !d.Start.Equal(time.UnixMilli(start)) || !d.Time.Equal(time.UnixMilli(start+300)) {
				t.Errorf("%T: from %d to %d ms, want from %d", r.Source, d.Start.UnixMilli(), d.Time.UnixMilli(), start)
			}
		}
	}
}
