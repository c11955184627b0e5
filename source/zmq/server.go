package zmq

import (
	"cmp"
	"context"
	"strings"
	"time"

	"beamtop/internal/wire"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/live"
)

// messageSnapshots is the most that one message carries.
const messageSnapshots = 2048

// Serve plays a sink of vectors until ctx ends, for one client at a time: PUB with tags, unless the parameters say otherwise.
func Serve(ctx context.Context, at live.Endpoint, emission *source.Emission) error {
	if _, err := live.Prepare(emission); err != nil {
		return err
	}
	s := sink{wire.Sink{Socket: strings.ToUpper(cmp.Or(at.Parameters["socket"], "pub")), Key: at.Parameters["key"]}, at.Parameters["tags"] != "off"}
	if s.Key != "" && s.Socket != "PUB" {
		return source.Mismatch("only a PUB sink has a key; remove ?key or ?socket")
	}
	listener, err := at.Listen(ctx)
	if err != nil {
		return err
	}
	emission.Ready(listener.Addr().String())
	return live.ServeOneAtATime(ctx, listener, func(conn *live.Conn) error {
		if w := (&wire.ZMTP{In: conn, Out: conn}); s.Welcome(w) == nil {
			go func() { _ = s.Hear(w) }() // it ends when the connection is closed
			return s.stream(ctx, w, emission)
		}
		return nil
	})
}

type sink struct {
	wire.Sink
	tags bool
}

// stream sends dwells until the client leaves, or with an error if the emission fails.
func (s sink) stream(ctx context.Context, w *wire.ZMTP, emission *source.Emission) error {
	var body []byte
	for described := false; ; {
		dwell, index, err := emission.Await(ctx)
		if err != nil {
			return err
		}
		for first := 0; first < dwell.Len(); first += messageSnapshots {
			body = body[:0]
			switch item := uint64(index)*uint64(dwell.Len()) + uint64(first); {
			case !s.tags:
			case described:
				body = wire.AppendHeader(body, item, wire.Description{})
			default:
				body, described = wire.AppendHeader(body, item, describe(dwell)), true
			}
			body = live.AppendSamples(body, dwell.Slice(first, min(first+messageSnapshots, dwell.Len())).Data)
			if s.Send(w, body) != nil {
				return nil
			}
		}
	}
}

// describe gives a dwell's tags. A dwell's time is that of its end, and the tag's that of its first sample.
func describe(dwell *radar.Dwell) wire.Description {
	start := dwell.Time
	if dwell.SampleRate > 0 {
		start = start.Add(-time.Duration(float64(dwell.Len()) / dwell.SampleRate * float64(time.Second)))
	}
	return wire.Description{Centre: dwell.Carrier, Rate: dwell.SampleRate, Start: start}
}
