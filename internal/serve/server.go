// Package serve shows one engine's console to SSH clients.
package serve

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"charm.land/ssh"
	"charm.land/wish/v2"
	gossh "golang.org/x/crypto/ssh"

	"beamtop/internal/engine"
	"beamtop/internal/record"
	"beamtop/internal/watch"
	"beamtop/tui"
)

const (
	// mostClients bounds the handshakes, and for each kind of key the connections and the sessions.
	// The kinds are counted apart, so that viewers cannot lock an operator out.
	mostClients   = 32
	handshakeTime = 15 * time.Second
	keyInterval   = 500 * time.Millisecond
	// partingTime is how long a dismissed client has to take the bytes that restore its terminal.
	partingTime = time.Second
)

// Config is what a server serves, and to whom. Every field is needed.
type Config struct {
	Loop     *engine.Loop
	Station  *watch.Station
	Recorder *record.Recorder
	Keys     *Keys
	Folder   *Folder
	// Patience is how long a client may go without answering, or without taking its screen.
	Patience time.Duration
	// Screen reads the flags that a client gives for its console.
	Screen func(args []string) (tui.Options, error)
	// Say writes a line for whoever runs the server. It is called concurrently.
	Say func(format string, args ...any)
}

// places is a count with a bound.
type places struct{ taken atomic.Int32 }

func (p *places) take() bool {
	if p.taken.Add(1) > mostClients {
		p.free()
		return false
	}
	return true
}

func (p *places) free() { p.taken.Add(-1) }

type quota struct{ connections, sessions places }

type server struct {
	Config
	// life ends when the server is to stop.
	life               context.Context
	handshakes         places
	viewers, operators quota
	consoles           atomic.Int32
}

// clientKey finds a connection's client in its context.
type clientKey struct{}

// Serve answers SSH clients until ctx ends, and then dismisses them. It closes the listener.
func Serve(ctx context.Context, listener net.Listener, config Config) error {
	ctx, stop := context.WithCancelCause(ctx)
	s := &server{Config: config, life: ctx}
	front, err := wish.NewServer(wish.WithVersion("beamtop"), wish.WithPublicKeyAuth(s.listed), s.configure)
	if err != nil {
		stop(err)
		return errors.Join(err, listener.Close())
	}
	var tasks sync.WaitGroup
	tasks.Go(func() { stop(front.Serve(listener)) })
	tasks.Go(s.followKeys)
	<-ctx.Done()
	_ = listener.Close()
	parting, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*partingTime)
	defer cancel()
	_ = front.Shutdown(parting) // whoever is left is cut off next
	_ = front.Close()
	tasks.Wait()
	if failure, ok := errors.AsType[*net.OpError](context.Cause(ctx)); ok {
		return failure
	}
	return nil
}

// configure leaves sessions as the only kind of channel, so nothing can be forwarded.
func (s *server) configure(front *ssh.Server) error {
	front.AddHostKey(s.Folder.hostKey)
	front.HandshakeTimeout, front.ConnCallback = min(handshakeTime, s.Patience), s.greet
	front.RequestHandlers = map[string]ssh.RequestHandler{}
	front.ChannelHandlers = map[string]ssh.ChannelHandler{
		"session": func(_ *ssh.Server, _ *gossh.ServerConn, offer gossh.NewChannel, ctx ssh.Context) {
			ctx.Value(clientKey{}).(*client).open(offer)
		},
	}
	front.ServerConfigCallback = func(ctx ssh.Context) *gossh.ServerConfig {
		sound := gossh.SupportedAlgorithms()
		return &gossh.ServerConfig{
			Config:                  gossh.Config{KeyExchanges: sound.KeyExchanges, Ciphers: sound.Ciphers, MACs: sound.MACs},
			PublicKeyAuthAlgorithms: sound.PublicKeyAuths,
			MaxAuthTries:            20, // an agent offers each of its keys in turn
			VerifiedPublicKeyCallback: func(_ gossh.ConnMetadata, key gossh.PublicKey, p *gossh.Permissions, _ string) (*gossh.Permissions, error) {
				return p, ctx.Value(clientKey{}).(*client).admit(key)
			},
		}
	}
	return nil
}

// greet takes a new connection, if there is room for another handshake.
func (s *server) greet(ctx ssh.Context, conn net.Conn) net.Conn {
	if !s.handshakes.take() {
		return nil
	}
	c := &client{server: s, conn: conn, connected: ctx, shaken: sync.OnceFunc(s.handshakes.free)}
	context.AfterFunc(ctx, c.shaken)
	ctx.SetValue(clientKey{}, c)
	return conn
}

func (s *server) listed(_ ssh.Context, key ssh.PublicKey) bool {
	_, listed := s.Keys.find(key)
	return listed
}

func (s *server) followKeys() {
	for pause(s.life, keyInterval) {
		if err := s.Keys.reload(); err != nil {
			s.Say("%v; until then, the keys concerned do not work", err)
		}
	}
}

func (s *server) quota(r rights) *quota {
	if r.control {
		return &s.operators
	}
	return &s.viewers
}

func errFull(r rights) error {
	return fmt.Errorf("%d %v clients are attached already; try again when one has left", mostClients, r)
}

// pause waits, and reports that ctx has not ended.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
