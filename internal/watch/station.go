// Package watch keeps watch over a running engine: alarms, an event log and a long trend.
package watch

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync"
	"time"

	"beamtop/internal/engine"
	"beamtop/internal/record"
	"beamtop/radar"
	"beamtop/source/catalog"
)

const tickInterval = 200 * time.Millisecond

// Station watches one loop. It is safe for concurrent use.
type Station struct {
	state  func() *engine.State
	now    func() time.Time
	folder string

	// disk is held for everything that may wait for the disk. It is taken before mu.
	disk     sync.Mutex
	files    *files
	recorder *record.Recorder
	capture  capture

	mu      sync.Mutex
	latches map[string]*latch
	// lastDwell is the number of the last frame, and lastSeen when it came or the watch began.
	lastDwell int
	lastSeen  time.Time
	// trigger names an alarm that has been raised since the last tick.
	trigger string
	events  []Event
	// unsaved counts the last events that the files have yet to be given.
	unsaved          int
	seconds, minutes tier
	problem          error
}

// Open returns a station that keeps its history in a folder, or in memory if stateDir is empty.
// It refuses a damaged or newer file, and leaves it as it is. The recorder may be nil.
func Open(stateDir string, loop *engine.Loop, recorder *record.Recorder) (*Station, error) {
	return OpenWithClock(stateDir, loop.State, recorder, time.Now)
}

// OpenWithClock is Open for any supply of states and of the time.
func OpenWithClock(stateDir string, state func() *engine.State, recorder *record.Recorder, now func() time.Time) (*Station, error) {
	s := &Station{
		state: state, now: now, folder: stateDir, recorder: recorder,
		latches: map[string]*latch{}, lastDwell: -1, lastSeen: now(),
		seconds: tier{width: 1, maxBuckets: 2 * 3600}, minutes: tier{width: 60, maxBuckets: 7 * 24 * 60},
	}
	if stateDir == "" {
		return s, nil
	}
	if err := os.MkdirAll(stateDir, 0o700); err != nil {
		return nil, fmt.Errorf("cannot make the state folder: %w", err)
	}
	if err := s.load(); err != nil {
		return nil, err
	}
	return s, nil
}

// Observe takes a dwell, and never waits for the disk. It fits engine.Engine's Tap. It does not feed the recorder.
func (s *Station) Observe(_ *radar.Dwell, f *engine.Frame) {
	live := s.state().Class == catalog.Live
	s.mu.Lock()
	defer s.mu.Unlock()
	if live && f.Dwell == s.lastDwell {
		return // samples that pass during a hold come with the held dwell's figures
	}
	s.lastDwell, s.lastSeen = f.Dwell, s.now()
	b := bucketOf(f, s.lastSeen)
	s.seconds.add(b, true)
	s.minutes.add(b, true)
	s.judgeFrame(f, s.lastSeen)
}

// Run keeps the time and writes the files until ctx ends.
func (s *Station) Run(ctx context.Context) {
	ticker := time.NewTicker(tickInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			s.tick()
		}
	}
}

func (s *Station) tick() {
	s.disk.Lock()
	defer s.disk.Unlock()
	state := s.state()
	s.mu.Lock()
	now := s.now()
	s.judgeSilence(state, now)
	trigger := s.trigger
	s.trigger = ""
	s.mu.Unlock()

	s.steerCapture(state, trigger, now)
	err := s.save(now.Unix())

	s.mu.Lock()
	defer s.mu.Unlock()
	s.problem = err
}

// Problem returns why the files cannot be written at present, or nil.
func (s *Station) Problem() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.problem
}

// Close ends an alarm's recording, and writes what is left.
func (s *Station) Close() error {
	s.disk.Lock()
	defer s.disk.Unlock()
	s.endCapture("")
	s.recorder = nil
	if s.files == nil {
		return nil
	}
	err := errors.Join(s.save(0), s.files.close())
	s.files = nil
	return err
}
