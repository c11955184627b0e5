package beam

import (
	"fmt"
	"strings"
	"time"
)

const (
	// laterClientWait is how long the other listeners have to get a client, once one has.
	laterClientWait = 2 * time.Second
	// maxLateness is how far behind real time a playback may fall, and still catch up.
	maxLateness = 500 * time.Millisecond
)

// player holds a source that has no clock to real time, since network clients cannot slow it.
type player struct {
	status      func() []Status
	tell        func(line string)
	clientWait  time.Duration
	interrupted <-chan struct{}
	// due is when the next chunk is, or zero before the first.
	due time.Time
}

// await returns when a chunk is due.
func (p *player) await(c *chunk) {
	if p.due.IsZero() {
		if c.Rate == 0 {
			p.tell("the beam is sent as fast as it is made, and a client may lose some; give --sample-rate for real time")
		}
		p.awaitClients(c)
	}
	if time.Since(p.due) > maxLateness {
		p.due = time.Now()
	}
	p.sleep(time.Until(p.due))
	if c.Rate > 0 {
		p.due = p.due.Add(playingTime(c.len(), c.Rate))
	}
}

func (p *player) awaitClients(c *chunk) {
	const pollInterval = 10 * time.Millisecond
	idle, _ := p.listeners(c)
	if len(idle) == 0 || p.clientWait == 0 {
		return
	}
	p.tell(fmt.Sprintf("waiting up to %v for a client on %s", p.clientWait, strings.Join(idle, " and ")))
	for end := time.Now().Add(p.clientWait); time.Now().Before(end); {
		idle, busy := p.listeners(c)
		if len(idle) == 0 || !p.sleep(pollInterval) {
			return
		}
		if busy > 0 && time.Until(end) > laterClientWait {
			end = time.Now().Add(laterClientWait)
		}
	}
	idle, _ = p.listeners(c)
	p.tell("playing with no client on " + strings.Join(idle, " and "))
}

// listeners names those that could send a chunk but have no client, and counts those that have one.
func (p *player) listeners(c *chunk) (idle []string, busy int) {
	for _, s := range p.status() {
		switch {
		case s.Clients > 0:
			busy++
		case s.Listens && (c.Rate > 0 || !strings.HasPrefix(s.Name, string(kindRTLTCP))):
			idle = append(idle, s.Name)
		}
	}
	return idle, busy
}

// sleep reports false if it was interrupted.
func (p *player) sleep(d time.Duration) bool {
	select {
	case <-p.interrupted:
		return false
	case <-time.After(d):
		return true
	}
}
