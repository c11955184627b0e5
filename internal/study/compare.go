package study

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"beamtop/adapt"
	"beamtop/internal/setting"
	"beamtop/internal/usage"
	"beamtop/presets"
	"beamtop/radar"
)

// maxTrainingRatio is how far, in multiples of N, the comparison looks for a filter to settle.
const maxTrainingRatio = 16

// comparedFilters run unless others are named. Tests narrow them, to stay quick.
var comparedFilters = "all"

// comparison is one scene on which filters are compared.
type comparison struct {
	title string
	scenario
	// training is the M of the loss and the time. lengths holds every M that is tried, in rising order.
	training int
	lengths  []int
	filters  []adapt.Kind
	// micros holds each filter's time for a dwell.
	micros []Estimate
}

// compare runs the filters on the same clutter and interferers, clean and with the target in training.
func compare(ctx context.Context, o *Options, r *Result) error {
	comparisons, err := o.comparisons(r)
	if err != nil {
		return err
	}
	if len(comparisons) == 0 {
		return usage.Errorf("no filter takes these scenes. %s", strings.Join(r.Notes, " "))
	}
	experiments := make([]experiment, len(comparisons))
	for i, b := range comparisons {
		experiments[i] = experiment{b.title, len(b.filters) * len(b.lengths), b.trial}
	}
	totals, err := o.simulate(ctx, experiments, o.Trials)
	if err != nil {
		return err
	}
	r.Title = "The filters compared on the same scenes"
	r.note("Loss is that of the mean linear SINR to the optimum, after one dwell from a fresh start.")
	r.note("Training is tried in half octaves up to %d N snapshots; a dash means that none came within %d dB.", maxTrainingRatio, settledWithinDB)
	r.note("Times are this machine's, and include forming the covariance. Only they vary from run to run.")
	o.noteSettings(r, append([]string{setting.Domain}, receiverSettings...)...)
	for i, b := range comparisons {
		r.Panels = append(r.Panels, b.panel(totals[i]))
	}
	return nil
}

func (o *Options) comparisons(r *Result) (comparisons []*comparison, err error) {
	for _, scene := range [][2]string{{string(radar.Time), "clutter"}, {string(radar.Space), "interferers"}} {
		own := *o
		own.settings = presets.Values{setting.Filters: comparedFilters}.Merge(o.settings).Merge(presets.Values{setting.Domain: scene[0]})
		s, err := own.resolve()
		if err != nil {
			return nil, err
		}
		for _, n := range o.sizes(s, 16) {
			for _, sir := range o.sirs(s, -40) {
				b := comparison{training: cmp.Or(s.Training, 2*n)}
				b.lengths = trainingLengths(n, b.training)
				if b.scenario, err = o.newScenario(s, products(s.Filters), n, slices.Max(b.lengths), sir); err != nil {
					return nil, err
				}
				b.admit(s.Filters, func(name string, why error) { r.note("%s is left out on %s, N %d: %v.", name, scene[1], n, why) })
				for _, share := range choose(nil, s.Given(setting.SceneContamination), s.Scene.Contamination, 0, 1) {
					b := b
					b.scene.Contamination = share
					b.title = fmt.Sprintf("%s, N %d, SIR %g dB, contamination %g", scene[1], n, sir, share)
					if len(b.filters) > 0 {
						comparisons = append(comparisons, &b)
					}
				}
			}
		}
	}
	return comparisons, nil
}

// trainingLengths returns 1, 2, 3, 4, 6, 8, 12 and so on, with training among them.
func trainingLengths(n, training int) []int {
	lengths := []int{training}
	for m := 1; m <= maxTrainingRatio*n; m *= 2 {
		lengths = append(lengths, m, min(m+m/2, maxTrainingRatio*n))
	}
	slices.Sort(lengths)
	return slices.Compact(lengths)
}

// admit takes in, and times, those of the named filters that accept the scene.
// It runs before the trials, so that they do not compete with it for the processor.
func (b *comparison) admit(names []string, refused func(name string, why error)) {
	var x radar.Snapshots
	b.draw(&x, b.training, b.truths()(0), rand.New(rand.NewPCG(0, 0)))
	in := b.input()
	for _, kind := range adapt.Kinds() {
		if !slices.Contains(names, kind.Name) {
			continue
		}
		filter := kind.New()
		dwell := func() error {
			in.SetTraining(x)
			_, err := filter.Adapt(&in)
			return err
		}
		if err := dwell(); err != nil {
			refused(kind.Name, err)
			continue
		}
		b.filters, b.micros = append(b.filters, kind), append(b.micros, medianMicros(func() { _ = dwell() }))
	}
}

// medianMicros times a task. The median is not swayed by other programs. Tests replace it, to get repeatable results.
var medianMicros = func(task func()) Estimate {
	var micros [17]float64
	for i := range micros {
		start := time.Now()
		task()
		micros[i] = time.Since(start).Seconds() * 1e6
	}
	slices.Sort(micros[:])
	// The 5th and 13th of 17 hold the true median 95 % of the time.
	return Estimate{micros[8], micros[4], micros[12], len(micros)}
}

// trial tallies the share of the optimum SINR that each filter keeps at each length. One that gives no weights keeps none.
func (b *comparison) trial() trial {
	var x radar.Snapshots
	in, truths := b.input(), b.truths()
	filters := make([]adapt.Filter, len(b.filters))
	for k, kind := range b.filters {
		filters[k] = kind.New()
	}
	return func(rng *rand.Rand, tallies []tally) error {
		truth := truths(rng.Uint64())
		optimum := truth.Optimum()
		b.draw(&x, slices.Max(b.lengths), truth, rng)
		for i, m := range b.lengths {
			in.SetTraining(x.Slice(0, m))
			for k, filter := range filters {
				filter.Reset()
				kept := 0.0
				if result, err := filter.Adapt(&in); err == nil {
					kept = truth.SINR(result.Weights) / optimum
				}
				tallies[k*len(b.lengths)+i].add(kept)
			}
		}
		return nil
	}
}

func (b *comparison) panel(totals []tally) Panel {
	panel := Panel{Title: b.title, XLabel: "snapshots", YLabel: "loss, dB"}
	for k, kind := range b.filters {
		losses := make([]Estimate, len(b.lengths))
		for i := range losses {
			kept := totals[k*len(losses)+i].inDB()
			losses[i] = Estimate{-kept.Value, -kept.High, -kept.Low, kept.Samples}
		}
		first := func(loss func(Estimate) float64) float64 {
			if i := slices.IndexFunc(losses, func(e Estimate) bool { return loss(e) <= settledWithinDB }); i >= 0 {
				return float64(b.lengths[i])
			}
			return math.Inf(1)
		}
		needed := Estimate{
			Value:   first(func(e Estimate) float64 { return e.Value }),
			Low:     first(func(e Estimate) float64 { return e.Low }),
			High:    first(func(e Estimate) float64 { return e.High }),
			Samples: losses[0].Samples,
		}
		loss := losses[slices.Index(b.lengths, b.training)]
		panel.add(kind.Name, float64(b.training), loss)
		panel.Series[k].Figures = []Figure{{"snapshots to within 3 dB", needed}, {"time a dwell, µs", b.micros[k]}}
	}
	return panel
}
