package beam

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"sync"
	"time"

	"beamtop/internal/shutdown"
	"beamtop/internal/text"
	"beamtop/internal/wire"
)

const (
	// maxClients bounds the connections to one listener, and so the work of resampling for them.
	maxClients = 16
	// handshakeTime is how long a client has to say what it wants.
	handshakeTime = 10 * time.Second
	// clientPatience is how long a client may take nothing before it is cut off.
	clientPatience = time.Minute
	// drainTime is how long clients have to take the last samples.
	drainTime = backlogSeconds * time.Second
	// slowMemory is how long after its last loss a client still counts as slow.
	slowMemory = 5 * time.Second
)

// session speaks a protocol to one client.
type session interface {
	// greet returns once the client wants samples.
	greet() error
	// hear takes what the client sends afterwards. An error, or io.EOF, means that the client has gone.
	hear() error
	// send may run at the same time as hear.
	send(*chunk) error
}

// listener is an outlet that serves TCP clients, each from a queue of its own.
type listener struct {
	*ledger
	destination Destination
	socket      net.Listener
	interrupted <-chan struct{}
	// cutOff closes every connection.
	connections context.Context
	cutOff      context.CancelFunc
	serving     sync.WaitGroup

	// clientsMu guards what follows, and the same in each client.
	clientsMu sync.Mutex
	clients   []*client
	closed    bool
}

// client is one connection.
type client struct {
	net.Conn
	listener *listener
	queue    *queue

	served  bool
	lastCut time.Time
	trouble string
}

func listen(ctx context.Context, d Destination, l *ledger) (outlet, error) {
	socket, err := new(net.ListenConfig).Listen(ctx, "tcp", d.address)
	if err != nil {
		return nil, fmt.Errorf("the beam cannot listen on %s (%w); choose another port or address", d.address, rootCause(err))
	}
	l.now.Name, l.now.Listens = text.Printable(string(d.kind)+"://"+socket.Addr().String()), true
	s := &listener{ledger: l, destination: d, socket: socket, interrupted: ctx.Done()}
	s.connections, s.cutOff = context.WithCancel(context.Background())
	s.serving.Go(s.accept)
	return s, nil
}

// rootCause strips a network error of addresses and the names of system calls.
func rootCause(err error) error {
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return err
}

func (s *listener) accept() {
	defer shutdown.OnPanic()
	for {
		conn, err := s.socket.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil { // such as too many open files, which passes
			s.note("cannot accept a client (%v)", rootCause(err))
			time.Sleep(time.Second)
			continue
		}
		c := &client{Conn: conn, listener: s, queue: newQueue()}
		if s.admit(c) {
			s.serving.Go(c.serve)
			continue
		}
		conn.Close()
		s.note("%s was turned away, as %d are connected", c, maxClients)
	}
}

func (s *listener) admit(c *client) bool {
	s.clientsMu.Lock()
	defer s.clientsMu.Unlock()
	if len(s.clients) == maxClients {
		return false
	}
	s.clients = append(s.clients, c)
	if s.closed {
		c.Close()
	}
	return true
}

func (s *listener) put(next *chunk) {
	switch d := s.destination; {
	case d.kind == kindRTLTCP && next.Rate == 0:
		s.followRate(next)
		s.setTrouble("nothing is sent, since rtl_tcp needs the beam's sample rate; give --sample-rate")
		return
	case d.kind == kindRTLTCP, d.parameters["tags"] == "on":
		s.followRate(next)
		s.setTrouble("")
	default:
		s.warnOfRate(next)
	}
	var slowed []*client
	s.clientsMu.Lock()
	for _, c := range s.clients {
		if !c.served {
			continue
		}
		c.queue.push(next)
		if dropped := c.queue.trim(); dropped > 0 {
			if !c.isSlow() {
				slowed = append(slowed, c)
			}
			c.lastCut = time.Now()
			s.count(0, dropped)
		}
	}
	s.clientsMu.Unlock()
	for _, c := range slowed {
		s.say(c.slowness())
	}
}

