package kraken

import (
	"time"

	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/live"
)

const (
	// staleFrames is how many frames the DAQ keeps from when its last client left, and sends first to the next.
	staleFrames = 2
	// settlingFrames is how many dummy frames follow any command, including those that start and end a calibration.
	settlingFrames = 5
	// maxPauseFrames is a generous count of the frames in a routine calibration, which has about 21.
	maxPauseFrames = 40
	// maxRetuneFrames is how many unsynced data frames may follow a retune before the DAQ starts to calibrate.
	maxRetuneFrames = 5
	// minStaleAge tells a recording's stale frames from an early loss.
	minStaleAge = 5 * time.Second
)

// tracker follows a run of frames, to tell what each break in the usable ones means.
type tracker struct {
	// recorded is set for the frames of a file, which may hold stale ones and often holds only data.
	recorded bool
	// last is the frame before, and frames counts them.
	last   *header
	frames int
	// tuning numbers the stretches of frames with one setup and unbroken sync.
	tuning int
	sync   source.Sync
	// usable is the last usable frame, if there has been one, and pause what has come since.
	usable *header
	pause  pause
}

// pause is what lies between two usable frames.
type pause struct {
	// lost counts the frames that never came. unsynced counts data frames, and others the rest.
	lost, unsynced, others                           int64
	calibrated, retuned, realigned, restarted, stale bool
	// uneven reports a frame of another length than the usable one before.
	uneven bool
}

type setup struct {
	frequency, rate uint64
	channels        uint32
	gains           [maxChannels]uint32
}

func (h *header) setup() setup {
	s := setup{frequency: h.Frequency, rate: h.SampleRate, channels: h.Channels}
	copy(s.gains[:min(h.Channels, maxChannels)], h.Gains[:]) // the others mean nothing
	return s
}

// reconnect forgets the frames so far, so that the next usable one starts a tuning, and no loss is counted before it.
func (t *tracker) reconnect() { *t = tracker{tuning: t.tuning} }

// observe takes the next frame's header. It returns how many frames were lost
// just before it and, if it is usable, the gap since the last such, which has no Cause if there is none.
func (t *tracker) observe(h *header) (lost int64, gap radar.Gap) {
	lost = t.follow(h)
	t.last, t.frames = h, t.frames+1
	p := &t.pause
	if t.usable != nil {
		// Calibration borrows the gains and is not decimated, so of other frames only the frequency counts.
		p.retuned = p.retuned || h.Frequency != t.usable.Frequency || h.usable() && h.setup() != t.usable.setup()
		p.uneven = p.uneven || h.Length != t.usable.Length
	}
	if !h.usable() {
		t.skip(h)
		return lost, gap
	}
	if t.usable == nil || p.retuned || p.realigned || p.restarted || p.stale {
		t.tuning++
	}
	if t.usable != nil {
		gap = t.gap(int64(h.Length))
	}
	t.usable, t.pause, t.sync = h, pause{}, source.Synced
	return lost, gap
}

// follow accounts for the step in the frame index up to h, and returns the frames that were lost in it.
func (t *tracker) follow(h *header) (lost int64) {
	if t.last == nil {
		return 0
	}
	absent := int64(int32(h.FrameIndex-t.last.FrameIndex)) - 1 // the signed step survives the counter's wrap
	elapsed := h.time().Sub(t.last.time())
	switch p := &t.pause; {
	case absent == 0:
	case absent < 0:
		p.restarted = true
	case h.Type != dataFrame && t.last.Type != dataFrame && absent <= maxPauseFrames:
		// A calibration's short frames pile up behind the last long one, and held no signal.
	case t.recorded && t.frames <= staleFrames && !t.last.time().IsZero() && elapsed > minStaleAge+h.duration():
		p.stale = true
	case t.recorded && t.usable != nil && absent >= settlingFrames && h.usable() && h.setup() != t.usable.setup():
		p.others += absent
	case t.recorded && absent >= 2*settlingFrames && absent <= maxPauseFrames &&
		elapsed > h.duration() && elapsed < time.Duration(absent)*h.duration()*3/4:
		// Data frames could not have filled so short a time.
		p.others, p.calibrated = p.others+absent, true
	default:
		p.lost += absent
		return absent
	}
	return 0
}

// skip notes a frame that is not usable, and what it says of the channels' alignment.
func (t *tracker) skip(h *header) {
	p := &t.pause
	p.realigned = p.realigned || h.Type != dummyFrame && !h.synced() // the flags of a dummy frame mean nothing
	switch {
	case h.calibrating():
		p.others, p.calibrated, t.sync = p.others+1, true, source.Calibrating
	case h.Type == dataFrame && !h.synced():
		p.unsynced++
		t.sync = source.Unsynced
		if p.retuned && p.unsynced <= maxRetuneFrames {
			t.sync = source.Calibrating
		}
	case h.Type == dummyFrame && t.sync != source.Unsynced:
		p.others, t.sync = p.others+1, source.Calibrating
	default:
		p.others++
	}
}

// gap describes the pause before a usable frame of some length.
func (t *tracker) gap(length int64) radar.Gap {
	p := t.pause
	var hole live.Hole
	add := func(happened bool, kind radar.GapKind, cause string) {
		if happened {
			hole.Add(radar.Gap{Kind: kind, Cause: cause})
		}
	}
	add(p.restarted, radar.GapRestart, "the DAQ restarted")
	add(p.stale, radar.GapStale, "the frames before were kept from an earlier client")
	add(p.lost > 0 && t.recorded, radar.GapUpstream, "frames lost before recording")
	add(p.lost > 0 && !t.recorded, radar.GapUpstream, "frames lost upstream")
	switch {
	case p.unsynced+p.others == 0:
	case p.retuned && p.unsynced <= maxRetuneFrames:
		add(true, radar.GapRetune, "the frequency or gain changed")
	case p.unsynced > 0:
		add(true, radar.GapUnsynced, "the receiver was not synced")
	case p.calibrated:
		add(true, radar.GapCalibration, "the receiver was calibrating")
	default:
		add(true, radar.GapRetune, "the receiver was settling")
	}
	gap := hole.Gap()
	if p.others == 0 && !p.uneven && !p.retuned && !p.restarted && !p.stale {
		gap.Missing = (p.lost + p.unsynced) * length
	}
	return gap
}

// activity says what the receiver is doing during the last frame, h, which was not usable.
func (t *tracker) activity(h *header) string {
	if t.pause.retuned && t.sync == source.Calibrating && !h.calibrating() {
		return "the receiver is settling after a retune"
	}
	return h.activity()
}
