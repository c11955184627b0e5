package live

import (
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	"beamtop/radar"
	"beamtop/source"
)

// clientSilence is how long a server waits on a client before turning to the next.
const clientSilence = time.Minute

// Listen opens a TCP port that closes with ctx.
func Listen(ctx context.Context, address string) (net.Listener, error) {
	return Endpoint{Address: address}.Listen(ctx)
}

// Listen opens the endpoint, which closes with ctx.
func (e Endpoint) Listen(ctx context.Context) (net.Listener, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, e.network(), e.Address)
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s (%s); choose another port or address", e.Address, Cause(err))
	}
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	return listener, nil
}

// ServeOneAtATime gives each client in turn to serve, until ctx ends, the listener is closed, or serve returns an error.
func ServeOneAtATime(ctx context.Context, listener net.Listener, serve func(*Conn) error) error {
	defer listener.Close()
	for {
		accepted, err := listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			// A listener that closes with ctx's parent can do so before ctx has ended.
			return nil
		}
		if err == nil {
			conn := Watch(ctx, accepted, clientSilence)
			err = serve(conn)
			_ = conn.Close()
		}
		if ctx.Err() != nil {
			return nil
		}
		if err != nil {
			return err
		}
	}
}

// Prepare checks an emission before it is served, gives it a Ready if it has none, and returns its first dwell.
func Prepare(e *source.Emission) (*radar.Dwell, error) {
	if e == nil || e.Dwell == nil {
		return nil, source.Mismatch("the emission has no Dwell function")
	}
	if e.Ready == nil {
		e.Ready = func(string) {}
	}
	first, err := e.Dwell(0)
	if err == nil && (first == nil || first.Len() == 0) {
		err = source.Mismatch("the emission's first dwell has no samples")
	}
	return first, err
}
