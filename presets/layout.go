package presets

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"beamtop/internal/setting"
	"beamtop/internal/text"
	"beamtop/internal/usage"
	"beamtop/radar"
)

// SceneCarrier is the carrier, in Hz, of a scene that needs one and is given none.
const SceneCarrier = 433.92e6

// A scene has this many elements or pulses, or in space-time so many of each.
const sceneSize, spaceTimeSize = 16, 8

// Layout is how a source's snapshots map onto a manifold.
type Layout struct {
	Manifold *radar.Manifold
	// Channels holds the source's index of each value that the filters see.
	Channels []int
	// Corrections holds what calibration multiplies each of Channels by, or is nil.
	Corrections []complex128
	// Mirrored says which of Channels have their I and Q mirrored, or is nil if none has.
	Mirrored []bool
	// Delays holds how many samples late each of Channels is, or is nil if they are aligned.
	Delays []float64
	// Carrier is in Hz, or 0 if it is not known.
	Carrier float64
	// Assumed says what had to be guessed, since nothing gave it.
	Assumed []string
}

// resolveArray lets a radius or positions imply the kind.
func (s *Settings) resolveArray() error {
	a := &s.Array
	switch {
	case s.Given(setting.ArrayKind):
	case s.Given(setting.ArrayPositions):
		a.Kind = "custom"
	case s.Given(setting.ArrayRadius):
		a.Kind = "uca"
	}
	switch {
	case a.Kind != "custom":
	case a.Positions == nil:
		return errors.New("array.kind is custom, so give array.positions")
	case a.Elements != 0 && a.Elements != len(a.Positions):
		return fmt.Errorf("array.elements is %d, but array.positions lists %d; make them agree", a.Elements, len(a.Positions))
	default:
		a.Elements = len(a.Positions)
	}
	return nil
}

// SceneLayout returns the whole array or pulse train that the generator draws for.
func (s *Settings) SceneLayout() (Layout, error) {
	whole := *s
	whole.Input = InputSettings{}
	if _, err := s.sweeps(); err != nil {
		return Layout{}, err
	}
	if f := s.Scene.FMCW; f != nil {
		whole.Array.Elements, whole.Pulses = len(f.Array), f.Sweeps
	}
	n, pulses := cmp.Or(whole.Array.Elements, sceneSize), 0
	switch s.Domain {
	case radar.Space:
	case radar.Time:
		n = cmp.Or(s.Pulses, sceneSize)
	case radar.SpaceTime:
		pulses = cmp.Or(whole.Pulses, spaceTimeSize)
		n = cmp.Or(whole.Array.Elements, spaceTimeSize) * pulses
	}
	if err := radar.CheckSize(n, 1); err != nil {
		return Layout{}, usage.Errorf("%w; lower array.elements or pulses.count", err)
	}
	layout, err := whole.LayoutOf(n, pulses, 0)
	if errors.Is(err, errNoCarrier) {
		layout, err = whole.LayoutOf(n, pulses, SceneCarrier)
		layout.Assumed = []string{"carrier " + FormatHertz(SceneCarrier)}
		return layout, err
	}
	layout.Assumed = nil // a scene is what its settings say
	return layout, err
}

var errNoCarrier = usage.Errorf("the array is given in metres and the source has no carrier frequency; give --carrier, such as 435MHz")

// LayoutOf is Layout for snapshots that, in space-time, span some pulses.
func (s *Settings) LayoutOf(n, pulses int, carrier float64) (Layout, error) {
	if s.Domain != radar.SpaceTime {
		return s.Layout(n, carrier)
	}
	if pulses < 2 {
		return Layout{}, usage.Errorf("space-time needs a cube, and two pulses or more in a dwell; check input.axes and pulses.count")
	}
	l, err := s.Layout(n/pulses, carrier)
	if err != nil {
		return l, err
	}
	channels := l.Channels
	for pulse := 1; pulse < pulses; pulse++ {
		for _, channel := range channels {
			l.Channels = append(l.Channels, pulse*n/pulses+channel)
		}
	}
	if l.Corrections != nil {
		l.Corrections = slices.Repeat(l.Corrections, pulses)
	}
	if l.Mirrored != nil {
		l.Mirrored = slices.Repeat(l.Mirrored, pulses)
	}
	l.Manifold, err = s.train(&l, l.Manifold.Array(), pulses)
	return l, err
}

