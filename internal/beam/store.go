package beam

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
	"sync/atomic"
	"syscall"
	"time"

	"beamtop/internal/safefile"
	"beamtop/internal/shutdown"
	"beamtop/internal/text"
	"beamtop/internal/usage"
)

const (
	// stallTime is how long a store may take nothing before that is called trouble.
	stallTime = 2 * time.Second
	// pipeGrace is how long a pipe's reader has to take the rest, once the program is interrupted.
	pipeGrace = 300 * time.Millisecond
)

// store is an outlet that loses nothing: a file or a pipe. A goroutine does the writing.
type store struct {
	*ledger
	writer      chunkWriter
	queue       *queue
	interrupted <-chan struct{}
	done        chan struct{}
	offered     atomic.Int64
	takesMaps   bool
}

// chunkWriter counts what it writes in its ledger. After an error it is only closed.
type chunkWriter interface {
	write(*chunk) error
	close() error
}

func openStore(ctx context.Context, d Destination, options Options, l *ledger) (outlet, error) {
	s := &store{ledger: l, queue: newQueue(), interrupted: ctx.Done(), done: make(chan struct{}), takesMaps: d.kind == kindNPY}
	if options.Continue && !options.Overwrite && d.kind != kindPipe && !slices.ContainsFunc(d.Files(), isSpecial) {
		d.base = safefile.FreeName(d.base, d.endings()...)
	}
	path := d.base + d.ending
	l.now.Name = text.Printable(path)
	switch special := slices.ContainsFunc(d.Files(), isSpecial); {
	case d.kind == kindPipe:
		l.now.Name, s.writer = "standard output", &pipe{ledger: l, out: options.Stdout}
	case special && d.kind == kindCF32 && !isFolder(path):
		s.writer = &pipe{ledger: l, path: path}
	case special:
		return nil, usage.Errorf("%s is not a regular file; choose another name, or one that ends in .cf32 for a named pipe", path)
	case safefile.Taken(d.base, d.endings()...) && !options.Overwrite:
		return nil, usage.Errorf("%s exists; choose another name, or add --force to replace it", path)
	default:
		if err := safefile.Probe(path); err != nil && !options.Continue {
			return nil, safefile.Explain(path, err)
		}
		l.now.IsFile = true
		s.writer = &files{ledger: l, destination: d, replace: options.Overwrite, maxWAVBytes: maxWAVBytes}
	}
	go s.drain()
	return s, nil
}

func isSpecial(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular()
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func (s *store) drain() {
	defer shutdown.OnPanic()
	defer close(s.done)
	for c := s.queue.pop(); c != nil; c = s.queue.pop() {
		if err := s.writer.write(c); err != nil {
			s.stop(err)
			s.queue.discard()
		}
	}
	if err := s.writer.close(); err != nil {
		s.stop(err)
	}
}

func (s *store) put(c *chunk) {
	if s.takesMaps && c.asMap != nil {
		c = c.asMap
	}
	s.offered.Add(c.len())
	s.queue.push(c)
	for s.queue.isOverfull() {
		if !s.await(s.queue.taken) {
			return
		}
	}
}

func (s *store) status() Status {
	status := s.ledger.status()
	if status.Stopped {
		status.Dropped = s.offered.Load() - status.Samples
	}
	return status
}

// await waits for an event, and reports false if the program is interrupted first.
func (s *store) await(event <-chan struct{}) bool {
	for {
		before := s.status().Samples
		select {
		case <-event:
			s.setTrouble("")
			return true
		case <-s.interrupted:
			return false
		case <-time.After(stallTime):
			if s.status().Samples == before {
				s.setTrouble("it takes no samples, and the filters wait so that none is lost; check the program that reads it, or the disk")
			}
		}
	}
}

func (s *store) close() error {
	s.queue.close()
	if s.await(s.done) {
		return s.err()
	}
	var patience <-chan time.Time
	if _, isPipe := s.writer.(*pipe); isPipe {
		patience = time.After(pipeGrace)
	}
	select {
	case <-s.done:
	case <-patience: // a write to a full pipe cannot be interrupted, so its goroutine is left
		s.queue.discard()
		s.stop(errors.New("its reader had not taken the last samples when beamtop was told to end"))
	}
	return s.err()
}

// pipe writes bare samples to out, or else to the named pipe or device at path.
type pipe struct {
	*ledger
	out  io.Writer
	path string
	file *os.File
}

func (p *pipe) write(c *chunk) (err error) {
	const pieceBytes = 16 << 10 // small enough that a slow reader shows progress
	if p.out == nil {
		if p.file, err = os.OpenFile(p.path, os.O_WRONLY, 0); err != nil { // it waits for a reader
			return safefile.Explain(p.path, err)
		}
		p.out = p.file
	}
	p.warnOfRate(c)
	for piece := range slices.Chunk(c.raw, pieceBytes) {
		n, err := p.out.Write(piece)
		p.count(int64(n/sampleBytes), 0)
		if errors.Is(err, syscall.EPIPE) || errors.Is(err, fs.ErrClosed) {
			return errors.New("the program that read it has gone")
		}
		if err != nil {
			return safefile.Explain(p.status().Name, err)
		}
	}
	return nil
}

func (p *pipe) close() error {
	if p.file == nil {
		return nil
	}
	return safefile.Explain(p.path, p.file.Close())
}
