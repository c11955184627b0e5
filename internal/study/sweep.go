package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"beamtop/internal/engine"
	"beamtop/internal/setting"
	"beamtop/internal/usage"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source/catalog"
)

// Sweep says which setting to vary, on what, and what to measure.
type Sweep struct {
	// Source names a recording, and is empty for a scene.
	Source string
	Key    string
	Values []float64
	// Unit follows each value, for a setting that needs one.
	Unit string
	// Figure is one of SweepFigures.
	Figure string
	// Dwells is the length of a trial on a scene (1 if 0), or the most to read of a recording (all if 0).
	Dwells int
}

// merit is a figure of merit: what to average, and how to show the mean.
type merit struct {
	name, label, title string
	sample             func(*engine.Figures) float64
	show               func(tally) Estimate
}

var merits = []merit{
	{"sinr", "SINR, dB", "Mean SINR", func(g *engine.Figures) float64 { return radar.FromDB(g.SINRDB) }, tally.inDB},
	{"loss", "loss, dB", "Loss of the mean SINR to the optimum", func(g *engine.Figures) float64 { return radar.FromDB(-g.LossDB) },
		func(t tally) Estimate { e := t.inDB(); return Estimate{-e.Value, -e.High, -e.Low, e.Samples} }},
	{"suppression", "suppression, dB", "Mean of the suppression in dB",
		func(g *engine.Figures) float64 { return g.SuppressionDB }, tally.estimate},
}

// SweepFigures names what a sweep can measure. The first is the default.
func SweepFigures() []string {
	names := make([]string, len(merits))
	for i, m := range merits {
		names[i] = m.name
	}
	return names
}

// sweeper is a sweep whose options have been checked.
type sweeper struct {
	Sweep
	merit   merit
	filters []string
	// settings goes with Values.
	settings []presets.Stack
	// capped reports that some SINR was beyond what the held-out snapshots can show.
	capped atomic.Bool
	// assumed holds what the engine had to assume about a recording at the first value.
	assumed []string
}

// sweep runs the engine at each value of a setting. Every value sees the same random numbers.
func sweep(ctx context.Context, o *Options, r *Result) error {
	s, err := newSweeper(o)
	if err != nil {
		return err
	}
	experiments := make([]experiment, len(s.Values))
	for i := range experiments {
		err := s.withEngine(i, s.settings[i], func(e *engine.Engine) error {
			estimate, err := e.Estimate(ctx)
			if err != nil {
				return err
			}
			return o.allow(estimate)
		})
		if err != nil {
			return err
		}
		experiments[i] = experiment{"sweep", len(s.filters), func() trial {
			return func(rng *rand.Rand, tallies []tally) error { return s.trial(ctx, i, rng, tallies) }
		}}
	}
	trials, panel := o.Trials, Panel{Title: "scene", XLabel: s.Key, YLabel: s.merit.label}
	if s.Source != "" {
		trials, r.Trials, panel.Title = 1, 0, s.Source
		r.note("Each dwell is one sample, and the intervals treat the dwells as independent.")
	}
	totals, err := o.simulate(ctx, experiments, trials)
	if err != nil {
		return err
	}

	r.Title = s.merit.title + " against " + s.Key
	if s.Unit != "" {
		panel.XLabel += ", " + s.Unit
	}
	maxCount := 0
	for _, t := range slices.Concat(totals...) {
		maxCount = max(maxCount, t.count)
	}
	if maxCount == 0 {
		return fmt.Errorf("no dwell gave a figure for %s; hold out more snapshots, or see why with beamtop run", s.merit.name)
	}
	for i, x := range s.Values {
		for k, name := range s.filters {
			panel.add(name, x, s.merit.show(totals[i][k]))
			if totals[i][k].count < max(maxCount, trials) {
				r.note("Some points rest on fewer samples than others; CSV and JSON give the counts.")
			}
		}
	}
	s.annotate(r)
	delete(o.settings, s.Key)
	o.noteSettings(r)
	r.Panels = []Panel{panel}
	return nil
}

func (s *sweeper) annotate(r *Result) {
	if len(s.assumed) > 0 {
		r.note("Assuming %s.", strings.Join(s.assumed, " and "))
	}
	if s.Source == "" || s.merit.name != "sinr" {
		return
	}
	r.note("The SINR is an estimate from held-out snapshots: of the signal in the beam, or else of a target of look.reference_snr_db.")
	if s.capped.Load() {
		r.note("Some SINRs were beyond what the held-out snapshots can show, and count as that limit.")
	}
}

