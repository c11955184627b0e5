// Package record writes an engine's raw dwells as SigMF.
//
// A goroutine does the writing. Nothing is dropped: when the disk falls far
// behind, Observe waits for it.
package record

import (
	"errors"
	"io"
	"sync"
	"time"

	"beamtop/internal/engine"
	"beamtop/internal/shutdown"
	"beamtop/radar"
)

// Bounds on the memory that waiting dwells take.
const (
	maxLeadInBytes = 128 << 20
	maxQueuedBytes = 16 << 20
)

// ConsoleLeadIn is how far before the key press a console's recording starts.
const ConsoleLeadIn = 5 * time.Second

// Options holds a recorder's choices. A zero field means none, or no limit.
type Options struct {
	// LeadIn is how much of the time before Start a recording includes.
	LeadIn time.Duration
	// MaxDuration, by the clock, and MaxBytes, of samples, end a recording.
	MaxDuration time.Duration
	MaxBytes    int64
	// Overwrite lets a recording replace one of the same name.
	Overwrite bool
	// Folder takes the recordings that are given no name, in place of the working directory.
	Folder string
}

// Status describes the recording in progress, or else the last one.
type Status struct {
	Recording bool
	// Path is the first metadata file, and Continued lists any later ones.
	Path      string
	Continued []string
	// Bytes and Dwells count the samples that have been written.
	Bytes  int64
	Dwells int
	// Duration is the time by the clock from the first dwell written to the last.
	Duration time.Duration
	// Stopped says why the last recording ended, if Stop did not end it, or it is empty.
	Stopped string
}

// Recorder records dwells. It is safe for concurrent use.
type Recorder struct {
	options Options
	now     func() time.Time
	// disk stands between the samples and their file.
	disk func(io.Writer) io.Writer

	mu      sync.Mutex
	changed sync.Cond
	status  Status
	// queue holds the lead-in while idle, and otherwise the dwells yet to be written.
	queue  []*block
	queued int
	// allowance is how many bytes may be queued before Observe waits.
	allowance int
	stopping  bool
	failure   error
	intake    intake
}

// New returns an idle recorder.
func New(options Options) *Recorder {
	r := &Recorder{options: options, now: time.Now, disk: func(file io.Writer) io.Writer { return file }}
	r.changed.L = &r.mu
	return r
}

// Observe takes a dwell. It fits engine.Engine's Tap.
func (r *Recorder) Observe(raw *radar.Dwell, f *engine.Frame) {
	if r.options.LeadIn <= 0 && !r.Status().Recording || raw.Len() == 0 {
		return
	}
	b := newBlock(raw, f, r.now())
	r.mu.Lock()
	defer r.mu.Unlock()
	for r.status.Recording && (r.stopping || r.queued > r.allowance) {
		r.changed.Wait()
	}
	r.intake.add(b)
	r.queue, r.queued = append(r.queue, b), r.queued+b.cost()
	if !r.status.Recording {
		r.trimLeadIn()
	}
	r.changed.Broadcast()
}

func (r *Recorder) trimLeadIn() {
	oldest := r.now().Add(-r.options.LeadIn)
	for len(r.queue) > 0 && (r.options.LeadIn <= 0 || r.queued > maxLeadInBytes || r.queue[0].arrived.Before(oldest)) {
		r.queued -= r.queue[0].cost()
		r.queue[0], r.queue = nil, r.queue[1:]
	}
}

// Start begins a recording with the lead-in. The path may have any of SigMF's
// endings or none; the empty path is a fresh name in Options.Folder.
// No file is made or replaced until there is a dwell to write.
func (r *Recorder) Start(path string) error { return r.StartWithin(path, r.options.MaxBytes) }

// StartWithin is Start with a cap of its own in place of Options.MaxBytes.
func (r *Recorder) StartWithin(path string, maxBytes int64) error {
	options := r.options
	options.MaxBytes = maxBytes
	// A slow disk must not hold up Observe, so the name is tried before the lock is taken.
	base, err := chooseName(path, options, r.now())
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.status.Recording {
		return errors.New("a recording is already in progress")
	}
	if err != nil {
		return err
	}
	r.status, r.failure = Status{Recording: true, Path: metaPath(base)}, nil
	// The lead-in is not trimmed here: what came before a freeze or a stall is worth keeping.
	r.allowance = r.queued + maxQueuedBytes
	go r.drain(&writer{base: base, options: options, disk: r.disk, replace: r.options.Overwrite && path != ""})
	return nil
}

// drain writes the queue until the recording ends.
func (r *Recorder) drain(w *writer) {
	defer shutdown.OnPanic()
	var err error
	for batch := r.take(); len(batch) > 0; batch = r.take() {
		if err = w.write(batch, r.wrote); err != nil {
			break
		}
	}
	err = w.finish(err)

	r.mu.Lock()
	defer r.mu.Unlock()
	if reached, ok := errors.AsType[limit](err); ok {
		r.status.Stopped = reached.Error()
	} else if err != nil {
		r.status.Stopped, r.failure = err.Error(), err
	} else if r.status.Dwells == 0 {
		r.status.Stopped = "no dwell arrived, so no file was made"
	}
	r.status.Recording, r.stopping, r.queue, r.queued = false, false, nil, 0
	r.changed.Broadcast()
}

// take waits for dwells, and returns none when the recording is to stop.
func (r *Recorder) take() (batch []*block) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for len(r.queue) == 0 && !r.stopping {
		r.changed.Wait()
	}
	batch, r.queue = r.queue, nil
	return batch
}

func (r *Recorder) wrote(w *writer, b *block) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.queued -= b.cost()
	r.status.Dwells++
	r.status.Bytes, r.status.Duration, r.status.Continued = w.bytes, b.arrived.Sub(w.began), w.continued
	r.changed.Broadcast()
}

// Stop ends the recording, if there is one, once its dwells are on the disk.
// It returns, once, the error of a recording that failed. Reaching a cap is no failure.
func (r *Recorder) Stop() (err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stopping = r.status.Recording
	r.changed.Broadcast()
	for r.stopping {
		r.changed.Wait()
	}
	err, r.failure = r.failure, nil
	return err
}

// Status describes the recording.
func (r *Recorder) Status() Status {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.status
}
