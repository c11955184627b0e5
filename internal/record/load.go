package record

import "time"

// intake measures how fast samples come.
type intake struct {
	last time.Time
	// bytes and seconds are sums that decay, over some dwells.
	bytes, seconds float64
	dwells         int
}

func (in *intake) add(b *block) {
	const memory, maxPause = 0.95, time.Minute
	if pause := b.arrived.Sub(in.last); pause < maxPause {
		in.bytes, in.seconds, in.dwells = memory*in.bytes+float64(len(b.samples)), memory*in.seconds+pause.Seconds(), in.dwells+1
	}
	in.last = b.arrived
}

// Load is what recording the source costs.
type Load struct {
	// BytesPerSecond is the measured size of a second's samples, or 0 until it is known.
	BytesPerSecond float64
	// LeadIn is how far back a recording can start at that rate.
	LeadIn time.Duration
	// Queued counts the bytes in memory: the lead-in, or what has yet to be written.
	Queued int64
}

// Load returns the cost of the dwells that have come lately.
func (r *Recorder) Load() Load {
	const minDwells = 4
	r.mu.Lock()
	defer r.mu.Unlock()
	load := Load{LeadIn: r.options.LeadIn, Queued: int64(r.queued)}
	if in := r.intake; in.dwells >= minDwells && in.seconds > 0 {
		load.BytesPerSecond = in.bytes / in.seconds
		load.LeadIn = time.Duration(min(float64(load.LeadIn), maxLeadInBytes/load.BytesPerSecond*float64(time.Second)))
	}
	return load
}
