package udp

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"strings"
	"time"

	"beamtop/internal/wire"
	"beamtop/source"
	"beamtop/source/internal/live"
	"beamtop/source/internal/sample"
)

// burst is how many datagrams go out between pauses, so that a small socket buffer can hold them.
const burst = 16

// Send sends an emission to an address until ctx ends, in datagrams of whole snapshots.
func Send(ctx context.Context, at live.Endpoint, emission *source.Emission) error {
	first, err := live.Prepare(emission)
	if err != nil {
		return err
	}
	if strings.HasSuffix(at.Address, ":0") {
		return source.Mismatch("udp:// sends to a port; give the one that the receiver listens on")
	}
	conn, err := new(net.Dialer).DialContext(ctx, "udp", at.Address)
	if err != nil {
		return fmt.Errorf("cannot send to %s (%s); check the address", at.Address, live.Cause(err))
	}
	defer conn.Close()
	s := sender{conn: conn, header: wire.Headers[cmp.Or(at.Parameters["header"], "seq")]}
	s.payload = fittingPayload(wire.EthernetBytes-int(s.header), first.N*sample.Complex64.Size())
	emission.Ready(at.Address)
	var raw []byte
	for {
		dwell, index, err := emission.Await(ctx)
		if ctx.Err() != nil {
			return nil
		}
		if err != nil {
			return err
		}
		raw = live.AppendSamples(raw[:0], dwell.Data)
		s.send(ctx, int64(index)*int64(len(raw)), raw, dwell.Time, time.Duration(float64(time.Second)/emission.Rate/2))
	}
}

type sender struct {
	conn    net.Conn
	header  wire.Header
	payload int
	// unsent is the stream from position on.
	unsent   []byte
	position int64
}

// send spreads the bytes at a position in the stream over a span of time from start.
func (s *sender) send(ctx context.Context, position int64, raw []byte, start time.Time, span time.Duration) {
	payload := int64(s.payload)
	if position != s.position+int64(len(s.unsent)) { // dwells were skipped: go on from the next whole datagram
		skip := min((payload-position%payload)%payload, int64(len(raw)))
		s.unsent, s.position, raw = s.unsent[:0], position+skip, raw[skip:]
	}
	s.unsent = append(s.unsent, raw...)
	datagram := make([]byte, int(s.header)+s.payload)
	count := len(s.unsent) / s.payload
	for i := range count {
		if i%burst == burst-1 {
			select {
			case <-ctx.Done():
				return
			case <-time.After(time.Until(start.Add(span / time.Duration(count) * time.Duration(i)))):
			}
		}
		s.header.Put(datagram, s.position/payload+1)
		copy(datagram[s.header:], s.unsent[i*s.payload:])
		_, _ = s.conn.Write(datagram) // it fails while nobody listens
		s.position += payload
	}
	s.unsent = append(s.unsent[:0], s.unsent[count*s.payload:]...)
}
