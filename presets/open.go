package presets

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"beamtop/internal/list"
	"beamtop/internal/setting"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/catalog"
	"beamtop/source/stage"
)

// Stream is a source with settings applied to it: the dwells that the filters see. Use it from one goroutine.
type Stream struct {
	// Admit, if set, may refuse a dwell before its channels are chosen and repaired.
	Admit func(s *Settings, received *radar.Dwell) error

	opened *catalog.Opened
	chain  *stage.Chain
	setup  *Setup

	// layout and config follow from fitted.
	fitted receivedShape
	layout Layout
	config *stage.Config
	// last is the last dwell, and lastConfig what it was made with.
	last       Dwell
	lastConfig *stage.Config
}

// Dwell is a dwell after every stage, with what is needed to adapt on it. It is valid until the next one.
type Dwell struct {
	*radar.Dwell
	// Layout has the manifold of the dwell's snapshots.
	Layout Layout
	// Settings are those that made the dwell. A recording may change them as it goes.
	Settings *Settings
	Report   stage.Report
}

// receivedShape is everything that a layout depends on.
type receivedShape struct {
	settings  *Settings
	n, pulses int
	carrier   float64
	hasCells  bool
	isReal    bool
}

// Open opens a source by name, as catalog.Open does, and applies settings to it as the command line does:
// a recording's stored settings lie beneath them, and so does the default preset for a scene that has no other.
func Open(name string, chosen Stack) (*Stream, error) {
	isPreset := func(l level) bool { return l.origin.Layer == PresetLayer }
	if name == "" && !slices.ContainsFunc(chosen.levels, isPreset) {
		base, err := Stack{}.WithPreset("default")
		if err != nil {
			return nil, err
		}
		chosen.levels = slices.Concat(base.levels, chosen.levels)
	}
	opened, err := catalog.Open(name)
	if err != nil {
		return nil, err
	}
	s, err := NewStream(opened, chosen)
	if err != nil {
		_ = opened.Close()
	}
	return s, err
}

// NewStream applies settings to a source that is already open.
func NewStream(opened *catalog.Opened, chosen Stack) (*Stream, error) {
	s := &Stream{opened: opened}
	s.chain = stage.New(opened.Source, s.configure)
	var err error
	if s.setup, err = newSetup(chosen, s.metadata(), opened.Class == catalog.Synthetic); err != nil {
		return nil, err
	}
	settings := s.setup.Settings
	if err := settings.checkBandFlags(); err != nil {
		return nil, err
	}
	s.chain.Expect(&stage.Config{SampleRate: settings.Input.SampleRate, Band: s.setup.band(false)}, s.setup.options.ChannelCount)
	return s, nil
}

// KeepTail makes the dwells cover every snapshot of a file or pipe; it is off at first. The end then gives one more dwell,
// marked by Report.Tail, with the source's remainder and what the stages held back. It may be very short, and is not for adapting on.
func (s *Stream) KeepTail(on bool) { s.chain.KeepTail(on) }

func (s *Stream) metadata() map[string]string {
	if describer, ok := s.opened.Source.(source.Describer); ok {
		return describer.Metadata()
	}
	return nil
}

// Next returns the next dwell. The error is io.EOF at the end, or ctx's error if ctx ends first, in which case nothing is lost.
func (s *Stream) Next(ctx context.Context) (*Dwell, error) {
	domain := s.setup.Settings.Domain
	d, err := s.chain.Next(ctx, s.setup.options)
	if err == nil && s.setup.Settings.Domain != domain { // a recording has changed it
		changed := s.chain.Report().Changed
		again, err := s.Again(ctx)
		if err == nil {
			again.Report.Changed = changed
		}
		return again, err
	}
	return s.describe(d, err)
}

// Again returns the last dwell once more, as the present setup makes it.
func (s *Stream) Again(ctx context.Context) (*Dwell, error) {
	return s.describe(s.chain.Again(ctx, s.setup.options))
}

// configure follows the source's own settings, and tells the stages what to do with a dwell.
func (s *Stream) configure(received *radar.Dwell) (*stage.Config, error) {
	if metadata := s.metadata(); !maps.Equal(metadata, s.setup.metadata) {
		followed, err := newSetup(s.setup.Chosen, metadata, s.setup.synthetic)
		if err != nil {
			return nil, err
		}
		s.setup = followed
	}
	settings := s.setup.Settings
	isReal, err := settings.takesAsReal(received, s.fitted.isReal)
	if err != nil {
		return nil, err
	}
	carrier := cmp.Or(settings.Array.Carrier, s.setup.Scene.Carrier, received.Carrier)
	shape := receivedShape{settings, received.N, received.Pulses, carrier, received.Cells != nil, isReal}
	if carrier == 0 && isReal && settings.Band.Width > 0 {
		// The band stage refuses a centre that is not above zero, and says what would do.
		shape.carrier = max(cmp.Or(settings.Band.Frequency, settings.Band.Offset), math.SmallestNonzeroFloat32)
	}
	if s.Admit != nil && !s.chain.Report().Tail {
		labelled := *received
		labelled.Carrier, labelled.SampleRate = shape.carrier, cmp.Or(settings.Input.SampleRate, received.SampleRate)
		if err := s.Admit(settings, &labelled); err != nil {
			return nil, err
		}
	}
	if shape == s.fitted {
		return s.config, nil
	}
	l, err := settings.LayoutOf(shape.n, shape.pulses, shape.carrier)
	if err == nil && shape.hasCells {
		err = settings.NeedStream(&l)
	}
	if err != nil {
		return nil, err
	}
	s.fitted, s.layout = shape, l
	s.config = &stage.Config{
		SampleRate: settings.Input.SampleRate, Carrier: carrier, Band: s.setup.band(isReal),
		Channels: l.Channels, Mirrored: l.Mirrored, Delays: l.Delays, Corrections: l.Corrections, RemoveDC: settings.Input.RemoveDC,
	}
	return s.config, nil
}

