package kraken

import (
	"context"
	"encoding/binary"
	"io"
	"math"
	"slices"
	"sync"
	"time"

	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/live"
	"beamtop/source/internal/sample"
)

// Serve plays the DAQ on a host:port until ctx ends: one client at a time, and one frame for each request.
// A client's first two frames are stale, as they are from the DAQ.
// If the next port is free it takes commands there, which change the headers and not the samples.
func Serve(ctx context.Context, address string, emission *source.Emission) error {
	first, err := live.Prepare(emission)
	if err != nil {
		return err
	}
	if first.N > maxChannels {
		return source.Mismatch("a KrakenSDR frame holds at most %d channels; lower array.elements from %d", maxChannels, first.N)
	}
	listener, err := live.Listen(ctx, address)
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var commanded commanded
	if control, err := live.Listen(ctx, controlAddress(listener.Addr().String())); err == nil {
		go func() { _ = live.ServeOneAtATime(ctx, control, commanded.obey) }()
	}
	emission.Ready(listener.Addr().String())
	server := &iqServer{emission: emission, commanded: &commanded}
	server.prime(first)
	return live.ServeOneAtATime(ctx, listener, func(conn *live.Conn) error { return server.serve(ctx, conn) })
}

// iqServer sends an emission's dwells as frames.
type iqServer struct {
	emission  *source.Emission
	commanded *commanded
	// kept holds the latest frames, oldest first. As from the DAQ, they are the first that the next client gets.
	kept [staleFrames][]byte
}

// prime makes the frames that the first client finds waiting. They are numbered to lead up to the emission's.
func (s *iqServer) prime(first *radar.Dwell) {
	dwell := *first
	dwell.Time = time.Now()
	for index := range s.kept {
		s.keep(&dwell, index)
	}
}

func (s *iqServer) keep(dwell *radar.Dwell, index int) (frame []byte) {
	h := dataHeader(dwell, index)
	s.commanded.stamp(h)
	frame = appendFrame(s.kept[0][:0], h, dwell.Snapshots)
	copy(s.kept[:], s.kept[1:])
	s.kept[staleFrames-1] = frame
	return frame
}

func (s *iqServer) serve(ctx context.Context, conn *live.Conn) error {
	for sent, want := 0, firstRequest; requested(conn, want); sent, want = sent+1, nextRequest {
		frame, err := s.next(ctx, sent)
		if err != nil {
			return err
		}
		if _, err := conn.Write(frame); err != nil {
			break
		}
	}
	return nil
}

// next returns the frame for a client that has been sent some already.
func (s *iqServer) next(ctx context.Context, sent int) ([]byte, error) {
	if sent < staleFrames {
		return s.kept[sent], nil
	}
	dwell, index, err := s.emission.Await(ctx)
	if err != nil {
		return nil, err
	}
	return s.keep(dwell, staleFrames+index), nil
}

// commanded holds what commands have set.
type commanded struct {
	mu        sync.Mutex
	frequency uint64
	gains     [maxChannels]uint32
}

func (k *commanded) obey(conn *live.Conn) error {
	var message [messageBytes]byte
	for {
		if _, err := io.ReadFull(conn, message[:]); err != nil || string(message[:4]) == wordExit {
			return nil
		}
		k.set(string(message[:4]), message[4:])
		_, _ = conn.Write(controlMessage(wordDone, nil)) // the next read finds a dead client
	}
}

func (k *commanded) set(word string, arguments []byte) {
	k.mu.Lock()
	defer k.mu.Unlock()
	switch word {
	case wordFrequency:
		k.frequency = binary.LittleEndian.Uint64(arguments)
	case wordGain:
		for channel := range len(arguments) / 4 {
			if gain := binary.LittleEndian.Uint32(arguments[4*channel:]); slices.Contains(gainSteps, gain) {
				k.gains[channel] = gain
			}
		}
	}
}

func (k *commanded) stamp(h *header) {
	k.mu.Lock()
	defer k.mu.Unlock()
	h.Gains = k.gains
	if k.frequency != 0 {
		h.Frequency = k.frequency
	}
}

func requested(conn *live.Conn, want string) bool {
	var request [64]byte
	n, _ := conn.Read(request[:])
	return string(request[:n]) == want
}

func dataHeader(dwell *radar.Dwell, index int) *header {
	h := &header{
		Sync: syncWord, Version: headerVersion, Type: dataFrame, DataType: dataTypeFloat, BitDepth: 32,
		Channels: uint32(dwell.N), Length: uint32(dwell.Len()), Overdrive: uint32(dwell.Clipped),
		Frequency: uint64(math.Round(dwell.Carrier)), SampleRate: uint64(math.Round(dwell.SampleRate)),
		UnixMilli: uint64(dwell.Time.UnixMilli()), BlockIndex: uint32(index), FrameIndex: uint32(index),
		DelaySync: 1, IQSync: 1, SyncState: stateTracking,
	}
	h.ADCRate = h.SampleRate
	copy(h.HardwareID[:], "beamtop")
	return h
}

func appendFrame(frame []byte, h *header, x radar.Snapshots) []byte {
	frame, _ = binary.Append(frame, binary.LittleEndian, h) // fails only for a type of no fixed size
	for channel := range x.N {
		for i := channel; i < len(x.Data); i += x.N {
			frame = sample.AppendComplex64(frame, x.Data[i])
		}
	}
	return frame
}
