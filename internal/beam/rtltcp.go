package beam

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"sync"
	"time"

	"beamtop/internal/cmat"
	"beamtop/internal/dsp"
)

// rtlGreeting names the usual tuner, type 5 with 29 gains, so that clients offer their usual controls.
const rtlGreeting = "RTL0\x00\x00\x00\x05\x00\x00\x00\x1d"

// The commands that matter. Each is a code and a big-endian uint32.
const (
	rtlCommandBytes = 5
	rtlSetCentre    = 1
	rtlSetRate      = 2
)

const (
	// maxClientRate bounds the work that a client can ask for. An RTL-SDR reaches 3.2 MHz.
	maxClientRate = 10e6
	// A client has said what it wants after quietTime without a command, or after settleTime in all.
	quietTime  = 100 * time.Millisecond
	settleTime = 500 * time.Millisecond
)

// request is what a client has asked for, in Hz. A zero field leaves the beam's own.
type request struct{ rate, centre float64 }

// commandReader follows a client's commands, however they are cut.
type commandReader struct {
	mu      sync.Mutex
	partial []byte
	asked   request
}

func (r *commandReader) Write(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	rest := slices.Concat(r.partial, p)
	for ; len(rest) >= rtlCommandBytes; rest = rest[rtlCommandBytes:] {
		switch value := float64(binary.BigEndian.Uint32(rest[1:])); rest[0] {
		case rtlSetCentre:
			r.asked.centre = value
		case rtlSetRate:
			r.asked.rate = value
		}
	}
	r.partial = rest
	return len(p), nil
}

func (r *commandReader) request() request {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.asked
}

// tuning is what a client gets from a beam. All are in Hz.
type tuning struct {
	asked               request
	rate, centre, width float64
}

// clientRate returns the rate to send at, and false if that is not the one asked for.
func (t tuning) clientRate() (float64, bool) {
	rate := cmp.Or(t.asked.rate, t.rate)
	if rate > max(maxClientRate, t.rate) || max(rate/t.rate, t.rate/rate) > dsp.MaxResampling {
		return t.rate, false
	}
	return rate, true
}

// offset is from the beam's centre to the client's. It is 0 unless both are known.
func (t tuning) offset() float64 {
	if t.centre == 0 || t.asked.centre == 0 {
		return 0
	}
	return t.asked.centre - t.centre
}

// shortfall says what the client asks for that the beam does not hold, or returns "".
func (t tuning) shortfall() string {
	// A receiver's own filter spoils the outer fifth of its rate, so a client expects nothing there.
	const usable, slack = 0.8, 1.001
	rate, possible := t.clientRate()
	holds, asks := hertz(t.width), hertz(rate)
	if t.centre != 0 {
		holds += " around " + hertz(t.centre)
		asks += " around " + hertz(t.centre+t.offset())
	}
	switch distance := math.Abs(t.offset()); {
	case !possible:
		return fmt.Sprintf("asks for a rate of %s, which is out of reach, and gets the beam's %s; set it to that", hertz(t.asked.rate), hertz(t.rate))
	case distance >= (rate+t.width)/2:
		return fmt.Sprintf("asks for %s, outside the beam's %s, and hears nothing; retune the client, or move the band", asks, holds)
	case distance+usable*rate/2 > slack*t.width/2:
		return fmt.Sprintf("asks for %s, more than the beam's %s; the rest is empty", asks, holds)
	}
	return ""
}

// rtlSession plays an rtl_tcp server. The client's commands choose what is cut from the beam, and never reach the radio.
type rtlSession struct {
	*client
	commands commandReader

	tuning  tuning
	retuner *dsp.Retuner
	level   level
	samples []complex128
	out     []byte
}

// greet waits for the client's first commands, since it takes every sample to be as it asked.
func (s *rtlSession) greet() error {
	if _, err := io.WriteString(s.client, rtlGreeting); err != nil {
		return err
	}
	buffer, start := make([]byte, 256), time.Now()
	for wait := settleTime; time.Since(start) < settleTime; wait = quietTime {
		_ = s.SetReadDeadline(time.Now().Add(wait))
		n, err := s.Read(buffer)
		_, _ = s.commands.Write(buffer[:n])
		if errors.Is(err, os.ErrDeadlineExceeded) {
			break
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *rtlSession) hear() error {
	_, err := io.Copy(&s.commands, s.Conn)
	return cmp.Or(err, io.EOF)
}

func (s *rtlSession) send(c *chunk) error {
	// A piece is short enough that the gain moves smoothly.
	const pieceSeconds, maxPiece = 0.01, 1 << 16
	piece := int(min(max(pieceSeconds*c.Rate, 1), maxPiece))
	if t := (tuning{s.commands.request(), c.Rate, c.Centre, min(cmp.Or(c.Width, c.Rate), c.Rate)}); t != s.tuning {
		s.retune(t)
	}
	s.samples = cmat.Resize(s.samples, int(c.len()))
	cmat.Widen(s.samples, c.raw)
	zeroNonFinite(s.samples)
	for x := range slices.Chunk(s.samples, piece) {
		s.level.measure(x, c.Rate, s.tuning.width)
		s.out = s.level.quantize(s.out[:0], s.retuner.Apply(x), min(s.retuner.Shared(), s.tuning.width), float64(len(x))/c.Rate)
		if _, err := s.Write(s.out); err != nil {
			return err
		}
	}
	return nil
}

func (s *rtlSession) retune(t tuning) {
	if t.centre == 0 && t.asked.centre != 0 && (s.tuning.asked.centre == 0 || s.tuning.centre != 0) {
		s.listener.note("%s tunes to %s, but the beam's frequency is not known, so it gets the beam's centre; give --carrier to let it tune",
			s.client, hertz(t.asked.centre))
	}
	rate, _ := t.clientRate()
	s.tuning, s.retuner = t, dsp.NewRetuner(t.rate, rate, t.offset())
	s.setTrouble(t.shortfall())
}

// zeroNonFinite keeps one bad sample from spoiling the level, and its neighbours in the resampler.
func zeroNonFinite(x []complex128) {
	for i, z := range x {
		if !(cmat.Abs2(z) <= math.MaxFloat64) {
			x[i] = 0
		}
	}
}
