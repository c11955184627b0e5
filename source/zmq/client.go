// Package zmq speaks the protocol of GNU Radio's ZeroMQ stream sinks.
package zmq

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"beamtop/internal/wire"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/live"
)

// Parameters are those of a zmq:// URL. The socket is the sink's.
var Parameters = live.Choices{"socket": {"pub", "push"}, "key": nil, "tags": {"on", "off"}}

// Dial returns the samples of the PUB or PUSH sink at an address. It connects
// in the background, and again whenever the link fails.
func Dial(at live.Endpoint) source.Source {
	cutter := new(live.Cutter)
	return live.NewRaw(func(ctx context.Context, feed *live.Feed) error {
		conn, err := at.Dial(ctx, live.Stall)
		if err != nil {
			return fmt.Errorf("cannot connect (%s); check that the flowgraph is running and that its sink binds this address", live.Cause(err))
		}
		defer conn.Close()
		cutter.Feed = feed
		return (&link{parameters: at.Parameters, cutter: cutter}).follow(conn, conn)
	})
}

// Follow takes over a connection that was made for bare samples, and on which a sink's greeting has begun with lead.
// It returns why the connection ended.
func Follow(conn *live.Conn, lead []byte, cutter *live.Cutter) error {
	l := &link{cutter: cutter, remark: "the sender speaks ZeroMQ, so it is read as zmq:// is"}
	return l.follow(io.MultiReader(bytes.NewReader(lead), conn), conn)
}

// follow reads one connection to its end, and says why that came.
func (l *link) follow(in io.Reader, out io.Writer) error {
	l.cutter.Loss, l.cutter.Like, l.indexed = "messages lost upstream", radar.Dwell{Tuning: l.cutter.Like.Tuning}, indexed{cutter: l.cutter}
	l.cutter.Restart(radar.GapReconnect, live.CauseReconnected)
	err := l.run(in, out)
	if _, understood := errors.AsType[wire.ProtocolError](err); understood {
		return err
	}
	if live.IsSilence(err) {
		return errors.New("connected, but the ZeroMQ handshake is not answered; check the port, or name the sink with ?socket=pub or push")
	}
	return fmt.Errorf("connection lost (%s); retrying", live.Cause(err))
}

// link is one connection to a sink.
type link struct {
	parameters map[string]string
	cutter     *live.Cutter
	// remark, if set, goes before any other note.
	remark string
	// lossy is set for a publisher, which drops messages rather than wait.
	lossy bool
	// key and tagged are those of the stream being followed, once decided.
	decided, tagged bool
	key             string
	indexed         indexed
	// position counts the bytes of a stream with no tags, and misfit is a layout that its messages have ruled out.
	position int64
	misfit   live.Layout
}

func (l *link) run(in io.Reader, out io.Writer) error {
	feed := l.cutter.Feed
	w := &wire.ZMTP{In: feed.Meter(in), Out: out}
	if err := l.handshake(w); err != nil {
		return err
	}
	feed.SetState(source.Waiting, "connected; waiting for samples")
	w.In = bufio.NewReaderSize(live.Patient(w.In, l.quiet), live.ReadBytes)
	defer l.indexed.settle()
	for {
		key, body, err := w.ReadMessage()
		if err != nil {
			return err
		}
		l.take(key, body)
	}
}

func (l *link) handshake(w *wire.ZMTP) error {
	if err := w.Greet(); err != nil {
		return err
	}
	named := strings.ToUpper(l.parameters["socket"])
	if named != "" {
		if err := w.WriteReady(wire.Partners[named]); err != nil {
			return err
		}
	}
	peer, err := w.ReadReady()
	switch {
	case err != nil && named != "" && !live.IsSilence(err): // a sink of another kind may hang up before it names itself
		return wire.ProtocolError("the sender refused the handshake, so it may not be a " + named + " sink; remove ?socket")
	case err != nil:
		return err
	case wire.Partners[peer] == "":
		return wire.ProtocolError(fmt.Sprintf("the sender is a %.10q socket; use a PUB or PUSH sink", peer))
	case named == "":
		err = w.WriteReady(wire.Partners[peer])
	case wire.Partners[named] != wire.Partners[peer]:
		return wire.ProtocolError("the sender is a " + peer + " sink, not " + named + "; remove ?socket")
	}
	l.lossy = peer != "PUSH"
	if err == nil && l.lossy {
		err = w.Subscribe(l.parameters["key"])
	}
	return err
}

func (l *link) note(words string) {
	l.cutter.Feed.SetNote(strings.Trim(l.remark+"; "+words, "; "))
}

func (l *link) quiet() {
	l.indexed.settle()
	detail := "connected, but no samples come; check that the flowgraph is running"
	if key := l.parameters["key"]; key != "" {
		detail += fmt.Sprintf(" and that its key is %q", key)
	}
	l.cutter.Feed.SetState(source.Waiting, detail)
}

func (l *link) take(key string, body []byte) {
	feed := l.cutter.Feed
	switch wanted := l.parameters["key"]; {
	case len(body) == 0:
	case l.lossy && wanted != "" && key != wanted: // a subscription matches any longer key too
		if !l.decided {
			feed.SetState(source.Waiting, fmt.Sprintf("the messages have the key %.40q, not %q; correct ?key", key, wanted))
		}
	case !l.decided && !l.decide(key, body):
	case key != l.key:
		l.note(fmt.Sprintf("following the key %.40q, one of several; choose with ?key", l.key))
	case !l.tagged:
		l.takePlain(body)
	default:
		if m, ok := wire.ParseMessage(body); ok { // otherwise the next index shows the loss
			l.indexed.take(message{Message: m})
		} else {
			feed.SetState(source.Waiting, "a message has a damaged tag header, or none")
		}
	}
}

// decide learns the key and whether there are tags from the first message, and reports whether it could.
func (l *link) decide(key string, body []byte) bool {
	feed := l.cutter.Feed
	_, tagged := wire.ParseMessage(body)
	switch setting := l.parameters["tags"]; {
	case tagged && setting == "off":
		feed.Refuse("the sink has Pass Tags on, but ?tags=off is given; remove it, or turn Pass Tags off")
	case !tagged && setting != "off" && bytes.HasPrefix(body, []byte(wire.TagMagic)):
		feed.SetState(source.Waiting, "a message has a damaged tag header")
	case !tagged && setting == "on":
		feed.Refuse("the sink has Pass Tags off, but ?tags=on is given; remove it, or turn Pass Tags on")
	default:
		l.decided, l.key, l.tagged = true, key, tagged
		l.note("")
		if l.lossy && !tagged {
			l.note("the sink has Pass Tags off, so losses cannot be seen")
		}
	}
	return l.decided
}

func (l *link) takePlain(body []byte) {
	feed := l.cutter.Feed
	layout := feed.Layout()
	position := l.position
	l.position += int64(len(body))
	if len(body)%layout.Size() != 0 {
		l.misfit = layout
	}
	if l.misfit == layout {
		problem := fmt.Sprintf("the messages are not whole snapshots of %d channels; check the channel count and the datatype", layout.Channels)
		if l.lossy { // an unseen loss would rotate the channels
			feed.Refuse(problem + ", and use Streams to Vector or Pass Tags")
			return
		}
		l.note(problem)
	}
	l.cutter.Put(position, body)
}
