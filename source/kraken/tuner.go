package kraken

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"beamtop/source/internal/live"
)

// A control message is a word, little-endian arguments, and zeros.
const (
	messageBytes  = 128
	wordFrequency = "FREQ"
	wordGain      = "GAIN"
	wordExit      = "EXIT"
	wordDone      = "FNSD"
)

// The wait for a command to show allows for the calibration that follows a retune, and for the data frames around it.
const (
	confirmWithin = 30 * time.Second
	confirmFrames = 5
)

// The tuners' range, in Hz.
const (
	minFrequency = 24e6
	maxFrequency = 1766e6
)

// gainSteps are the tuners' gains, in tenths of a dB. The DAQ ignores any other.
var gainSteps = []uint32{
	0, 9, 14, 27, 37, 77, 87, 125, 144, 157, 166, 197, 207, 229, 254,
	280, 297, 328, 338, 364, 372, 386, 402, 421, 434, 439, 445, 480, 496,
}

func controlMessage(word string, arguments []byte) []byte {
	message := make([]byte, messageBytes)
	copy(message[copy(message, word):], arguments)
	return message
}

// controlAddress returns the address one port above the IQ server's.
func controlAddress(iq string) string {
	host, port, _ := net.SplitHostPort(iq)
	number, _ := strconv.Atoi(port)
	return net.JoinHostPort(host, strconv.Itoa(number+1))
}

// command is one change. The DAQ's reply is the same whether or not it obeys, so only a later header confirms it.
type command struct {
	word, title string
	arguments   []byte
	shownBy     func(*header) bool

	taken, confirmed bool
	sent             time.Time
	failure          string
}

// tuner implements source.Tuner.
type tuner struct {
	address string
	ctx     context.Context
	stop    context.CancelFunc
	working sync.WaitGroup

	mu       sync.Mutex
	channels int
	// frameTime is how long a data frame takes.
	frameTime time.Duration
	// commands holds the latest command and any of the other kind that was unconfirmed then, oldest first.
	commands []*command
	busy     bool
}

func newTuner(iqAddress string) *tuner {
	ctx, stop := context.WithCancel(context.Background())
	return &tuner{address: controlAddress(iqAddress), ctx: ctx, stop: stop}
}

func (t *tuner) SetFrequency(hz float64) error {
	if !(hz >= minFrequency && hz <= maxFrequency) {
		return fmt.Errorf("the tuners cannot reach %.10g MHz; give %g to %g MHz", hz/1e6, minFrequency/1e6, maxFrequency/1e6)
	}
	whole := uint64(math.Round(hz))
	return t.submit(&command{
		word: wordFrequency, title: fmt.Sprintf("tune to %.10g MHz", float64(whole)/1e6),
		arguments: binary.LittleEndian.AppendUint64(nil, whole),
		shownBy:   func(h *header) bool { return h.Frequency == whole },
	})
}

func (t *tuner) SetGain(db float64) error {
	t.mu.Lock()
	channels := t.channels
	t.mu.Unlock()
	switch {
	case math.IsNaN(db) || math.IsInf(db, 0):
		return errors.New("the gain must be a number of dB, from 0 to 49.6")
	case channels == 0:
		return errors.New("the gain cannot be set until a frame has given the number of channels")
	case len(wordGain)+4*channels > messageBytes:
		return fmt.Errorf("a gain command has no room for %d channels", channels)
	}
	distance := func(step uint32) float64 { return math.Abs(float64(step) - 10*min(db, 100)) }
	gain := gainSteps[0]
	for _, step := range gainSteps {
		if distance(step) < distance(gain) {
			gain = step
		}
	}
	return t.submit(&command{
		word: wordGain, title: fmt.Sprintf("gain %.1f dB", float64(gain)/10),
		arguments: slices.Repeat(binary.LittleEndian.AppendUint32(nil, gain), channels),
		shownBy: func(h *header) bool {
			return !slices.ContainsFunc(h.Gains[:channels], func(g uint32) bool { return g != gain })
		},
	})
}

func (t *tuner) submit(c *command) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.ctx.Err() != nil {
		return errors.New("the receiver is closed")
	}
	t.commands = append(slices.DeleteFunc(t.commands, func(old *command) bool {
		return old.word == c.word || old.confirmed || old.failure != ""
	}), c)
	if !t.busy {
		t.busy = true
		t.working.Go(t.work)
	}
	return nil
}

// work sends commands in turn until none is left.
func (t *tuner) work() {
	t.mu.Lock()
	defer t.mu.Unlock()
	for {
		i := slices.IndexFunc(t.commands, func(c *command) bool { return !c.taken })
		t.busy = i >= 0
		if !t.busy {
			return
		}
		c := t.commands[i]
		c.taken = true
		t.mu.Unlock()
		err := t.send(c)
		t.mu.Lock()
		if err != nil {
			c.failure = fmt.Sprintf("not sent (%s); check that the DAQ's control port, %s, is open", live.Cause(err), t.address)
		}
	}
}

func (t *tuner) send(c *command) error {
	t.mu.Lock()
	patience := t.patience()
	t.mu.Unlock()
	conn, err := live.Dial(t.ctx, t.address, patience)
	if err != nil {
		return err
	}
	defer conn.Close()
	if _, err := conn.Write(controlMessage(c.word, c.arguments)); err != nil {
		return err
	}
	t.mu.Lock()
	c.sent = time.Now()
	t.mu.Unlock()
	// The reply proves nothing, but the DAQ is not ready for another message before it.
	if _, err := io.ReadFull(conn, make([]byte, messageBytes)); err == nil {
		_, _ = conn.Write(controlMessage(wordExit, nil))
	}
	return nil
}

// observe takes the header of each frame as it arrives.
func (t *tuner) observe(h *header) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if h.Length > 0 {
		t.channels = int(h.Channels)
	}
	if h.Type == dataFrame {
		t.frameTime = min(h.duration(), maxFrameTime)
	}
	for _, c := range t.commands {
		// Calibration borrows the gains, so only frames from the antennas count.
		if !c.sent.IsZero() && h.usable() && c.shownBy(h) {
			c.confirmed = true
		}
	}
}

// outcome says how the latest commands have fared.
func (t *tuner) outcome() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	var parts []string
	for _, c := range t.commands {
		parts = append(parts, c.title+": "+c.state(t.patience()))
	}
	return strings.Join(parts, "; ")
}

// patience returns how long a command may take to show. The caller holds mu.
func (t *tuner) patience() time.Duration {
	return confirmWithin + (confirmFrames * t.frameTime).Truncate(time.Second)
}

func (c *command) state(patience time.Duration) string {
	switch {
	case c.failure != "":
		return c.failure
	case c.confirmed:
		return "confirmed"
	case c.sent.IsZero():
		return "sending"
	case time.Since(c.sent) > patience:
		return fmt.Sprintf("no synced frame has shown it in %v; try again, or restart the DAQ", patience)
	}
	return "sent, waiting for the frames to show it"
}

func (t *tuner) shut() {
	t.mu.Lock()
	t.stop()
	t.mu.Unlock()
	t.working.Wait()
}