func newSweeper(o *Options) (*sweeper, error) {
	s := &sweeper{Sweep: o.Sweep}
	if s.Key == "" || len(s.Values) == 0 {
		return nil, usage.Errorf("say what to vary, as in --key scene.sir_db --from -60 --to 0, or --key scene.sir_db --values -60,-20")
	}
	key, err := presets.Lookup(s.Key)
	if err != nil {
		return nil, usage.Errorf("--key: %w", err)
	}
	figure := slices.Index(SweepFigures(), strings.ToLower(cmp.Or(s.Figure, merits[0].name)))
	s.Key = key.Name
	switch {
	case figure < 0:
		return nil, usage.Errorf("--figure %q is not known; choose from %s", s.Figure, strings.Join(SweepFigures(), ", "))
	case s.Dwells < 0:
		return nil, usage.Errorf("--dwells cannot be negative")
	case s.Key == setting.SceneSeed:
		return nil, usage.Errorf("every trial has its own seed already; sweep another setting")
	case s.Source != "" && strings.HasPrefix(s.Key, "scene."):
		return nil, usage.Errorf("%s changes nothing in a recording; leave out the source, or sweep another setting", s.Key)
	case s.Source != "" && merits[figure].name == "loss":
		return nil, usage.Errorf("a recording has no known optimum; use --figure sinr or suppression")
	}
	s.merit, s.Values = merits[figure], choose(s.Values, false, 0)
	named, err := presets.Resolve(presets.Values{setting.Filters: o.settings[setting.Filters]})
	if err != nil {
		return nil, usage.Wrap(err)
	}
	s.filters = named.Filters
	for _, x := range s.Values {
		// The swept value is one of the flags, so it displaces a preset's keys and none of theirs.
		stack, err := o.Chosen.With(presets.FlagLayer, s.Key, s.spell(x))
		if err != nil {
			return nil, err
		}
		if stack.Values()[s.Key] == "" {
			return nil, usage.Errorf("%s has no effect beside the other flags; leave out the one that gives the same thing", s.Key)
		}
		// A recording's own metadata must not choose other filters.
		s.settings = append(s.settings, stack.Push(presets.Origin{}, presets.Values{setting.Filters: strings.Join(s.filters, ", ")}))
	}
	return s, nil
}

func (s *sweeper) spell(x float64) string {
	return strings.TrimSpace(strconv.FormatFloat(x, 'f', -1, 64) + " " + s.Unit)
}

// trial measures the value at index. A recording gives a sample a dwell, and a scene one in all.
func (s *sweeper) trial(ctx context.Context, index int, rng *rand.Rand, tallies []tally) error {
	if s.Source != "" {
		return s.play(ctx, index, s.settings[index], s.Dwells, tallies)
	}
	dwells := make([]tally, len(tallies))
	seeded := s.settings[index].Push(presets.Origin{}, presets.Values{setting.SceneSeed: fmt.Sprint(rng.Uint64())})
	err := s.play(ctx, index, seeded, max(s.Dwells, 1), dwells)
	for k, t := range dwells {
		if t.count > 0 {
			tallies[k].add(t.mean)
		}
	}
	return err
}

// withEngine opens the source for use, which returns io.EOF if it has no whole dwell. Errors name the value at index.
func (s *sweeper) withEngine(index int, settings presets.Stack, use func(*engine.Engine) error) error {
	opened, err := catalog.Open(s.Source)
	if err != nil {
		return err
	}
	defer opened.Close()
	if opened.Class == catalog.Live {
		return usage.Errorf("a sweep reads its source once for each value; save %s with beamtop record first", opened.Name)
	}
	e, err := engine.New(opened, settings)
	if err == nil {
		err = use(e)
	}
	if errors.Is(err, io.EOF) {
		err = errors.New("the recording ended before one whole dwell; lower dwell.snapshots")
	}
	if err != nil {
		return fmt.Errorf("at %s=%s: %w", s.Key, s.spell(s.Values[index]), err)
	}
	return nil
}

// play tallies up to maxCount dwells, or all if that is 0.
func (s *sweeper) play(ctx context.Context, index int, settings presets.Stack, maxCount int, tallies []tally) error {
	return s.withEngine(index, settings, func(e *engine.Engine) error {
		for count := 0; (maxCount == 0 || count < maxCount) && ctx.Err() == nil; count++ {
			frame, err := e.Next(ctx)
			switch {
			case errors.Is(err, io.EOF) && count > 0:
				return nil
			case err != nil:
				return err
			}
			s.add(frame, tallies)
			if index == 0 && s.Source != "" {
				s.assumed = frame.Layout.Assumed
			}
		}
		return nil
	})
}

func (s *sweeper) add(frame *engine.Frame, tallies []tally) {
	for k, name := range s.filters {
		g := frame.Filter(name)
		tallies[k].add(s.merit.sample(g))
		if g.AtLeast {
			s.capped.Store(true)
		}
	}
}
