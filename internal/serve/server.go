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

	"beamtop/internal/beam"
	"beamtop/internal/engine"
	"beamtop/internal/record"
	"beamtop/internal/watch"
	"beamtop/tui"
)

const (
	// maxClients bounds the handshakes, and for each kind of key the connections and the sessions.
	// The kinds are counted apart, so that viewers cannot lock an operator out.
	maxClients    = 32
	handshakeTime = 15 * time.Second
	keyInterval   = 500 * time.Millisecond
	// closeGrace is how long a disconnected client has to take the bytes that restore its terminal.
	closeGrace = time.Second
)

// Config is what a server serves, and to whom. Every field is needed.
type Config struct {
	Loop     *engine.Loop
	Station  *watch.Station
	Recorder *record.Recorder
	// Beam may be nil.
	Beam   *beam.Beam
	Keys   *Keys
	Folder *Folder
	// StallTimeout is how long a client may go without answering, or without taking its screen.
	StallTimeout time.Duration
	// Screen reads the flags that a client gives for its console.
	Screen func(args []string) (tui.Options, error)
}

// slots is a count with a bound.
type slots struct{ taken atomic.Int32 }

func (p *slots) take() bool {
	if p.taken.Add(1) > maxClients {
		p.free()
		return false
	}
	return true
}

func (p *slots) free() { p.taken.Add(-1) }

type quota struct{ connections, sessions slots }

type server struct {
	Config
	// running ends when the server is to stop.
	running            context.Context
	handshakes         slots
	viewers, operators quota
}

// clientKey finds a connection's client in its context.
type clientKey struct{}

// Serve answers SSH clients until ctx ends, and then dismisses them. It closes the listener.
func Serve(ctx context.Context, listener net.Listener, config Config) error {
	ctx, stop := context.WithCancelCause(ctx)
	s := &server{Config: config, running: ctx}
	front, err := wish.NewServer(wish.WithVersion("beamtop"), wish.WithPublicKeyAuth(s.listed), s.configure)
	if err != nil {
		stop(err)
		return errors.Join(err, listener.Close())
	}
	var tasks sync.WaitGroup
	s.checkKeys()
	tasks.Go(func() { stop(front.Serve(listener)) })
	tasks.Go(s.followKeys)
	<-ctx.Done()
	_ = listener.Close()
	parting, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*closeGrace)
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
	front.HandshakeTimeout, front.ConnCallback = min(handshakeTime, s.StallTimeout), s.accept
	front.RequestHandlers = map[string]ssh.RequestHandler{}
	front.ChannelHandlers = map[string]ssh.ChannelHandler{
		"session": func(_ *ssh.Server, _ *gossh.ServerConn, offer gossh.NewChannel, ctx ssh.Context) {
			ctx.Value(clientKey{}).(*client).open(offer)
		},
	}
	front.ServerConfigCallback = func(ctx ssh.Context) *gossh.ServerConfig {
		secure := gossh.SupportedAlgorithms()
		return &gossh.ServerConfig{
			Config:                  gossh.Config{KeyExchanges: secure.KeyExchanges, Ciphers: secure.Ciphers, MACs: secure.MACs},
			PublicKeyAuthAlgorithms: secure.PublicKeyAuths,
			MaxAuthTries:            20, // an agent offers each of its keys in turn
			VerifiedPublicKeyCallback: func(_ gossh.ConnMetadata, key gossh.PublicKey, p *gossh.Permissions, _ string) (*gossh.Permissions, error) {
				return p, ctx.Value(clientKey{}).(*client).admit(key)
			},
		}
	}
	return nil
}

// accept takes a new connection, if there is room for another handshake.
func (s *server) accept(ctx ssh.Context, conn net.Conn) net.Conn {
	if !s.handshakes.take() {
		return nil
	}
	c := &client{server: s, conn: conn, connected: ctx, endHandshake: sync.OnceFunc(s.handshakes.free)}
	context.AfterFunc(ctx, func() {
		c.endHandshake()
		if why := c.refusal.Load(); why != nil {
			s.Station.Refuse(fmt.Sprintf("%v: %s", conn.RemoteAddr(), *why))
		}
	})
	ctx.SetValue(clientKey{}, c)
	return conn
}

func (s *server) listed(ctx ssh.Context, key ssh.PublicKey) bool {
	_, listed := s.Keys.find(key)
	if !listed {
		ctx.Value(clientKey{}).(*client).refusal.CompareAndSwap(nil, new("the key "+gossh.FingerprintSHA256(key)+" is not listed"))
	}
	return listed
}

func (s *server) followKeys() {
	for pause(s.running, keyInterval) {
		s.checkKeys()
	}
}

func (s *server) checkKeys() {
	s.Station.Report(watch.Keys, s.Keys.reload())
	s.Station.Report(watch.HostKey, s.Folder.saveHostKey())
}

func (s *server) quota(r rights) *quota {
	if r.control {
		return &s.operators
	}
	return &s.viewers
}

func errFull(r rights) error {
	return fmt.Errorf("%d %v clients are attached already; try again when one has left", maxClients, r)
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
