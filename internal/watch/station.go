// Package watch keeps watch over a running engine: alarms, an event log and a long trend.
// No fault of its folder stops it. What it cannot do, it reports.
package watch

import (
	"context"
	"errors"
	"sync"
	"time"

	"beamtop/internal/engine"
	"beamtop/internal/record"
	"beamtop/internal/shutdown"
	"beamtop/presets"
	"beamtop/radar"
)

const tickInterval = 200 * time.Millisecond

// Options is what a station watches, and whom it tells. Only State is needed.
type Options struct {
	State func() *engine.State
	// Folder keeps the history. If it is empty, that stays in memory.
	Folder string
	// Recorder records on an alarm.
	Recorder *record.Recorder
	// Site keeps the settings.
	Site  *Site
	Hooks presets.Hooks
	// Tell is given each event as it happens. It must not wait, nor call the station.
	Tell func(Event)
	// Now is the clock.
	Now func() time.Time
}

// Station watches one loop. It is safe for concurrent use.
type Station struct {
	options Options
	// wake asks for the disk's work to be done without waiting for the next tick.
	wake chan struct{}

	// disk is held for everything that may wait for the disk. It is taken before mu.
	disk    sync.Mutex
	files   *files
	capture capture
	// lastRun is the last time that the folder's history knew of when it was read.
	lastRun time.Time

	mu sync.Mutex
	// latches holds the armed alarms, and faults the faults that raise none.
	latches, faults map[string]*latch
	// lastSeen is when the last frame came, or the watch began.
	lastSeen time.Time
	// trigger names an alarm that has been raised since the disk's work was last done.
	trigger string
	notices
	eventLog
	hooks            []namedHook
	narrator         narrator
	troubles         []Trouble
	warnings         warnings
	visits           []*Visit
	freeBytes        *int64
	seconds, minutes tier
}

// Open returns a station, with all the history that can be read from its folder.
func Open(options Options) *Station {
	if options.Now == nil {
		options.Now = time.Now
	}
	s := &Station{
		options: options, wake: make(chan struct{}, 1), latches: map[string]*latch{}, faults: map[string]*latch{}, lastSeen: options.Now(),
		seconds: tier{width: 1, maxBuckets: 2 * 3600}, minutes: tier{width: 60, maxBuckets: 7 * 24 * 60},
	}
	if options.Folder != "" {
		s.load()
	}
	s.openHooks()
	return s
}

// Now returns the time by the station's clock.
func (s *Station) Now() time.Time { return s.options.Now() }

// state returns the loop's state, whatever its viewers are holding.
func (s *Station) state() *engine.State { return s.options.State().Unheld() }

// Observe takes a dwell, and never waits for the disk. It fits engine.Engine's Tap. It does not feed the recorder.
func (s *Station) Observe(_ *radar.Dwell, f *engine.Frame) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lastSeen = s.Now()
	b := bucketOf(f, s.lastSeen)
	s.seconds.add(b, true)
	s.minutes.add(b, true)
	s.followCarrier(f)
	s.judgeFrame(f, s.lastSeen)
}

// Run keeps the time and writes the files until ctx ends. The two are apart, so that a disk that hangs holds up no alarm.
func (s *Station) Run(ctx context.Context) {
	go func() {
		defer shutdown.OnPanic()
		repeat(ctx, s.wake, s.Sync)
	}()
	repeat(ctx, nil, s.tick)
}

func repeat(ctx context.Context, wake <-chan struct{}, work func()) {
	ticker := time.NewTicker(tickInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		case <-wake:
		}
		work()
	}
}

func (s *Station) hurry() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// tick does what no frame will.
func (s *Station) tick() {
	s.mu.Lock()
	defer s.mu.Unlock()
	state, now := s.state(), s.Now()
	s.narrate(state, now)
	s.judgeSilence(state, now)
	s.endSilence(now)
	s.releaseThrottled(now)
}

// Sync starts or ends an alarm's recording if it is time to, and writes what has happened so far.
func (s *Station) Sync() {
	s.disk.Lock()
	defer s.disk.Unlock()
	state, now := s.state(), s.Now()
	s.steerCapture(state, now)
	s.warn(state)
	if s.files != nil {
		s.checkDisk(s.save(now.Unix()))
	}
}

// Close ends an alarm's recording, delivers what the hooks have yet to, and writes what is left.
func (s *Station) Close() error {
	s.closeHooks()
	s.disk.Lock()
	defer s.disk.Unlock()
	s.endCapture()
	s.capture.closed = true
	s.mu.Lock()
	s.releaseThrottled(s.Now().Add(24 * time.Hour))
	s.mu.Unlock()
	if s.files == nil {
		return nil
	}
	err := errors.Join(s.save(0), s.files.close())
	s.files = nil
	return err
}
