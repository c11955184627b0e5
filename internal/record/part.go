package record

import (
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"reflect"
	"slices"
	"time"

	"beamtop/internal/safefile"
	"beamtop/internal/text"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/sigmf"
)

const (
	sigmfVersion = "1.2.5"
	recorderName = "beamtop"
	// fullMetadata is about how many bytes of captures make a recording move to a
	// new file. It keeps rewrites quick, and the file within the reader's limit.
	fullMetadata = 2 << 20
)

// part is the metadata of one pair of files.
type part struct {
	base     string
	channels int
	pulses   int
	wide     bool
	rate     float64
	// cut is how a replay is to make dwells of folded rows. It is nil if they are not folded.
	cut *cut

	global      sigmf.Global
	captures    []sigmf.Capture
	annotations []annotation
	weight      int
	unsaved     bool

	// length counts the snapshots so far, and streamed those and the ones known to be lost.
	length, streamed sigmf.Count
	// last is the previous dwell without its samples, and settings what was recorded for it.
	last     *block
	settings map[string]string
	// stamped is the time in the last capture that has one, and stampedAt its place in the stream.
	stamped   time.Time
	stampedAt sigmf.Count
}

type annotation struct {
	Start   sigmf.Count `json:"core:sample_start"`
	Count   sigmf.Count `json:"core:sample_count"`
	Label   string      `json:"core:label"`
	Comment string      `json:"core:comment"`
}

func newPart(base string, b *block, previous *part) *part {
	p := &part{base: base, channels: b.N, pulses: b.Pulses, wide: b.wide, rate: b.SampleRate, cut: cutOf(b), annotations: []annotation{}}
	p.global = sigmf.Global{
		Datatype: "cf32_le", Version: sigmfVersion, Channels: new(sigmf.Count(b.N)), Recorder: recorderName,
		Extensions: []sigmf.Extension{sigmf.Beamtop},
	}
	if p.wide {
		p.global.Datatype = "cf64_le"
	}
	if p.rate >= 1 { // SigMF has no lower rate
		p.global.SampleRate = p.rate
	}
	if previous != nil {
		p.annotate(0, "continued", "continues "+filepath.Base(previous.base))
	}
	return p
}

func (p *part) takes(b *block) bool {
	return b.N == p.channels && b.Pulses == p.pulses && b.SampleRate == p.rate && (p.wide || !b.wide) && p.weight < fullMetadata &&
		reflect.DeepEqual(cutOf(b), p.cut)
}

// cut is what turns folded rows into a dwell. A replay reads a dwell before its settings, so a file has only one.
type cut struct {
	domain                         radar.Domain
	pulses, training               int
	channels, cells, trainingCells []int
	source.RangeOptions
}

func cutOf(b *block) *cut {
	if b.fold == 0 {
		return nil
	}
	s := b.settings
	return &cut{s.Domain, s.Pulses, s.Training, s.Input.Channels, s.Input.Cells, s.TrainingCells, s.Range}
}

func (p *part) continueIn(name string) { p.global.Next, p.unsaved = name, true }

// add describes the next dwell. It takes a new capture only if something changed.
func (p *part) add(b *block) {
	c := sigmf.Capture{Start: p.length, Frequency: b.Carrier, Dwell: &sigmf.Dwell{
		Snapshots: sigmf.Count(b.count), Training: sigmf.Count(b.Training), Tuning: b.Tuning,
		Cells: b.cells, Pulses: sigmf.Count(b.Pulses), Fold: sigmf.Count(b.fold),
		FullScale: b.FullScale, Clipped: b.Clipped, Gains: b.Gains, TimedAtEnd: !b.Start.IsZero(),
	}}
	if p.last == nil || b.settings != p.last.settings {
		if settings := recordedSettings(b); !maps.Equal(settings, p.settings) {
			c.Settings = settings
		}
	}
	changed := p.last == nil || c.Settings != nil || b.Carrier != p.last.Carrier || p.drifted(b.timeAt(0)) ||
		!reflect.DeepEqual(c.Dwell, p.captures[len(p.captures)-1].Dwell)
	if p.last != nil {
		p.annotateChanges(b, c.Settings)
	}
	if c.Settings != nil {
		p.settings = c.Settings
	}
	gaps := merged(b.Gaps, b.count)
	if len(gaps) == 0 && !changed {
		p.advance(b, 0)
		return
	}
	if len(gaps) == 0 || gaps[0].At > 0 {
		p.capture(c, b, nil)
		c.Settings = nil
	}
	done := 0
	for _, gap := range gaps {
		p.streamed += sigmf.Count(gap.At - done)
		c.Start, done = p.length+sigmf.Count(gap.At), gap.At
		p.capture(c, b, &gap)
		c.Settings = nil
	}
	p.advance(b, done)
}

