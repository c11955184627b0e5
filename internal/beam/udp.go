package beam

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"syscall"
	"time"

	"beamtop/internal/shutdown"
	"beamtop/internal/text"
	"beamtop/internal/wire"
)

// udpBurst is how many datagrams go out between pauses, so that a small socket buffer can hold them.
const udpBurst = 16

// udpSender is an outlet that sends datagrams of one size, as GNU Radio's UDP sink does.
type udpSender struct {
	*ledger
	conn   net.Conn
	header wire.Header
	queue  *queue
	done   chan struct{}

	// datagram is the header and the samples so far of the one numbered sequence.
	datagram []byte
	sequence int64
	// next is the index of the sample that is due.
	next int64
	// due is when the datagrams so far should have gone, and troubled when something last went wrong.
	due, troubled time.Time
}

func dialUDP(ctx context.Context, d Destination, l *ledger) (outlet, error) {
	conn, err := new(net.Dialer).DialContext(ctx, "udp", d.address)
	if err != nil {
		return nil, fmt.Errorf("the beam cannot be sent to %s (%w); check the address", d.address, rootCause(err))
	}
	l.now.Name = text.Printable("udp://" + d.address)
	u := &udpSender{
		ledger: l, conn: conn, header: wire.Headers[cmp.Or(d.parameters["header"], "none")],
		queue: newQueue(), done: make(chan struct{}), sequence: 1,
	}
	u.datagram = make([]byte, u.header, wire.EthernetBytes)
	go u.drain()
	return u, nil
}

func (u *udpSender) put(c *chunk) {
	u.warnOfRate(c)
	u.queue.push(c)
	if dropped := u.queue.trim(); dropped > 0 {
		u.count(0, dropped)
		u.setTrouble("the link does not keep up, and samples are lost; narrow the band")
	}
}

func (u *udpSender) drain() {
	defer shutdown.OnPanic()
	defer close(u.done)
	payload := int64(wire.EthernetBytes-u.header) / sampleBytes
	for c := u.queue.pop(); c != nil; c = u.queue.pop() {
		if skipped := c.index - u.next; skipped > 0 { // the numbers show a loss, to the nearest datagram above
			u.sequence += (skipped + payload - 1) / payload
			u.troubled = time.Now()
		}
		u.next = c.index + c.len()
		for raw := c.raw; len(raw) > 0; {
			n := min(len(raw), wire.EthernetBytes-len(u.datagram))
			u.datagram, raw = append(u.datagram, raw[:n]...), raw[n:]
			if len(u.datagram) == wire.EthernetBytes {
				u.flush()
				u.spread(payload, c.Rate)
			}
		}
	}
	if len(u.datagram) > int(u.header) {
		u.flush()
	}
}

func (u *udpSender) flush() {
	samples := int64(len(u.datagram)-int(u.header)) / sampleBytes
	u.header.Put(u.datagram, u.sequence)
	_, err := u.conn.Write(u.datagram)
	u.datagram, u.sequence = u.datagram[:u.header], u.sequence+1
	if err == nil {
		u.count(samples, 0)
		if time.Since(u.troubled) > slowMemory {
			u.setTrouble("")
		}
		return
	}
	u.count(0, samples)
	u.troubled = time.Now()
	if errors.Is(err, syscall.ECONNREFUSED) {
		u.setTrouble("nothing listens there; start the receiver, or check the port")
	} else {
		u.setTrouble(fmt.Sprintf("cannot send (%v); check the address and the link", rootCause(err)))
	}
}

// spread sends a dwell's datagrams at twice the beam's rate, and not all at once.
func (u *udpSender) spread(samples int64, rate float64) {
	const (
		assumedRate = 2e6
		// maxCatchUp is how much of an overlong sleep is made up for.
		maxCatchUp = 2 * time.Millisecond
	)
	if earliest := time.Now().Add(-maxCatchUp); u.due.Before(earliest) {
		u.due = earliest
	}
	u.due = u.due.Add(min(playingTime(samples, 2*cmp.Or(rate, assumedRate)), time.Millisecond))
	if u.sequence%udpBurst == 0 {
		time.Sleep(time.Until(u.due))
	}
}

func (u *udpSender) close() error {
	u.queue.close()
	select {
	case <-u.done:
	case <-time.After(drainTime):
		u.count(0, u.queue.discard())
	}
	u.conn.Close()
	return nil
}

func playingTime(samples int64, rate float64) time.Duration {
	return time.Duration(min(float64(samples)/rate, 1e9) * float64(time.Second))
}
