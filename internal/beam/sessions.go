package beam

import (
	"cmp"
	"errors"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"beamtop/internal/wire"
)

func newSession(d Destination, c *client) session {
	switch d.kind {
	case kindRTLTCP:
		return &rtlSession{client: c}
	case kindZMQ:
		sink := wire.Sink{Socket: strings.ToUpper(cmp.Or(d.parameters["socket"], "pub")), Key: d.parameters["key"]}
		return &zmqSession{zmtp: wire.ZMTP{In: c, Out: c}, sink: sink, tags: d.parameters["tags"] == "on"}
	}
	return bareSession{c}
}

// bareSession sends samples and nothing else.
type bareSession struct{ *client }

// greet holds back a client that closes its side at once. Most often it only tests that the port
// is open, and must not set a file playing. But it may be one with nothing to say, such as ncat.
func (s bareSession) greet() error {
	const probeTime, holdTime = 50 * time.Millisecond, time.Second
	_ = s.SetReadDeadline(time.Now().Add(probeTime))
	switch _, err := s.Read(make([]byte, 1)); {
	case errors.Is(err, io.EOF):
		time.Sleep(holdTime)
	case !errors.Is(err, os.ErrDeadlineExceeded):
		return err
	}
	return nil
}

func (s bareSession) hear() error {
	_, err := io.Copy(io.Discard, s.Conn)
	return err
}

func (s bareSession) send(c *chunk) error {
	for piece := range slices.Chunk(c.raw, messageBytes) {
		if _, err := s.Write(piece); err != nil {
			return err
		}
	}
	return nil
}

// messageBytes is the most samples' bytes that one write carries.
const messageBytes = 4096 * sampleBytes

// zmqSession plays one of GNU Radio's ZeroMQ stream sinks.
type zmqSession struct {
	zmtp wire.ZMTP
	sink wire.Sink
	tags bool
	last *chunk
	body []byte
}

func (s *zmqSession) greet() error {
	const maxHandshakeBytes = 64 << 10
	err := s.sink.Welcome(&wire.ZMTP{In: io.LimitReader(s.zmtp.In, maxHandshakeBytes), Out: s.zmtp.Out})
	if _, refused := errors.AsType[wire.ProtocolError](err); refused {
		return wire.ProtocolError("it is not a ZeroMQ " + wire.Partners[s.sink.Socket] + " socket without security; check the client, and ?socket")
	}
	return err
}

func (s *zmqSession) hear() error { return s.sink.Hear(&s.zmtp) }

func (s *zmqSession) send(c *chunk) error {
	var described wire.Description
	if p := s.last; p == nil || c.Gap != nil || c.index != p.index+p.len() || c.Rate != p.Rate || c.Centre != p.Centre {
		described = wire.Description{Centre: c.Centre, Rate: c.Rate, Start: c.Start}
	}
	s.last = c
	index := uint64(c.index)
	for piece := range slices.Chunk(c.raw, messageBytes) {
		s.body = s.body[:0]
		if s.tags {
			s.body = wire.AppendHeader(s.body, index, described)
		}
		s.body = append(s.body, piece...)
		if err := s.sink.Send(&s.zmtp, s.body); err != nil {
			return err
		}
		index, described = index+messageBytes/sampleBytes, wire.Description{}
	}
	return nil
}
