package kraken

import (
	"context"
	"encoding/binary"
	"io"
	"maps"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"beamtop/internal/testkit"
	"beamtop/internal/testkit/heimdall"
	"beamtop/radar"
	"beamtop/source"
)

// patience bounds a wait that should end at once, so that a fault fails rather than hangs.
const patience = 30 * time.Second

// fields maps byte offsets in the header to 32-bit values. The offsets are the DAQ's, not taken from header.
type fields map[int]uint32

const (
	atSync, atType, atChannels, atFrequency, atRate, atLength  = 0, 4, 28, 40, 56, 64
	atTime, atIndex, atDataType, atDepth, atOverdrive, atGains = 72, 84, 96, 100, 104, 108
	atDelaySync, atIQSync, atState, atNoise, atVersion         = 236, 240, 244, 248, 1020
)

// frame builds a synced data frame with some fields changed. Sample k of channel c is index + k + jc.
func frame(index uint32, changes fields) []byte {
	all := fields{
		atSync: 0x2BF7B95A, atChannels: 3, atFrequency: 433e6, atRate: 2.4e6, atLength: 4, atTime: 5000,
		atIndex: index, atDataType: 3, atDepth: 32, atDelaySync: 1, atIQSync: 1, atState: 6, atVersion: 7,
	}
	maps.Copy(all, changes)
	raw := make([]byte, 1024)
	for offset, value := range all {
		binary.LittleEndian.PutUint32(raw[offset:], value)
	}
	var samples []float32
	for c := range min(all[atChannels], 40) {
		for k := range min(all[atLength], 3000) {
			samples = append(samples, float32(index+k), float32(c))
		}
	}
	return testkit.Must(binary.Append(raw, binary.LittleEndian, samples))
}

// daq answers each request with the next of two stale frames and then of frames, in small pieces. It then
// falls silent, until it is killed or the client leaves, which must not be before the frame that it is owed.
func daq(t *testing.T, address string, frames ...[]byte) (actual string, kill func()) {
	t.Helper()
	listener := testkit.Must(net.Listen("tcp", address))
	ctx, cancel := context.WithCancel(context.WithoutCancel(t.Context()))
	done := make(chan struct{})
	go func() {
		defer close(done)
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		defer conn.Close()
		context.AfterFunc(ctx, func() { conn.Close() })
		want, request := "streaming", make([]byte, 64)
		stale := fields{atFrequency: 100e6}
		for _, raw := range slices.Concat([][]byte{frame(1<<20, stale), frame(1<<20+1, stale)}, frames) {
			n, err := conn.Read(request)
			if err == nil && string(request[:n]) != want {
				t.Errorf("the request is %q, want %q", request[:n], want)
			}
			for piece := range slices.Chunk(raw, 3+len(raw)/400) {
				_, _ = conn.Write(piece)
			}
			want = "IQDownload"
		}
		_, _ = io.Copy(io.Discard, conn)
		if err := heimdall.Send(conn, frame(0, nil)); err != nil && ctx.Err() == nil {
			t.Errorf("the client would have killed the DAQ: %v", err)
		}
	}()
	kill = func() {
		listener.Close()
		cancel()
		<-done
	}
	t.Cleanup(kill)
	return listener.Addr().String(), kill
}

// receiver is a client under test.
type receiver struct {
	source.Source
	t       *testing.T
	options *source.Options
}

func receive(t *testing.T, s source.Source) receiver {
	t.Cleanup(func() { _ = s.Close() })
	return receiver{s, t, new(source.Options)}
}

func replay(t *testing.T, frames ...[]byte) receiver {
	t.Helper()
	address, _ := daq(t, "127.0.0.1:0", frames...)
	return receive(t, Dial(address))
}

func (r receiver) next() *radar.Dwell {
	r.t.Helper()
	ctx, cancel := context.WithTimeout(r.t.Context(), patience)
	defer cancel()
	dwell, err := r.Next(ctx, r.options)
	if err != nil {
		r.t.Fatalf("no dwell: %v, with status %+v", err, r.Status())
	}
	return dwell
}

// await waits for a status, and fails if a dwell comes first.
func (r receiver) await(state source.State, words string) {
	r.t.Helper()
	for start := time.Now(); time.Since(start) < patience; {
		ctx, cancel := context.WithTimeout(r.t.Context(), time.Millisecond)
		dwell, _ := r.Next(ctx, r.options)
		cancel()
		if dwell != nil {
			r.t.Fatalf("a dwell came, in place of the status %q", words)
		}
		if status := r.Status(); status.State == state && strings.Contains(status.Detail, words) {
			return
		}
	}
	r.t.Fatalf("the status is %+v, want state %d and %q", r.Status(), state, words)
}
