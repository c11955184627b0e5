package watch

import (
	"cmp"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"time"

	"beamtop/internal/engine"
)

// Span is the lowest and highest that a figure was, in dB. The zero Span is a gap.
type Span struct {
	Low, High float32
	Known     bool
}

// maxDB stands for an infinite figure.
const maxDB = 300

func spanOf(dB float64) Span {
	if math.IsNaN(dB) {
		return Span{}
	}
	x := float32(math.Round(min(max(dB, -maxDB), maxDB)*100) / 100)
	return Span{x, x, true}
}

func (s Span) join(other Span) Span {
	if !s.Known || !other.Known {
		return cmp.Or(s, other)
	}
	return Span{min(s.Low, other.Low), max(s.High, other.High), true}
}

// MarshalJSON writes [low, high].
func (s Span) MarshalJSON() ([]byte, error) { return json.Marshal([2]float32{s.Low, s.High}) }

// UnmarshalJSON reads [low, high].
func (s *Span) UnmarshalJSON(data []byte) error {
	var ends []*float32
	if json.Unmarshal(data, &ends) != nil || len(ends) != 2 || slices.Contains(ends, nil) ||
		*ends[0] > *ends[1] || *ends[0] < -maxDB || *ends[1] > maxDB {
		return errors.New("a figure must be [lowest, highest], in dB")
	}
	*s = Span{*ends[0], *ends[1], true}
	return nil
}

// Trace is what one filter's figures did in a bucket.
type Trace struct {
	Name        string `json:"name"`
	SINR        Span   `json:"sinr_db,omitzero"`
	Suppression Span   `json:"suppression_db,omitzero"`
	Loading     Span   `json:"loading_db,omitzero"`
}

// Bucket sums up the dwells of a stretch of time. Merging the same dwells twice does not change it.
type Bucket struct {
	// Start is in seconds since 1970.
	Start   int64   `json:"start"`
	Optimum Span    `json:"optimum_db,omitzero"`
	Traces  []Trace `json:"filters"`
	unsaved bool
}

func bucketOf(f *engine.Frame, now time.Time) Bucket {
	b := Bucket{Start: now.Unix(), Optimum: spanOf(f.OptimumDB), Traces: make([]Trace, len(f.Filters))}
	for i := range f.Filters {
		g := &f.Filters[i]
		b.Traces[i] = Trace{g.Name, spanOf(g.SINRDB), spanOf(g.SuppressionDB), spanOf(f.LoadingDB(g))}
	}
	return b
}

func (b Bucket) check() error {
	if b.Start < 0 || b.Start > 1<<40 || b.Traces == nil {
		return errors.New("a bucket needs a start and a list of filters")
	}
	return nil
}

func (b Bucket) index(filter string) int {
	return slices.IndexFunc(b.Traces, func(t Trace) bool { return t.Name == filter })
}

// Trace returns a filter's figures, which are gaps if it was not running.
func (b Bucket) Trace(filter string) Trace {
	if i := b.index(filter); i >= 0 {
		return b.Traces[i]
	}
	return Trace{}
}

// merge widens b to hold another bucket, and reports whether that changed it.
func (b *Bucket) merge(other Bucket) (changed bool) {
	widen := func(s *Span, by Span) {
		joined := s.join(by)
		*s, changed = joined, changed || joined != *s
	}
	widen(&b.Optimum, other.Optimum)
	b.Traces = slices.Grow(b.Traces, max(len(other.Traces)-len(b.Traces), 0))
	for _, t := range other.Traces {
		i := b.index(t.Name)
		if i < 0 {
			i, b.Traces = len(b.Traces), append(b.Traces, Trace{Name: t.Name})
		}
		widen(&b.Traces[i].SINR, t.SINR)
		widen(&b.Traces[i].Suppression, t.Suppression)
		widen(&b.Traces[i].Loading, t.Loading)
	}
	return changed
}

// tier holds at most a number of buckets of one width in seconds, in order of time.
type tier struct {
	width      int64
	maxBuckets int
	buckets    []Bucket
}

func (t *tier) find(start int64) (int, bool) {
	return slices.BinarySearchFunc(t.buckets, start, func(b Bucket, start int64) int { return cmp.Compare(b.Start, start) })
}

// add merges b in. If it is fresh, that is, not from this tier's file, what it changes is to be saved.
func (t *tier) add(b Bucket, fresh bool) {
	start := b.Start - b.Start%t.width
	i, found := t.find(start)
	if !found {
		t.buckets = slices.Insert(t.buckets, i, Bucket{Start: start, Traces: []Trace{}})
	}
	if t.buckets[i].merge(b) && fresh {
		t.buckets[i].unsaved = true
	}
	switch {
	case len(t.buckets) <= t.maxBuckets:
	case i > t.maxBuckets/2:
		t.buckets = t.buckets[1:]
	default: // the clock has been set far back
		t.buckets = t.buckets[:t.maxBuckets]
	}
}

// takeUnsaved returns copies of the buckets that are to be saved, but for the one that a second falls in.
func (t *tier) takeUnsaved(open int64) (taken []Bucket) {
	for i := range t.buckets {
		if b := &t.buckets[i]; b.unsaved && b.Start != open-open%t.width {
			b.unsaved = false
			taken = append(taken, Bucket{Start: b.Start, Optimum: b.Optimum, Traces: slices.Clone(b.Traces)})
		}
	}
	return taken
}

// Trend returns a count of buckets, each a step wide, of which the last holds a time.
// The step must divide a minute into whole seconds, or be whole minutes.
// Where the seconds are no longer kept, a bucket gives the figures of its whole minute.
func (s *Station) Trend(until time.Time, step time.Duration, count int) []Bucket {
	width := int64(step / time.Second)
	buckets := make([]Bucket, count)
	s.mu.Lock()
	defer s.mu.Unlock()
	for i := range buckets {
		b := &buckets[i]
		b.Start = (until.Unix()/width - int64(count-1-i)) * width
		t := &s.seconds
		if minute := s.minutes.width; width >= minute || len(t.buckets) == 0 || b.Start/minute < t.buckets[0].Start/minute {
			t = &s.minutes
		}
		for k, _ := t.find(b.Start - b.Start%t.width); k < len(t.buckets) && t.buckets[k].Start < b.Start+width; k++ {
			b.merge(t.buckets[k])
		}
	}
	return buckets
}
