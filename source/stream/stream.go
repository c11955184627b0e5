// Package stream carries bare interleaved samples, over TCP or a pipe.
package stream

import (
	"context"
	"errors"
	"fmt"
	"io"
	"syscall"
	"time"

	"beamtop/internal/wire"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/live"
	"beamtop/source/zmq"
)

// Parameters are those of a tcp:// URL. With listen, the sender dials and the receiver listens.
var Parameters = live.Choices{"listen": {""}}

// Read returns the samples of a pipe or file, losing none.
func Read(input io.Reader) source.Source { return live.NewPipe(input) }

// Dial returns the samples of a TCP connection, which it makes again whenever it fails.
// Each connection must start with channel 0. A sender that greets in ZeroMQ, whose addresses also start with tcp://, is answered in it.
func Dial(at live.Endpoint) source.Source {
	var cutter live.Cutter
	_, listen := at.Parameters["listen"]
	return live.NewRaw(func(ctx context.Context, feed *live.Feed) error {
		cutter.Feed = feed
		if listen {
			return accept(ctx, at.Address, &cutter)
		}
		conn, err := live.Dial(ctx, at.Address, live.Stall)
		if err != nil {
			return fmt.Errorf("cannot connect (%s); start the sender, or add ?listen if it is a client", live.Cause(err))
		}
		defer conn.Close()
		return receive(conn, &cutter, "retrying")
	})
}

func accept(ctx context.Context, address string, cutter *live.Cutter) error {
	listener, err := live.Listen(ctx, address)
	if err != nil {
		return err
	}
	cutter.Feed.SetState(source.Waiting, "listening on "+address+"; no sender has connected")
	err = live.ServeOneAtATime(ctx, listener, func(conn *live.Conn) error {
		conn.Silence = live.Stall
		cutter.Feed.SetState(source.Disconnected, receive(conn, cutter, "listening for the next").Error())
		return nil
	})
	if err != nil {
		return fmt.Errorf("cannot accept a sender (%s); retrying", live.Cause(err))
	}
	return ctx.Err()
}

// receive reads a connection to its end. It returns why that came, and what comes next.
func receive(conn *live.Conn, cutter *live.Cutter, next string) error {
	feed := cutter.Feed
	cutter.Restart(radar.GapReconnect, live.CauseReconnected)
	feed.SetState(source.Waiting, "connected; waiting for samples")
	input := feed.Meter(live.Patient(conn, func() {
		feed.SetState(source.Waiting, "connected, but no samples come; check that the sender is running")
	}))
	buffer := make([]byte, live.ReadBytes)
	var n, more int
	var err error
	for ; err == nil && n < wire.SignatureBytes && wire.StartsSignature(buffer[:n]); n += more {
		more, err = input.Read(buffer[n:])
	}
	if n >= wire.SignatureBytes && wire.StartsSignature(buffer[:n]) {
		feed.CountBytes(-n) // they are read again
		return zmq.Follow(conn, buffer[:n], cutter)
	}
	feed.SetNote("")
	cutter.Like = radar.Dwell{Tuning: cutter.Like.Tuning}
	for position := int64(0); ; {
		cutter.Put(position, buffer[:n])
		if err != nil {
			return fmt.Errorf("connection lost (%s); %s", live.Cause(err), next)
		}
		position += int64(n)
		n, err = input.Read(buffer)
	}
}

// Serve sends an emission over TCP, to one receiver at a time, until ctx ends.
func Serve(ctx context.Context, at live.Endpoint, emission *source.Emission) error {
	if _, err := live.Prepare(emission); err != nil {
		return err
	}
	serve := func(conn *live.Conn) error {
		_, err := send(ctx, conn, emission)
		return err
	}
	if _, receiverListens := at.Parameters["listen"]; receiverListens {
		emission.Ready(at.Address)
		return dialAgainAndAgain(ctx, at.Address, serve)
	}
	listener, err := live.Listen(ctx, at.Address)
	if err != nil {
		return err
	}
	emission.Ready(listener.Addr().String())
	return live.ServeOneAtATime(ctx, listener, serve)
}

func dialAgainAndAgain(ctx context.Context, address string, serve func(*live.Conn) error) error {
	for {
		if conn, err := live.Dial(ctx, address, time.Minute); err == nil {
			err = serve(conn)
			conn.Close()
			if err != nil && ctx.Err() == nil {
				return err
			}
		}
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(250 * time.Millisecond):
		}
	}
}

// Write sends every dwell of an emission to a pipe or file, until ctx ends.
func Write(ctx context.Context, output io.Writer, emission *source.Emission) error {
	if _, err := live.Prepare(emission); err != nil {
		return err
	}
	emission.Unbroken = true
	emission.Ready("standard output")
	done := make(chan error, 1)
	go func() { // a write to a full pipe cannot be interrupted
		broken, err := send(ctx, output, emission)
		if errors.Is(broken, syscall.EPIPE) {
			err = fmt.Errorf("cannot write the samples (%w)", syscall.EPIPE)
		} else if broken != nil {
			err = fmt.Errorf("cannot write the samples (%s)", live.Cause(broken))
		}
		done <- err
	}()
	select {
	case err := <-done:
		if ctx.Err() == nil {
			return err
		}
	case <-ctx.Done():
	}
	return nil
}

// send writes dwells until the output is broken or the emission fails.
func send(ctx context.Context, output io.Writer, emission *source.Emission) (broken, err error) {
	var raw []byte
	for broken == nil {
		dwell, _, err := emission.Await(ctx)
		if err != nil {
			return nil, err
		}
		raw = live.AppendSamples(raw[:0], dwell.Data)
		_, broken = output.Write(raw)
	}
	return broken, nil
}