// advance moves past a dwell, of which done snapshots are already counted in the stream.
func (p *part) advance(b *block, done int) {
	last := *b
	last.samples = nil
	p.last, p.length, p.streamed = &last, p.length+sigmf.Count(b.count), p.streamed+sigmf.Count(b.count-done)
}

// merged returns gaps with one for each place, since captures must differ in their start.
func merged(gaps []radar.Gap, count int) (distinct []radar.Gap) {
	for _, gap := range gaps {
		gap.At, gap.Missing = min(max(gap.At, 0), count-1), max(gap.Missing, 0)
		if n := len(distinct); n > 0 && distinct[n-1].At >= gap.At {
			distinct[n-1].Missing += gap.Missing
			distinct[n-1].Cause += ", " + gap.Cause
			distinct[n-1].Kind = distinct[n-1].Kind.Graver(gap.Kind)
		} else {
			distinct = append(distinct, gap)
		}
	}
	return distinct
}

// drifted reports that a replay would put a dwell too far from its time.
func (p *part) drifted(t time.Time) bool {
	off := t.Sub(p.stamped).Seconds()
	if p.global.SampleRate > 0 {
		off -= float64(p.streamed-p.stampedAt) / p.rate
	}
	return !t.IsZero() && (off > 1 || off < -1)
}

func (p *part) capture(c sigmf.Capture, b *block, gap *radar.Gap) {
	if gap != nil {
		c.Gap = &sigmf.Gap{Missing: sigmf.Count(gap.Missing), Cause: gap.Cause, Kind: gap.Kind}
		p.streamed += c.Gap.Missing
		lost := text.Count(gap.Missing, "sample")
		if gap.Missing == 0 { // so the time can no longer be counted from the last stamp
			lost, p.stamped = "an unknown number of samples", time.Time{}
		}
		fate := "lost"
		if !gap.Kind.IsLoss() {
			fate = "left out"
		}
		p.annotate(c.Start, "gap", fmt.Sprintf("%s %s before this one: %s", lost, fate, gap.Cause))
	}
	c.GlobalIndex, c.Geometry = new(p.streamed), geometry(b)
	if t := b.timeAt(int(c.Start - p.length)); !t.IsZero() {
		c.Datetime, p.stamped, p.stampedAt = t.UTC().Format(time.RFC3339Nano), t, p.streamed
	}
	if c.Geometry != nil && p.global.Elements == 0 {
		p.global.Elements, p.global.FirstElement = sigmf.Count(p.channels), new(sigmf.Count)
		p.global.Extensions = append(p.global.Extensions, sigmf.Spatial)
	}
	encoded, _ := json.Marshal(c) // save reports any error
	const annotationBytes, elementBytes, runBytes = 200, 20, 32
	p.captures, p.unsaved = append(p.captures, c), true
	p.weight += len(encoded) + annotationBytes + elementBytes*p.channels + runBytes*len(b.cells)
}

func (p *part) annotate(at sigmf.Count, label, comment string) {
	p.annotations = append(p.annotations, annotation{at, 1, label, comment})
}

func (p *part) annotateChanges(b *block, settings map[string]string) {
	switch {
	case b.Carrier != p.last.Carrier && b.Carrier > 0:
		p.annotate(p.length, "retune", "tuned to "+presets.FormatHertz(b.Carrier))
	case b.Tuning != p.last.Tuning:
		p.annotate(p.length, "retune", "the receiver's gain or sync changed, or a replay jumped")
	}
	if settings != nil {
		p.annotate(p.length, "settings", difference(p.settings, settings))
	}
}

// save replaces the metadata file, if it is out of date.
func (p *part) save() error {
	if !p.unsaved {
		return nil
	}
	captures := slices.Clone(p.captures)
	unknown := slices.Repeat([]sigmf.Element{{Unknown: true}}, int(p.global.Elements))
	for i := range captures {
		if captures[i].Geometry == nil { // the spatial extension wants one in each
			captures[i].Geometry = unknown
		}
	}
	content, err := json.MarshalIndent(struct {
		sigmf.Document
		Annotations []annotation `json:"annotations"`
	}{sigmf.Document{Global: &p.global, Captures: captures}, p.annotations}, "", " ")
	if err == nil {
		err = safefile.Write(metaPath(p.base), append(content, '\n'))
	}
	p.unsaved = err != nil
	return err
}
