package serve

import (
	"context"
	"errors"
	"fmt"
	"net"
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
	// shaken gives up the connection's place among the handshakes.
	shaken func()

	// The rest is set by admit.
	grant
	// welcome ends, with the reason, when the client's sessions must.
	welcome context.Context
	dismiss context.CancelCauseFunc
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
		return &gossh.BannerError{Err: err, Message: "beamtop: " + err.Error() + "\n"}
	}
	c.shaken()
	context.AfterFunc(c.connected, connections.free)
	c.grant = g
	c.welcome, c.dismiss = context.WithCancelCause(c.connected)
	go c.guard(key)
	go c.sound()
	return nil
}

// guard ends the connection when the server stops, or the key no longer grants what it did.
func (c *client) guard(key gossh.PublicKey) {
	// An editor may leave the file empty for a moment, so one reading is not enough.
	const readings = 3
	for doubts := 0; c.welcome.Err() == nil; {
		select {
		case <-c.welcome.Done():
		case <-c.server.life.Done():
			c.dismiss(errStopping)
		case <-time.After(keyInterval / 2):
			now, listed := c.server.Keys.find(key)
			switch doubts++; {
			case listed && now.rights == c.rights:
				doubts = 0
			case doubts <= readings:
			case listed:
				c.dismiss(errChanged)
			default:
				c.dismiss(errRemoved)
			}
		}
	}
	pause(c.connected, partingTime)
	_ = c.conn.Close()
}

// sound asks the client for signs of life, since a dead link may never fail a write.
func (c *client) sound() {
	for pause(c.connected, c.server.Patience/4) {
		if conn, ok := c.connected.Value(ssh.ContextKeyConn).(*gossh.ServerConn); ok {
			done := c.await()
			_, _, _ = conn.SendRequest("keepalive@openssh.com", true, nil) // a refusal is an answer too
			done()
		}
	}
}

// await cuts the connection, unless done is called in time.
func (c *client) await() (done func() bool) {
	return time.AfterFunc(c.server.Patience, func() {
		c.dismiss(fmt.Errorf("stalled for %v", c.server.Patience))
		_ = c.conn.Close()
	}).Stop
}
