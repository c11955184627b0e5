package kraken

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"beamtop/internal/cmat"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/live"
)

// The wait for a silent server doubles between these bounds, because heavy decimation makes frames rare.
const (
	leastSilence = 4 * time.Second
	mostSilence  = time.Minute
)

const usualCauses = "check that the DAQ is running, that its out_data_iface_type = eth, and that the DoA app is stopped"

// Dial returns the synced data frames of the DAQ at a host:port. It connects in
// the background, and again whenever the link fails. It is a source.Tuner.
func Dial(address string) source.Source {
	c := &client{address: address, silence: leastSilence, tuner: newTuner(address)}
	return &tunable{live.New(c.session), c.tuner}
}

type tunable struct {
	*live.Feed
	*tuner
}

func (t *tunable) Status() source.Status {
	status := t.Feed.Status()
	status.Command = t.outcome()
	return status
}

func (t *tunable) Close() error {
	t.shut()
	return t.Feed.Close()
}

type client struct {
	address string
	silence time.Duration
	tracker tracker
	tuner   *tuner
	// lastLength is the size of the frame before, if that was usable.
	lastLength uint32
	payload    []byte
	// heard reports that this connection has brought a header.
	heard bool
}

func (c *client) session(ctx context.Context, feed *live.Feed) error {
	conn, err := live.Dial(ctx, c.address, c.silence)
	if err != nil {
		return fmt.Errorf("cannot connect (%s); %s", live.Cause(err), usualCauses)
	}
	defer conn.Close()
	if feed.Status().State != source.Disconnected {
		feed.SetState(source.Waiting, "connected; waiting for the first frame")
	}
	c.tracker.interrupt()
	feed.Break(0, live.CauseReconnected)
	defer feed.SetSync(source.SyncUnknown)
	c.heard = false
	err = c.receive(conn, feed)
	var refusal protocolError
	switch {
	case errors.As(err, &refusal):
		return err
	case live.IsSilence(err):
		c.silence = min(2*conn.Silence, mostSilence)
		if c.heard {
			return errors.New("the frames stopped; check the cable and the DAQ")
		}
		return errors.New("connected, but no frame comes (the DAQ serves one client); " + usualCauses)
	}
	return fmt.Errorf("connection lost (%s); retrying", live.Cause(err))
}

func (c *client) receive(conn *live.Conn, feed *live.Feed) error {
	if _, err := io.WriteString(conn, firstRequest); err != nil {
		return err
	}
	metered := feed.Meter(conn)
	for {
		h, err := readHeader(metered)
		if err != nil {
			return err
		}
		c.heard = true
		c.payload = cmat.Resize(c.payload, h.payloadBytes())
		if _, err := io.ReadFull(metered, c.payload); err != nil {
			return err
		}
		// Asking first lets the next frame travel while this one is decoded.
		_, err = io.WriteString(conn, nextRequest)
		c.deliver(h, feed)
		if err != nil {
			return err
		}
		if h.usable() && h.SampleRate > 0 {
			seconds := min(3*float64(h.Length)/float64(h.SampleRate), mostSilence.Seconds())
			c.silence = max(time.Duration(seconds*float64(time.Second)), leastSilence)
			conn.Silence = c.silence
		}
	}
}

func (c *client) deliver(h *header, feed *live.Feed) {
	c.account(h, feed)
	c.tuner.observe(h)
	feed.SetSync(syncOf(h, feed.Status().Sync))
	if !h.usable() {
		feed.SetState(source.Waiting, h.activity())
		return
	}
	feed.Write(h.describe(c.tracker.tuning), int(h.Length), func(dst radar.Snapshots, first int) {
		h.decode(dst, first, c.payload)
	})
}

// account counts the frames lost before h, and marks the gaps that they and an unusable h leave.
func (c *client) account(h *header, feed *live.Feed) {
	follows := !c.tracker.seen || h.FrameIndex == c.tracker.lastIndex+1
	tuning := c.tracker.tuning
	lost := c.tracker.observe(h)
	feed.CountLost(lost)
	switch {
	case lost > 0 && h.usable() && h.Length == c.lastLength && tuning == c.tracker.tuning:
		feed.Break(lost*int64(h.Length), "frames lost upstream")
	case lost > 0: // frames of other types, and so of other lengths, may be among them
		feed.Break(0, "frames lost upstream")
	case !follows:
		feed.Break(0, "the DAQ restarted")
	}
	c.lastLength = 0
	switch {
	case h.usable():
		c.lastLength = h.Length
	case h.Type == dataFrame && h.NoiseOn == 0 && h.Length > 0:
		feed.Break(int64(h.Length), "the receiver was not synced")
	default:
		feed.Break(0, "the receiver was calibrating or settling")
	}
}

// syncOf returns what a frame says of the channels' alignment, given what was known before.
func syncOf(h *header, before source.Sync) source.Sync {
	switch {
	case h.Type == calibrationFrame, h.Type == dataFrame && h.NoiseOn != 0:
		return source.Calibrating
	case h.Type != dataFrame:
		return before
	case h.synced():
		return source.Synced
	}
	return source.Unsynced
}
