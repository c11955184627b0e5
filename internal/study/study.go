// Package study measures filters by seeded Monte Carlo. A result depends on
// the options alone, and not on how many cores made it.
package study

import (
	"cmp"
	"context"
	"maps"
	"runtime"
	"slices"
	"strings"

	"beamtop/internal/setting"
	"beamtop/internal/usage"
	"beamtop/presets"
	"beamtop/radar"
)

// Options chooses what a study measures. What is left zero takes the study's default.
type Options struct {
	// Chosen holds the user's choices, the filters and the seed among them.
	Chosen       presets.Stack
	Trials, Jobs int
	// Progress, if set, is told the share done. It is called from many goroutines.
	Progress func(share float64)

	// Sizes lists values of N, SIRs of the SIR in dB, and Ratios of M / N.
	Sizes        []int
	SIRs, Ratios []float64
	Sweep        Sweep

	// settings is what Chosen comes to, with the study's own defaults.
	settings presets.Values
	seed     uint64
}

// Kind is one row of the table of studies.
type Kind struct {
	Name string
	// Summary is one line of help.
	Summary string
	// Trials is the default number of trials for each point.
	Trials int
	// Domain is that of the study's published scene. It is empty for a study that takes any source.
	Domain radar.Domain
	// Flags names the flags that not every study takes.
	Flags []string

	run func(context.Context, *Options, *Result) error
}

var kinds = []Kind{
	{Name: "loading", Summary: "SINR against N, with and without the target in training", Trials: 500,
		Domain: radar.Time, Flags: []string{"sizes", "sirs", "ratios"}, run: loading},
	{Name: "learning", Summary: "SINR of the LMS filters against the length of training", Trials: 100,
		Domain: radar.Space, Flags: []string{"sizes", "sirs"}, run: learning},
	{Name: "pattern", Summary: "mean patterns of the LMS filters with the target in training", Trials: 500,
		Domain: radar.Space, Flags: []string{"sizes", "sirs"}, run: pattern},
	{Name: "detection", Summary: "detection probability against SNR, beside the theory", Trials: 2000,
		Domain: radar.Time, Flags: []string{"sizes"}, run: detection},
	{Name: "compare", Summary: "every filter's loss, training needed and time, on the same scenes", Trials: 100,
		Domain: radar.Time, Flags: []string{"sizes", "sirs"}, run: compare},
	{Name: "robustness", Summary: "loss on imperfect arrays and in hard scenes, with the target in training", Trials: 40,
		Domain: radar.Space, run: robustness},
	{Name: "sweep", Summary: "any filters against any numeric setting, on a scene or a recording", Trials: 200,
		Flags: []string{"key", "from", "to", "steps", "values", "unit", "figure", "dwells"}, run: sweep},
}

// Kinds returns every study.
func Kinds() []Kind { return slices.Clone(kinds) }

// Run makes the study. If ctx ends first there is no result.
func (k Kind) Run(ctx context.Context, o Options) (*Result, error) {
	if o.Trials < 0 || o.Jobs < 0 {
		return nil, usage.Errorf("--trials and --jobs cannot be negative")
	}
	o.Trials, o.Jobs = cmp.Or(o.Trials, k.Trials), cmp.Or(o.Jobs, runtime.GOMAXPROCS(0))
	o.settings = o.Chosen.Values()
	if k.Domain != "" {
		o.settings = presets.Values{setting.Domain: string(k.Domain)}.Merge(o.settings)
	}
	seeded, err := presets.Resolve(presets.Values{setting.SceneSeed: o.settings[setting.SceneSeed]})
	if err != nil {
		return nil, usage.Wrap(err)
	}
	o.seed = seeded.Scene.Seed
	result := &Result{Study: k.Name, Trials: o.Trials, Seed: o.seed}
	if err := k.run(ctx, &o, result); err != nil {
		return nil, err
	}
	return result, nil
}

// noteSettings records the user's choices in the result. Those whose names start with one of unused are listed apart.
func (o *Options) noteSettings(r *Result, unused ...string) {
	if len(o.SIRs) > 0 {
		unused = append(unused, setting.SceneSIRDB)
	}
	if len(o.Sizes) > 0 {
		unused = append(unused, setting.ArrayElements, setting.PulsesCount)
	}
	var used, ignored []string
	for _, name := range slices.Sorted(maps.Keys(o.settings)) {
		if name != setting.SceneSeed && startsWithAny(name, unused) {
			ignored = append(ignored, name)
		} else {
			used = append(used, name+"="+strings.Join(strings.Fields(o.settings[name]), " "))
		}
	}
	if used != nil {
		r.note("Settings: %s.", strings.Join(used, "; "))
	}
	if ignored != nil {
		r.note("Not used by this study: %s.", strings.Join(ignored, ", "))
	}
}

func startsWithAny(name string, prefixes []string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
}

// choose returns the values of one of a study's dimensions, in rising order:
// those of its own flag, or else that of a setting, or else the published ones.
func choose[T cmp.Ordered](listed []T, given bool, setting T, published ...T) []T {
	switch {
	case len(listed) > 0:
		published = listed
	case given:
		published = []T{setting}
	}
	return slices.Compact(slices.Sorted(slices.Values(published)))
}
