package live

import (
	"context"
	"errors"
	"io"
	"net"
	"os"
	"time"
)

const dialTimeout = 3 * time.Second

// Conn is a TCP connection that closes with its context, and on which silence is an error.
type Conn struct {
	net.Conn
	// Silence is how long a read or write may make no progress.
	Silence time.Duration
	release func() bool
}

// Dial connects to a TCP address.
func Dial(ctx context.Context, address string, silence time.Duration) (*Conn, error) {
	return Endpoint{Address: address}.Dial(ctx, silence)
}

// Dial connects to the endpoint.
func (e Endpoint) Dial(ctx context.Context, silence time.Duration) (*Conn, error) {
	conn, err := (&net.Dialer{Timeout: dialTimeout}).DialContext(ctx, e.network(), e.Address)
	if err != nil {
		return nil, err
	}
	return Watch(ctx, conn, silence), nil
}

// DialPatiently connects to a TCP address, and leaves the closing to its caller. If ctx
// ends, a handshake is given a moment to finish, so that the server is not left with a mute client.
func DialPatiently(ctx context.Context, address string) (*net.TCPConn, error) {
	const handshake = 250 * time.Millisecond
	dialing, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(handshake, cancel) })()
	conn, err := (&net.Dialer{Timeout: dialTimeout}).DialContext(dialing, "tcp", address)
	tcp, _ := conn.(*net.TCPConn)
	return tcp, err
}

// Watch wraps a connection that is already open.
func Watch(ctx context.Context, conn net.Conn, silence time.Duration) *Conn {
	return &Conn{conn, silence, context.AfterFunc(ctx, func() { _ = conn.Close() })}
}

func (c *Conn) Read(p []byte) (int, error) {
	if err := c.SetReadDeadline(time.Now().Add(c.Silence)); err != nil {
		return 0, err
	}
	return c.Conn.Read(p)
}

func (c *Conn) Write(p []byte) (int, error) {
	if err := c.SetWriteDeadline(time.Now().Add(c.Silence)); err != nil {
		return 0, err
	}
	return c.Conn.Write(p)
}

// Close closes the connection.
func (c *Conn) Close() error {
	c.release()
	return c.Conn.Close()
}

// IsSilence reports whether err is a connection's Silence running out.
func IsSilence(err error) bool { return errors.Is(err, os.ErrDeadlineExceeded) }

// Cause returns the heart of a network error, without addresses or the names of system calls.
func Cause(err error) string {
	var lookup *net.DNSError
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return "the sender closed the connection"
	case errors.As(err, &lookup) && lookup.IsNotFound:
		return "host name not found"
	case lookup != nil:
		return "the name server did not answer"
	}
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return err.Error()
}
