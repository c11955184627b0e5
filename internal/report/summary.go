package report

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"beamtop/internal/engine"
	"beamtop/internal/text"
	"beamtop/radar"
)

// summary gathers a run in memory that does not grow with its length.
type summary struct {
	dwells  int
	optimum mean
	// clutter reports that a dwell had pulses or range cells.
	clutter  bool
	filters  []filterSummary
	findings []findingSummary
}

type filterSummary struct {
	// failure is the last reason for giving no weights, in failures dwells.
	failure  string
	failures int
	// doubt is the last reason for an uncertain SINR, in doubts dwells.
	doubt  string
	doubts int

	name                                 string
	sinr, compute                        mean
	atLeast                              bool
	suppression, loading                 median
	attenuation, improvement, visibility median
}

type findingSummary struct {
	code, message string
	dwells        int
}

type mean struct{ sum, count float64 }

func (m *mean) add(x float64) {
	if figure(x).known() {
		m.sum, m.count = m.sum+x, m.count+1
	}
}

func (m *mean) value() float64 { return m.sum / m.count }

// median counts values in dB, in bins of a hundredth.
type median map[int]int

func (m median) add(db float64) {
	if figure(db).known() {
		m[int(math.Round(db*100))]++
	}
}

func (m median) value() float64 {
	total := 0
	for _, count := range m {
		total += count
	}
	seen, lower := 0, math.NaN()
	for _, bin := range slices.Sorted(maps.Keys(m)) {
		seen += m[bin]
		if 2*seen >= total && math.IsNaN(lower) {
			lower = float64(bin)
		}
		if 2*seen > total {
			return (lower + float64(bin)) / 200
		}
	}
	return math.NaN()
}

func (s *summary) add(f *engine.Frame) {
	s.dwells++
	s.clutter = s.clutter || f.Range != nil || f.Layout.Manifold.Domain() != radar.Space
	s.optimum.add(radar.FromDB(f.OptimumDB))
	for i := range f.Filters {
		g := &f.Filters[i]
		k := slices.IndexFunc(s.filters, func(known filterSummary) bool { return known.name == g.Name })
		if k < 0 {
			k, s.filters = len(s.filters), append(s.filters, filterSummary{
				name: g.Name, suppression: median{}, loading: median{}, attenuation: median{}, improvement: median{}, visibility: median{},
			})
		}
		total := &s.filters[k]
		if g.Failure != "" {
			total.failure, total.failures = g.Failure, total.failures+1
		}
		if g.Uncertain != "" {
			total.doubt, total.doubts = g.Uncertain, total.doubts+1
		}
		total.sinr.add(radar.FromDB(g.SINRDB))
		total.atLeast = total.atLeast || g.AtLeast
		total.compute.add(milliseconds(g))
		total.suppression.add(g.SuppressionDB)
		total.attenuation.add(g.ClutterAttenuationDB)
		total.improvement.add(g.ImprovementDB)
		total.visibility.add(g.VisibilityDB)
		total.loading.add(f.LoadingDB(g))
	}
	for i, code := range codes(f.Health) {
		k := slices.IndexFunc(s.findings, func(known findingSummary) bool { return known.code == code })
		if k < 0 {
			k, s.findings = len(s.findings), append(s.findings, findingSummary{code: code})
		}
		s.findings[k].dwells++
		s.findings[k].message = f.Health[i].Message
	}
}

func (s *summary) writeClutter(b *strings.Builder) {
	const row = "%-18s %19s %12s %23s\n"
	fmt.Fprintf(b, "\n"+row, "median of", "clutter attenuation", "improvement", "sub-clutter visibility")
	for _, g := range s.filters {
		fmt.Fprintf(b, row, g.name, text.Fixed(g.attenuation.value(), 2), text.Fixed(g.improvement.value(), 2), text.Fixed(g.visibility.value(), 2))
	}
}

func (s *summary) String() string {
	var b strings.Builder
	const row = "%-18s %10s %8s %12s %14s %9s\n"
	fmt.Fprintf(&b, "\nSummary of %s, in dB\n", text.Count(s.dwells, "dwell"))
	fmt.Fprintf(&b, row, "filter", "mean SINR", "loss", "median supp", "median α/noise", "mean ms")
	optimum := radar.DB(s.optimum.value())
	for _, g := range s.filters {
		sinr := radar.DB(g.sinr.value())
		fmt.Fprintf(&b, row, g.name, mark(g.atLeast, g.doubts > 0)+text.Fixed(sinr, 2), text.Fixed(optimum-sinr, 2),
			text.Fixed(g.suppression.value(), 2), text.Fixed(g.loading.value(), 2), text.Fixed(g.compute.value(), 3))
	}
	if figure(optimum).known() {
		fmt.Fprintf(&b, "%-18s %10s\n", "optimum", text.Fixed(optimum, 2))
	}
	if s.clutter {
		s.writeClutter(&b)
	}
	for _, g := range s.filters {
		if g.failures > 0 {
			fmt.Fprintf(&b, "%s gave no weights in %s: %s\n", g.name, text.Count(g.failures, "dwell"), g.failure)
		}
		if g.doubts > 0 {
			fmt.Fprintf(&b, "%s's SINR is uncertain in %s: %s\n", g.name, text.Count(g.doubts, "dwell"), g.doubt)
		}
	}
	for _, finding := range s.findings {
		fmt.Fprintf(&b, "%s in %s: %s\n", finding.code, text.Count(finding.dwells, "dwell"), finding.message)
	}
	return b.String()
}
