package serve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"slices"
	"strings"
	"sync"

	"charm.land/ssh"
	gossh "golang.org/x/crypto/ssh"

	"beamtop/internal/text"
	"beamtop/internal/usage"
	"beamtop/tui"
)

// maxInput bounds what one console may be sent, since an unfinished paste is held in memory.
const maxInput = 4 << 20

// consoleVariables are those of a client's environment that a console reads.
var consoleVariables = []string{"LANG", "LC_ALL", "LC_CTYPE", "NO_COLOR"}

// session is one channel. It takes the place of the library's own, which
// agrees to forward an agent and keeps as many variables as it is sent.
type session struct {
	*client
	channel gossh.Channel
	// These do not change once the command has started.
	environ     map[string]string
	hasTerminal bool
	size        tui.Size
	// resizes holds the latest size that the console has not taken.
	resizes chan tui.Size
	started bool
}

// open serves a session until either end closes it.
func (c *client) open(offer gossh.NewChannel) {
	sessions := &c.server.quota(c.rights).sessions
	if !sessions.take() {
		_ = offer.Reject(gossh.ResourceShortage, errFull(c.rights).Error())
		return
	}
	defer sessions.free()
	channel, requests, err := offer.Accept()
	if err != nil {
		return
	}
	s := &session{client: c, channel: channel, environ: map[string]string{}, resizes: make(chan tui.Size, 1)}
	ctx, closed := context.WithCancel(c.authorized)
	var running sync.WaitGroup
	for request := range requests {
		var command struct{ Line string }
		starts := !s.started && (request.Type == "shell" || request.Type == "exec" && gossh.Unmarshal(request.Payload, &command) == nil)
		_ = request.Reply(starts || s.handleRequest(request), nil)
		if starts {
			s.started = true
			running.Go(func() { s.exit(s.run(ctx, strings.Fields(command.Line))) })
		}
	}
	closed()
	running.Wait()
}

// handleRequest follows a request that describes the terminal, and refuses any other.
func (s *session) handleRequest(request *gossh.Request) bool {
	var terminal struct {
		Name string
		Size []byte `ssh:"rest"`
	}
	var variable struct{ Name, Value string }
	switch kind := request.Type; {
	case kind == "window-change":
		select {
		case <-s.resizes:
		default:
		}
		s.resizes <- parseSize(request.Payload)
	case s.started:
		return false
	case kind == "pty-req" && s.terminal && gossh.Unmarshal(request.Payload, &terminal) == nil:
		s.hasTerminal, s.environ["TERM"], s.size = true, terminal.Name, parseSize(terminal.Size)
	case kind == "env" && gossh.Unmarshal(request.Payload, &variable) == nil && slices.Contains(consoleVariables, variable.Name):
		s.environ[variable.Name] = variable.Value
	default:
		return false
	}
	return true
}

// parseSize gives the usual size to a terminal that does not know its own.
func parseSize(payload []byte) tui.Size {
	var size struct {
		Columns, Rows uint32
		Rest          []byte `ssh:"rest"`
	}
	_ = gossh.Unmarshal(payload, &size)
	return tui.Size{Width: int(min(cmp.Or(size.Columns, 80), 1<<15)), Height: int(min(cmp.Or(size.Rows, 24), 1<<15))}
}

func (s *session) run(ctx context.Context, words []string) (err error) {
	// One viewer's fault must not stop the engine.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error, please report it: %v", cause)
			s.server.Station.Crashed(fmt.Sprintf("in a session of %s, %v\n%s", s.name, err, debug.Stack()))
		}
	}()
	switch {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case len(words) == 0 || strings.HasPrefix(words[0], "-"):
		return s.console(ctx, words)
	case words[0] == "console":
		return s.console(ctx, words[1:])
	}
	return s.command(words[0], words[1:])
}

func (s *session) console(ctx context.Context, flags []string) (err error) {
	server := s.server
	options, err := server.Screen(flags)
	switch {
	case err != nil:
		return usage.Wrap(err)
	case !s.terminal:
		return usage.Errorf("this key may not have a terminal, so it cannot open a console; \"help\" lists what it can ask for")
	case !s.hasTerminal:
		return usage.Errorf("the console needs a terminal; use ssh -t, or ask for \"status\"")
	}
	options.ReadOnly = options.ReadOnly || !s.control
	options.Beam, options.Recorder, options.Station, options.Name = server.Beam, server.Recorder, server.Station, s.name
	options.Visit = server.Station.Attach(s.name, s.conn.RemoteAddr().String(), s.String())
	defer func() { server.Station.Detach(options.Visit, err) }()
	options.Audit = func(what string) { server.Station.LogVisit(options.Visit, what) }
	terminal := tui.Terminal{Size: s.size, Resizes: s.resizes, ReadWriter: struct {
		io.Reader
		io.Writer
	}{&input{s, maxInput}, s.output(s.channel)}}
	for name, value := range s.environ {
		terminal.Environ = append(terminal.Environ, name+"="+value)
	}

	err = tui.Attach(ctx, server.Loop, terminal, options)
	if cause := context.Cause(ctx); cause != nil && !errors.Is(cause, context.Canceled) {
		return cause
	}
	return err
}

// exit ends the session with the status that a local command would have.
func (s *session) exit(err error) {
	var exit struct{ Status uint32 }
	if plain, isPlain := errors.AsType[exitError](err); isPlain {
		exit.Status = plain.status
	} else if err != nil {
		exit.Status = 1
		if usage.Is(err) {
			exit.Status = 2
		}
		_, _ = fmt.Fprintln(s.output(s.channel.Stderr()), "beamtop:", text.Printable(err.Error()))
	}
	_, _ = s.channel.SendRequest("exit-status", false, gossh.Marshal(exit))
	_ = s.channel.Close()
}

// output returns a stream that ends lines as a terminal's driver would, and that gives up on a stalled client.
func (s *session) output(stream io.Writer) io.Writer {
	if s.hasTerminal {
		stream = ssh.NewPtyWriter(stream)
	}
	return timeoutWriter{stream, s.client}
}

type timeoutWriter struct {
	stream io.Writer
	client *client
}

func (w timeoutWriter) Write(p []byte) (int, error) {
	defer w.client.await()()
	return w.stream.Write(p)
}

// input passes on a client's keys for as long as it is authorized.
type input struct {
	session *session
	left    int
}

func (r *input) Read(p []byte) (int, error) {
	n, err := r.session.channel.Read(p)
	r.left -= n
	if r.left < 0 {
		r.session.disconnect(errors.New("more was typed than a console takes; connect again"))
	}
	if r.session.authorized.Err() != nil {
		return 0, io.EOF
	}
	return n, err
}
