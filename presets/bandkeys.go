package presets

import "beamtop/internal/setting"

// BandSettings chooses the band that the filters see. Every figure is in Hz, and there is no band while Width is 0.
type BandSettings struct {
	// Offset places the band's centre from the stream's, unless Frequency gives it outright.
	Offset, Frequency float64
	Width, Rate       float64
}

var bandKeys = []Key{
	{Name: setting.BandOffset, Flag: "offset", Unset: "0, or by band.frequency", Help: "the band's centre, from the stream's centre",
		field: number(func(s *Settings) *float64 { return &s.Band.Offset }, span{hertz, -1e12, 1e12, 1e3})},
	{Name: setting.BandFrequency, Flag: "tune", Unset: "by band.offset", Help: "the band's centre, as a frequency on the air",
		field: number(func(s *Settings) *float64 { return &s.Band.Frequency }, span{hertz, 1e-3, 1e15, 1e3})},
	{Name: setting.BandWidth, Flag: "bandwidth", Unset: "the whole stream", Help: "width of the band that the filters see",
		field: number(func(s *Settings) *float64 { return &s.Band.Width }, span{hertz, 1e-3, 1e12, 1e3})},
	{Name: setting.BandRate, Unset: "the lowest whole fraction of the stream's that is 1.25 widths", Help: "sample rate of the band",
		field: number(func(s *Settings) *float64 { return &s.Band.Rate }, span{hertz, 1e-3, 1e12, 1e3})},
}
