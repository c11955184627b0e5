package kraken

import (
	"context"
	"fmt"
	"io"
	"net"
	"time"

	"beamtop/internal/shutdown"
	"beamtop/source/internal/live"
)

const (
	// pollInterval is how often a read that waits looks for an order to leave.
	pollInterval = 50 * time.Millisecond
	// minLeave is given even to a frame that is overdue, and maxTransfer to one that keeps arriving.
	minLeave    = time.Second
	maxTransfer = time.Minute
)

// link is a connection to the IQ server. The server dies of SIGPIPE, and takes the DAQ with it, if it
// sends a frame to a closed socket. A request is nearly always outstanding, so only leave may close a link.
type link struct {
	ctx  context.Context
	conn *net.TCPConn
	// quiet is called now and then while a read waits, with the length of the silence.
	quiet func(time.Duration)
	// active is when the last request went, or the last byte came.
	active time.Time
}

func dialLink(ctx context.Context, address string) (*link, error) {
	conn, err := live.DialPatiently(ctx, address)
	if err != nil {
		return nil, err
	}
	return &link{ctx: ctx, conn: conn}, nil
}

func (l *link) request(word string) error {
	l.active = time.Now()
	if err := l.conn.SetWriteDeadline(l.active.Add(minSilence)); err != nil {
		return err
	}
	_, err := io.WriteString(l.conn, word)
	return err
}

// Read waits through any silence, until the context ends. TCP's keep-alive probes find a host that has gone.
func (l *link) Read(p []byte) (int, error) {
	for l.ctx.Err() == nil {
		if n, err := l.poll(p); !live.IsSilence(err) {
			return n, err
		}
		l.quiet(time.Since(l.active))
	}
	return 0, l.ctx.Err()
}

func (l *link) poll(p []byte) (int, error) {
	if err := l.conn.SetReadDeadline(time.Now().Add(pollInterval)); err != nil {
		return 0, err
	}
	n, err := l.conn.Read(p)
	if n > 0 {
		l.active = time.Now()
	}
	return n, err
}

// leave closes the sending half and reads to the end: the server sends the frame that it owes, finds
// no further request, and hangs up. A server that stays silent for maxWait is given up.
func (l *link) leave(maxWait time.Duration) {
	defer func() { _ = l.conn.Close() }()
	if maxWait == 0 || l.conn.CloseWrite() != nil {
		return
	}
	start, told := time.Now(), false
	for discard := make([]byte, live.ReadBytes); time.Since(start) < maxWait+maxTransfer; {
		if _, err := l.poll(discard); err != nil && !live.IsSilence(err) {
			return
		}
		left := maxWait - time.Since(l.active)
		switch {
		case time.Since(start) < minLeave:
		case left <= 0:
			return
		case !told && l.ctx.Err() != nil:
			told = true
			shutdown.Notify(fmt.Sprintf("waiting up to %.0f s for the frame that the DAQ still owes; leaving before it would stop the DAQ",
				(left + time.Second/2).Seconds()))
		}
	}
}