// Layout maps snapshots of n values, received on a carrier in Hz or 0.
func (s *Settings) Layout(n int, carrier float64) (Layout, error) {
	if s.Domain == "" {
		return Layout{}, errors.New("the settings are empty; make them with presets.Resolve")
	}
	l := Layout{Channels: count(max(n, 0)), Carrier: cmp.Or(s.Array.Carrier, carrier)}
	if s.Domain != radar.Space && !s.KnowsPRF() {
		l.Assumed = append(l.Assumed, "PRF "+FormatHertz(s.PRF))
	}
	if s.Domain == radar.Time {
		if n < 2 {
			return l, usage.Errorf("the time domain needs two pulses or more; raise pulses.count")
		}
		var err error
		if l.Manifold, err = s.train(&l, nil, n); err == nil {
			err = s.repair(&l, n)
		}
		return l, err
	}
	elements, total, err := s.wire(&l, n)
	if err != nil {
		return l, err
	}
	whole, err := s.geometry(&l, total)
	if err != nil {
		return l, err
	}
	array := make(radar.Array, len(elements))
	for i, element := range elements {
		array[i] = whole[element]
	}
	l.Manifold = radar.Spatial(array)
	if err = s.calibrate(&l); err == nil {
		err = s.repair(&l, n)
	}
	return l, err
}

func count(n int) []int {
	indices := make([]int, n)
	for i := range indices {
		indices[i] = i
	}
	return indices
}

// wire sets l.Channels. It returns the element that each is wired to, and the size of the whole array.
func (s *Settings) wire(l *Layout, n int) (elements []int, total int, err error) {
	for _, channel := range slices.Concat(s.Input.Channels, s.Input.Drop) {
		if channel >= n {
			return nil, 0, usage.Errorf("input.channels or input.drop names channel %d, but the source has 0 to %d", channel, n-1)
		}
	}
	if s.Input.Channels != nil {
		l.Channels = slices.Clone(s.Input.Channels)
	}
	total = cmp.Or(s.Array.Elements, n)
	switch total {
	case len(l.Channels):
		elements = count(total)
	case n: // part of the source's array, whose elements keep their places
		elements = slices.Sorted(slices.Values(l.Channels))
	default:
		return nil, 0, usage.Errorf("the array has %d elements, but the source gives %s; change array.elements or input.channels",
			total, text.Count(len(l.Channels), "channel"))
	}
	for _, channel := range s.Input.Drop {
		if i := slices.Index(l.Channels, channel); i >= 0 {
			l.Channels, elements = slices.Delete(l.Channels, i, i+1), slices.Delete(elements, i, i+1)
		}
	}
	if len(elements) < 2 {
		return nil, 0, usage.Errorf("a filter needs two channels, and has %d; check the source, input.channels and input.drop", len(elements))
	}
	return elements, total, nil
}

// Wavelength returns the length in metres of the array's waves at a frequency in Hz.
func (s *Settings) Wavelength(frequency float64) float64 {
	if s.Array.WaveSpeed == 0 {
		return radar.Wavelength(frequency)
	}
	return s.Array.WaveSpeed / frequency
}

// geometry returns the n elements of the whole array.
func (s *Settings) geometry(l *Layout, n int) (array radar.Array, err error) {
	inWavelengths := func(length Length) float64 {
		if !length.Metric {
			return length.Size
		}
		if l.Carrier == 0 {
			err = errNoCarrier
		}
		return length.Size / s.Wavelength(l.Carrier)
	}
	switch a := s.Array; {
	case a.Kind == "custom":
		for _, p := range a.Positions {
			array = append(array, radar.Point{X: inWavelengths(p[0]), Y: inWavelengths(p[1]), Z: inWavelengths(p[2])})
		}
		return array, err
	case a.Kind == "uca" && s.Given(setting.ArrayRadius):
		array = radar.Circle(n, inWavelengths(a.Radius))
		return array, err
	case a.Kind == "uca":
		array = radar.Circle(n, inWavelengths(a.Spacing)/(2*math.Sin(math.Pi/float64(n))))
	default:
		array = radar.Line(n, inWavelengths(a.Spacing))
	}
	if !s.Given(setting.ArraySpacing) {
		l.Assumed = append(l.Assumed, fmt.Sprintf("a %s with 0.5 lambda spacing", map[string]string{"ula": "line array", "uca": "circle"}[s.Array.Kind]))
	}
	return array, err
}

// FormatHertz writes a frequency with the prefix that suits it.
func FormatHertz(hz float64) string { return text.Hertz(hz) }
