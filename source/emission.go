package source

import (
	"context"
	"math"
	"time"

	"beamtop/radar"
)

// Emission is a stream of dwells to serve in a live protocol, as a receiver would.
type Emission struct {
	// Dwell returns the dwell with an index, valid until the next call.
	Dwell func(index int) (*radar.Dwell, error)
	// Rate is in dwells a second.
	Rate float64
	// Ready, if set, is called once, with the address in use, before anything is sent.
	Ready func(address string)
	// Framing says how a radar's frames are laid out, if that is what the dwells are.
	Framing *Options
	// Unbroken makes Await give every dwell, however late.
	Unbroken bool

	start time.Time
	next  int
}

// Await returns the next dwell and its index when it is due. The clock starts
// at the first call. Like a receiver, it skips the dwells that are not
// collected in time, keeping a second's worth or two, whichever is more.
func (e *Emission) Await(ctx context.Context) (*radar.Dwell, int, error) {
	if e.Dwell == nil {
		return nil, 0, Mismatch("the emission has no Dwell function")
	}
	if !(e.Rate > 0) || math.IsInf(e.Rate, 0) {
		return nil, 0, Mismatch("the rate is %g dwells a second; give a finite rate above 0", e.Rate)
	}
	if e.start.IsZero() {
		e.start = time.Now()
	}
	index := e.next
	if !e.Unbroken {
		index = max(index, int(time.Since(e.start).Seconds()*e.Rate-max(e.Rate, 2)))
	}
	dwell, err := e.Dwell(index)
	if err != nil {
		return nil, 0, err
	}
	e.next = index + 1
	dwell.Time = e.start.Add(time.Duration(float64(index) / e.Rate * float64(time.Second)))
	select {
	case <-ctx.Done():
		return nil, 0, ctx.Err()
	case <-time.After(time.Until(dwell.Time)):
		return dwell, index, nil
	}
}
