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

// Dial returns the synced data frames of the DAQ at a host:port. It connects in
// the background, and again whenever the link fails.
func Dial(address string) source.Source {
	c := &client{address: address, silence: leastSilence}
	return live.New(c.session)
}

type client struct {
	address string
	silence time.Duration
	tracker tracker
	payload []byte
	// heard reports that this connection has brought a header.
	heard bool
}

func (c *client) session(ctx context.Context, feed *live.Feed) error {
	conn, err := live.Dial(ctx, c.address, c.silence)
	if err != nil {
		return fmt.Errorf("cannot connect (%s); check that the DAQ runs with out_data_iface_type = eth", live.Cause(err))
	}
	defer conn.Close()
	if feed.Status().State != source.Disconnected {
		feed.SetState(source.Waiting, "connected; waiting for the first frame")
	}
	c.tracker.interrupt()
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
		return errors.New("connected, but no frame comes; the DAQ serves one client, so stop the DoA app or any other")
	}
	return fmt.Errorf("connection lost (%s); retrying", live.Cause(err))
}

func (c *client) receive(conn *live.Conn, feed *live.Feed) error {
	if _, err := io.WriteString(conn, firstRequest); err != nil {
		return err
	}
	for {
		h, err := readHeader(conn)
		if err != nil {
			return err
		}
		c.heard = true
		c.payload = cmat.Resize(c.payload, h.payloadBytes())
		if _, err := io.ReadFull(conn, c.payload); err != nil {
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
	feed.CountLost(c.tracker.observe(h))
	if !h.usable() {
		feed.SetState(source.Waiting, h.activity())
		return
	}
	feed.Write(h.describe(c.tracker.tuning), int(h.Length), func(dst radar.Snapshots, first int) {
		h.decode(dst, first, c.payload)
	})
}
