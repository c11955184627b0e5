// Package heimdall stands in for a KrakenSDR's DAQ in tests, and forgives as
// little. It shares no code with the client or the emitter.
package heimdall

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"beamtop/internal/testkit"
)

// The shape of the frames.
const (
	Channels    = 5
	Snapshots   = 512
	headerBytes = 1024
)

// The frequencies, in Hz, of the two frames that wait for the first client, and of all later ones.
const (
	StaleFrequency = 700e6
	Frequency      = 433e6
)

// DAQ makes frames of noise by the clock, keeps two and drops the rest, and serves one client
// at a time. It dies for good if a client closes before it has read a frame that it asked for.
type DAQ struct {
	Address string

	period   time.Duration
	edit     func(index int, frame []byte)
	frames   chan []byte
	requests atomic.Int64
	// serving is held while a client is.
	serving sync.Mutex
	dead    bool
}

// Start runs a DAQ on loopback until the test ends. If edit is not nil it may change each frame.
func Start(t *testing.T, period time.Duration, edit func(index int, frame []byte)) *DAQ {
	listener := testkit.Must(new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0"))
	d := &DAQ{Address: listener.Addr().String(), period: period, edit: edit, frames: make(chan []byte, 2)}
	for index := range cap(d.frames) {
		d.frames <- d.frame(index, StaleFrequency, time.Now().Add(-time.Hour))
	}
	ctx := t.Context()
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	go d.acquire(ctx)
	go func() {
		defer listener.Close()
		for alive := true; alive; {
			conn, err := listener.Accept()
			alive = err == nil && d.serve(ctx, conn)
		}
	}()
	return d
}

// Requests counts the requests that have come from all clients.
func (d *DAQ) Requests() int { return int(d.requests.Load()) }

// Survived waits for the DAQ to be done with its client, and reports whether it still runs.
func (d *DAQ) Survived() bool {
	d.serving.Lock()
	defer d.serving.Unlock()
	return !d.dead
}

// acquire starts its clock when the stale frames have gone, so that a slow test loses nothing by starting late.
func (d *DAQ) acquire(ctx context.Context) {
	for d.Requests() < cap(d.frames) && ctx.Err() == nil {
		time.Sleep(time.Millisecond)
	}
	for index := 1000; ctx.Err() == nil; index++ {
		time.Sleep(d.period)
		select {
		case d.frames <- d.frame(index, Frequency, time.Now()):
		default:
		}
	}
}

func (d *DAQ) frame(index int, frequency uint32, end time.Time) []byte {
	raw := make([]byte, headerBytes)
	for offset, value := range map[int]uint32{
		0: 0x2BF7B95A, 28: Channels, 40: frequency, 56: uint32(Snapshots / d.period.Seconds()), 64: Snapshots,
		84: uint32(index), 96: 3, 100: 32, 236: 1, 240: 1, 244: 6, 1020: 7,
	} {
		binary.LittleEndian.PutUint32(raw[offset:], value)
	}
	binary.LittleEndian.PutUint64(raw[72:], uint64(end.UnixMilli()))
	random, samples := rand.New(rand.NewPCG(uint64(index), 1)), make([]float32, 2*Channels*Snapshots)
	for i := range samples {
		samples[i] = float32(random.NormFloat64() / 50)
	}
	raw = testkit.Must(binary.Append(raw, binary.LittleEndian, samples))
	if d.edit != nil {
		d.edit(index, raw)
	}
	return raw
}

func (d *DAQ) serve(ctx context.Context, conn net.Conn) (alive bool) {
	d.serving.Lock()
	defer d.serving.Unlock()
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	request := make([]byte, headerBytes)
	for want := "streaming"; !d.dead; want = "IQDownload" {
		n, err := conn.Read(request)
		if string(request[:n]) != want {
			d.dead = err != nil && !errors.Is(err, io.EOF) // a reset leaves the last request standing
			break
		}
		d.requests.Add(1)
		select {
		case frame := <-d.frames:
			d.dead = Send(conn, frame) != nil
		case <-ctx.Done():
			return false
		}
	}
	return !d.dead
}

// Send writes a frame in two parts, as the DAQ does. The second fails if the client has closed, which kills the DAQ.
func Send(conn net.Conn, frame []byte) error {
	if _, err := conn.Write(frame[:headerBytes]); err != nil {
		return err
	}
	time.Sleep(2 * time.Millisecond) // for the reset to come back
	_, err := conn.Write(frame[headerBytes:])
	return err
}
