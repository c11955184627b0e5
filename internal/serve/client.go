package serve

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync/atomic"
	"time"

	"charm.land/ssh"
	gossh "golang.org/x/crypto/ssh"
)

var (
	errStopping = errors.New("the server is stopping")
	errRemoved  = errors.New("this key is no longer listed")
	errChanged  = errors.New("this key's options have changed; connect again")
)

// client is one connection.
type client struct {
	server *server
	conn   net.Conn
	// connected ends with the connection.
	connected context.Context
	// endHandshake gives up the connection's place among the handshakes.
	endHandshake func()
	// refusal says why the client has not been let in, if it has offered a key.
	refusal atomic.Pointer[string]

	// The rest is set by admit.
	grant
	// authorized ends, with the reason, when the client's sessions must.
	authorized context.Context
	disconnect context.CancelCauseFunc
}

// admit lets in a client that has proved that it holds a key.
func (c *client) admit(key gossh.PublicKey) error {
	g, listed := c.server.Keys.find(key)
	if !listed {
		return errRemoved
	}
	connections := &c.server.quota(g.rights).connections
	if !connections.take() {
		err := errFull(g.rights)
		c.refusal.Store(new(g.name + " was turned away, as " + err.Error()))
		return &gossh.BannerError{Err: err, Message: "beamtop: " + err.Error() + "\n"}
	}
	c.refusal.Store(nil)
	c.endHandshake()
	context.AfterFunc(c.connected, connections.free)
	c.grant = g
	c.authorized, c.disconnect = context.WithCancelCause(c.connected)
	go c.guard(key)
	go c.keepAlive()
	return nil
}

// guard ends the connection when the server stops, or the key no longer grants what it did.
func (c *client) guard(key gossh.PublicKey) {
	// An editor may leave the file empty for a moment, so one reading is not enough.
	const readings = 3
	for misses := 0; c.authorized.Err() == nil; {
		select {
		case <-c.authorized.Done():
		case <-c.server.running.Done():
			c.disconnect(errStopping)
		case <-time.After(keyInterval / 2):
			now, listed := c.server.Keys.find(key)
			misses++
			switch {
			case listed && now.rights == c.rights:
				misses = 0
			case misses <= readings:
			case listed:
				c.disconnect(errChanged)
			default:
				c.disconnect(errRemoved)
			}
		}
	}
	pause(c.connected, closeGrace)
	_ = c.conn.Close()
}

// keepAlive asks the client for signs of life, since a dead link may never fail a write.
func (c *client) keepAlive() {
	for pause(c.connected, c.server.StallTimeout/4) {
		if conn, ok := c.connected.Value(ssh.ContextKeyConn).(*gossh.ServerConn); ok {
			done := c.await()
			_, _, _ = conn.SendRequest("keepalive@openssh.com", true, nil) // a refusal is an answer too
			done()
		}
	}
}

// await cuts the connection, unless done is called in time.
func (c *client) await() (done func() bool) {
	return time.AfterFunc(c.server.StallTimeout, func() {
		c.disconnect(fmt.Errorf("stalled for %v", c.server.StallTimeout))
		_ = c.conn.Close()
	}).Stop
}
