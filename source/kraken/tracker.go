package kraken

// tracker follows a run of frames, to count the lost ones and notice changes of tuning.
type tracker struct {
	seen      bool
	lastIndex uint32
	// tuning numbers the stretches of frames with one setup and unbroken sync.
	tuning int
	setup  setup
}

type setup struct {
	frequency, rate uint64
	channels        uint32
	gains           [maxChannels]uint32
}

// observe takes the next frame's header and returns how many frames were lost before it.
func (t *tracker) observe(h *header) (lost int64) {
	// An index that goes back is a restart of the DAQ. The signed step survives the counter's wrap.
	if step := int32(h.FrameIndex - t.lastIndex); t.seen && step > 1 {
		lost = int64(step) - 1
	}
	t.seen, t.lastIndex = true, h.FrameIndex
	now := setup{frequency: h.Frequency, rate: h.SampleRate, channels: h.Channels}
	copy(now.gains[:min(h.Channels, maxChannels)], h.Gains[:]) // the others mean nothing
	switch {
	case h.usable() && now != t.setup:
		t.tuning++
		t.setup = now
	case h.Type != dummyFrame && !h.synced(): // the flags of a dummy frame mean nothing
		t.interrupt()
	}
	return lost
}

// interrupt makes the next usable frame start a new tuning.
func (t *tracker) interrupt() { t.setup = setup{} }