func (s *listener) status() Status {
	status := s.ledger.status()
	s.clientsMu.Lock()
	defer s.clientsMu.Unlock()
	for _, c := range s.clients {
		if c.served {
			status.Clients++
		}
		if c.isSlow() {
			status.Trouble = cmp.Or(status.Trouble, c.slowness())
		}
		status.Trouble = cmp.Or(status.Trouble, c.trouble)
	}
	return status
}

func (s *listener) close() error {
	s.socket.Close()
	s.clientsMu.Lock()
	s.closed = true
	for _, c := range s.clients {
		c.queue.close()
		if !c.served {
			c.Close()
		}
	}
	s.clientsMu.Unlock()
	patience := drainTime
	select {
	case <-s.interrupted:
		patience = pipeGrace
	default:
	}
	defer time.AfterFunc(patience, s.cutOff).Stop()
	s.serving.Wait()
	s.cutOff()
	if trouble := s.ledger.status().Trouble; trouble != "" {
		s.stop(errors.New(trouble))
	}
	return s.err()
}

func (c *client) String() string { return "the client at " + c.RemoteAddr().String() }

func (c *client) isSlow() bool { return time.Since(c.lastCut) < slowMemory }

func (c *client) slowness() string {
	return c.String() + " does not keep up, and loses samples; check the client and its link, or narrow the band"
}

// Write gives up on a client that takes nothing.
func (c *client) Write(p []byte) (int, error) {
	if err := c.SetWriteDeadline(time.Now().Add(clientPatience)); err != nil {
		return 0, err
	}
	return c.Conn.Write(p)
}

// setTrouble says what the client asks for and cannot have. The empty string clears it.
func (c *client) setTrouble(trouble string) {
	if trouble != "" {
		trouble = c.String() + " " + trouble
	}
	c.listener.clientsMu.Lock()
	changed := c.trouble != trouble
	c.trouble = trouble
	c.listener.clientsMu.Unlock()
	if changed && trouble != "" {
		c.listener.say(trouble)
	}
}

func (c *client) serve() {
	defer shutdown.OnPanic()
	s := c.listener
	defer context.AfterFunc(s.connections, func() { c.Close() })()
	err := c.converse(newSession(s.destination, c))
	s.clientsMu.Lock()
	s.clients = slices.DeleteFunc(s.clients, func(other *client) bool { return other == c })
	served, closed := c.served, s.closed
	s.clientsMu.Unlock()

	refusal, refused := errors.AsType[wire.ProtocolError](err)
	switch timedOut := errors.Is(err, os.ErrDeadlineExceeded); {
	case closed:
	case refused:
		s.note("%s was refused: %s", c, refusal)
	case served && timedOut:
		s.note("%s took nothing for %v, and was cut off", c, clientPatience)
	case served:
		s.note("%s has gone", c)
	case timedOut:
		s.note("%s did not finish the handshake; check that it speaks %s", c, s.destination.kind)
	}
}

// converse serves the client until it leaves or the beam ends, and closes the connection.
func (c *client) converse(talk session) error {
	defer c.Close()
	s := c.listener
	_ = c.SetReadDeadline(time.Now().Add(handshakeTime)) // it fails only on a closed connection, as the next read then does
	if err := talk.greet(); err != nil {
		return err
	}
	_ = c.SetReadDeadline(time.Time{})
	s.note("%s has connected", c)
	s.clientsMu.Lock()
	c.served = true
	s.clientsMu.Unlock()

	heard := make(chan struct{})
	go func() {
		defer shutdown.OnPanic()
		defer close(heard)
		if talk.hear() != nil {
			c.Close()
			c.queue.close()
		}
	}()
	for next := c.queue.pop(); next != nil; next = c.queue.pop() {
		if err := talk.send(next); err != nil {
			// What a client leaves behind when it goes is no loss.
			if unsent := next.len() + c.queue.discard(); s.connections.Err() != nil || errors.Is(err, os.ErrDeadlineExceeded) {
				s.count(0, unsent)
			}
			return err
		}
		s.count(next.len(), 0)
	}
	// Closing while the client still sends would reset the connection, and lose the last samples.
	if tcp, ok := c.Conn.(*net.TCPConn); ok && tcp.CloseWrite() == nil {
		<-heard
	}
	return nil
}
