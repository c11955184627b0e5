package zmq

import (
	"cmp"
	"context"
	"strings"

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
	s := sink{strings.ToUpper(cmp.Or(at.Parameters["socket"], "pub")), at.Parameters["key"], at.Parameters["tags"] != "off"}
	if s.key != "" && s.socket != "PUB" {
		return source.Mismatch("only a PUB sink has a key; remove ?key or ?socket")
	}
	listener, err := live.Listen(ctx, at.Address)
	if err != nil {
		return err
	}
	emission.Ready(listener.Addr().String())
	return live.ServeOneAtATime(ctx, listener, func(conn *live.Conn) error {
		if w := (&wire{in: conn, out: conn}); s.welcome(w) {
			return s.stream(ctx, w, emission)
		}
		return nil
	})
}

type sink struct {
	socket, key string
	tags        bool
}

// welcome reports whether a client has completed the handshake and wants the stream.
func (s sink) welcome(w *wire) bool {
	if w.greet() != nil || w.writeReady(s.socket) != nil {
		return false
	}
	if peer, err := w.readReady(); err != nil || strings.TrimPrefix(peer, "X") != partners[s.socket] {
		return false
	}
	for s.socket == "PUB" {
		_, body, err := w.readMessage()
		if err != nil {
			return false
		}
		if prefix, ok := strings.CutPrefix(string(body), subscribe); ok && strings.HasPrefix(s.key, prefix) {
			break
		}
	}
	return true
}

// stream sends dwells until the client leaves, or with an error if the emission fails.
func (s sink) stream(ctx context.Context, w *wire, emission *source.Emission) error {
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
				body = appendHeader(body, item, nil)
			default:
				body, described = appendHeader(body, item, dwell), true
			}
			body = live.AppendSamples(body, dwell.Slice(first, min(first+messageSnapshots, dwell.Len())).Data)
			if s.key != "" && w.writeFrame(flagMore, []byte(s.key)) != nil || w.writeFrame(0, body) != nil {
				return nil
			}
		}
	}
}