// describe gives the stages' output its layout, which keeps its manifold for as long as that holds.
func (s *Stream) describe(d *radar.Dwell, err error) (*Dwell, error) {
	if err != nil {
		return nil, err
	}
	out := Dwell{d, s.last.Layout, s.setup.Settings, s.chain.Report()}
	if s.config != s.lastConfig || d.Carrier != out.Layout.Carrier || !slices.Equal(out.Report.Pulses, s.last.Report.Pulses) {
		if out.Layout, err = s.layoutAfter(&out); err != nil {
			return nil, err
		}
	}
	s.last, s.lastConfig = out, s.config
	return &out, nil
}

// layoutAfter returns the layout at the carrier that the stages have left, and without the pulses that they have left out.
func (s *Stream) layoutAfter(d *Dwell) (Layout, error) {
	l := s.layout
	if d.Carrier != l.Carrier {
		tuned := *d.Settings
		tuned.Array.Carrier = d.Carrier
		at, err := tuned.LayoutOf(s.fitted.n, s.fitted.pulses, d.Carrier)
		if err != nil {
			return l, err
		}
		l.Manifold, l.Carrier = at.Manifold, d.Carrier
	}
	if kept := d.Report.Values; kept != nil {
		l.Manifold = l.Manifold.WithPulses(d.Report.Pulses)
		l.Channels, l.Corrections, l.Mirrored = list.Pick(l.Channels, kept), list.Pick(l.Corrections, kept), list.Pick(l.Mirrored, kept)
	}
	return l, nil
}

// SeekDwell makes the dwell of a file with an index the next one.
func (s *Stream) SeekDwell(index int) error { return s.chain.SeekDwell(index, s.setup.options) }

// Setup returns the settings in force.
func (s *Stream) Setup() *Setup { return s.setup }

// Use takes a setup, made from one of the stream's own, from the next dwell on.
// If it cuts a file into other dwells, their indices are right only after a SeekDwell.
func (s *Stream) Use(setup *Setup) { s.setup = setup }

// Status describes the source.
func (s *Stream) Status() source.Status { return s.chain.Status() }

// Close closes the source.
func (s *Stream) Close() error { return s.chain.Close() }

// Setup is settings that have been checked for a stream, and what follows from them before a dwell is seen. It is immutable.
type Setup struct {
	// Chosen is the user's part of Settings.
	Chosen   Stack
	Settings *Settings
	// Scene is what the generator draws for. It is zero for other sources.
	Scene Layout

	metadata  map[string]string
	options   *source.Options
	synthetic bool
}

// With returns the setup of other choices for the same source.
func (s *Setup) With(chosen Stack) (*Setup, error) { return newSetup(chosen, s.metadata, s.synthetic) }

func newSetup(chosen Stack, metadata map[string]string, synthetic bool) (*Setup, error) {
	stack, err := chosen.Over(metadata)
	if err != nil {
		return nil, err
	}
	settings, err := stack.Resolve()
	if err != nil {
		return nil, err
	}
	s := &Setup{Chosen: chosen, Settings: settings, metadata: metadata, options: settings.SourceOptions(), synthetic: synthetic}
	if metadata[setting.InputFold] == "" && echoesRecordedSplit(settings) {
		s.options.Training, s.options.TrainingCells = 0, nil
	}
	if !synthetic {
		return s, nil
	}
	if s.Scene, err = settings.SceneLayout(); err != nil {
		return nil, err
	}
	s.options.Manifold, s.options.Scene.Carrier = s.Scene.Manifold, s.Scene.Carrier
	return s, nil
}

// echoesRecordedSplit reports that the split is only that of a recording's last dwell of range cells.
// It is not to be asked for, since the next dwell may have had another.
func echoesRecordedSplit(s *Settings) bool {
	return s.Input.Cells == nil && max(s.Origin(setting.DwellTraining).Layer, s.Origin(setting.DwellTrainingCells).Layer) == SourceLayer
}
