package presets

import (
	"beamtop/adapt"
	"beamtop/internal/setting"
	"beamtop/radar"
)

// filterKeys are the settings of the classical filters.
var filterKeys = []Key{
	{Name: setting.ConventionalTaper, Default: "none", Help: "window of the conventional filter",
		field: choice(func(s *Settings) *adapt.Taper { return &s.Params.Taper },
			adapt.NoTaper, adapt.Hann, adapt.Hamming, adapt.Blackman, adapt.Chebyshev, adapt.Taylor)},
	{Name: setting.ConventionalSidelobeDB, Default: "40", Help: "how far down chebyshev and taylor put the sidelobes",
		field: number(func(s *Settings) *float64 { return &s.Params.SidelobeDB }, span{decibels, 15, 150, 5})},
	{Name: setting.EigencancelerRank, Unset: "those above the noise", Help: "how many eigenvectors to null",
		field: integer(func(s *Settings) *int { return &s.Params.Rank }, 1, radar.MaxWeights-1)},
	{Name: setting.RLSForgetting, Default: "0.999", Help: "share of its covariance that rls keeps at each snapshot",
		field: number(func(s *Settings) *float64 { return &s.Params.Forgetting }, span{share, 0.5, 1, 0.001})},
	{Name: setting.GradientSteps, Unset: "until the noise is reached", Help: "steps of conjugate-gradient",
		field: integer(func(s *Settings) *int { return &s.Params.GradientSteps }, 1, radar.MaxWeights)},
	{Name: setting.SearchTrials, Default: "500", Help: "output powers that a random search measures in a dwell",
		field: integer(func(s *Settings) *int { return &s.Params.SearchTrials }, 2, 1e6)},
	{Name: setting.SearchSeed, Default: "1", Help: "seed of the random searches",
		field: integer(func(s *Settings) *int { return &s.Params.SearchSeed }, 0, 1e9)},
	{Name: setting.BurgOrder, Unset: "N / 2", Help: "order of burg's model, less than N",
		field: integer(func(s *Settings) *int { return &s.Params.Order }, 1, radar.MaxWeights-1)},
	{Name: setting.CaponUncertainty, Default: "0.1", Help: "squared steering error that robust-capon allows, as a share of N",
		field: number(func(s *Settings) *float64 { return &s.Params.Uncertainty }, span{share, 1e-4, 0.99, 0.05})},
}
