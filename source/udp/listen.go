package udp

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"net/netip"
	"time"

	"beamtop/internal/wire"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/live"
)

const (
	// A new flow needs probeCount like datagrams in a row, and the old one to have been silent for pause.
	probeCount = 4
	probeLimit = 256
	pause      = 250 * time.Millisecond
	// socketBuffer is asked for; the system may give less.
	socketBuffer = 16 << 20
)

// Listen returns the samples that are sent to an address.
func Listen(at live.Endpoint) source.Source {
	r := &receiver{at: at, cutter: live.Cutter{Loss: "datagrams lost upstream"}}
	return live.NewRaw(r.session)
}

// origin tells one flow from another.
type origin struct {
	sender netip.AddrPort
	size   int
}

// receiver follows one flow at a time, and ignores stray datagrams.
type receiver struct {
	at     live.Endpoint
	cutter live.Cutter

	flow   *flow
	origin origin
	heard  time.Time
	// probe holds the latest datagrams that are not the flow's, all from probeOrigin.
	probe       [][]byte
	probeOrigin origin
}

func (r *receiver) session(ctx context.Context, feed *live.Feed) error {
	r.cutter.Feed = feed
	opened, err := new(net.ListenConfig).ListenPacket(ctx, "udp", r.at.Address)
	if err != nil {
		return fmt.Errorf("cannot listen on %s (%s); give an address of this machine, and a free port", r.at.Address, live.Cause(err))
	}
	socket := opened.(*net.UDPConn)
	defer live.Watch(ctx, socket, 0).Close()
	_ = socket.SetReadBuffer(socketBuffer)
	feed.SetState(source.Waiting, r.listening())
	buffer := make([]byte, live.ReadBytes)
	for {
		_ = socket.SetReadDeadline(time.Now().Add(pause)) // if the socket has closed, the read says so
		n, sender, err := socket.ReadFromUDPAddrPort(buffer)
		switch {
		case live.IsSilence(err):
			r.idle()
		case err != nil:
			return fmt.Errorf("cannot receive (%s); retrying", live.Cause(err))
		default:
			feed.CountBytes(n)
			r.take(origin{sender, n}, buffer[:n])
		}
	}
}

func (r *receiver) listening() string {
	return "listening on " + r.at.Address + "; point the sink at this address"
}

func (r *receiver) take(from origin, datagram []byte) {
	switch {
	case from.size == 0:
		r.end(from.sender)
		return
	case r.flow == nil || from.sender != r.origin.sender:
	case from.size == r.origin.size && r.flow.take(datagram):
		r.heard, r.probe = time.Now(), nil
		return
	case r.flow.header == wire.NoHeader:
		r.cutter.Feed.Break(radar.GapUpstream, 0, "a datagram of another size was ignored")
	}
	if from != r.probeOrigin || len(r.probe) == probeLimit {
		r.probe, r.probeOrigin = nil, from
	}
	r.probe = append(r.probe, bytes.Clone(datagram))
	if len(r.probe) < probeCount {
		if r.cutter.Feed.Status().Detail == r.listening() {
			r.cutter.Feed.SetState(source.Waiting, "datagrams have come, but not yet four of one size from one sender; check the sink")
		}
		return
	}
	if r.flow == nil || time.Since(r.heard) >= pause {
		r.adopt()
	} else if from.sender != r.origin.sender {
		r.cutter.Feed.SetNote("ignoring a second sender, " + from.sender.Addr().Unmap().String())
	}
}

// adopt makes the probe the start of a new flow.
func (r *receiver) adopt() {
	first, feed := r.probe, r.cutter.Feed
	r.drop()
	h := detect(first)
	if name, given := r.at.Parameters["header"]; given {
		// Numbers can hide from detection, and samples can pass for them, but a header must at least parse.
		h = wire.Headers[name]
		if h != wire.NoHeader && h.Sequence(first[0]) == 0 && h.Sequence(first[len(first)-1]) == 0 {
			feed.Refuse("the datagrams have no " + name + " header; remove ?header or change the sink")
			return
		}
	}
	switch {
	case h != detect(first):
		feed.SetNote("the datagrams seem to have another header than ?header says")
	case h == wire.NoHeader:
		feed.SetNote("the datagrams have no header, so losses cannot be seen")
	default:
		feed.SetNote("")
	}
	r.cutter.Restart(radar.GapRestart, "the sender restarted")
	r.flow, r.origin, r.heard = newFlow(&r.cutter, h, first), r.probeOrigin, time.Now()
	for _, datagram := range first {
		r.flow.take(datagram)
	}
}

func (r *receiver) drop() {
	if r.flow != nil {
		r.flow.flush()
	}
	r.flow, r.probe = nil, nil
}

// end handles an empty datagram, with which a sender marks the end of its stream.
func (r *receiver) end(sender netip.AddrPort) {
	if r.flow != nil && sender == r.origin.sender {
		r.drop()
		r.cutter.Feed.End()
	}
}

func (r *receiver) idle() {
	if len(r.probe) >= probeCount {
		r.adopt()
	}
	if r.flow == nil {
		return
	}
	r.flow.flush()
	if time.Since(r.heard) > live.Stall {
		r.cutter.Feed.SetState(source.Waiting, "no samples come any more; check the flowgraph, and feed its sink from Interleave, not vectors")
	}
}
