package study

import (
	"context"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"sync"
	"sync/atomic"

	"beamtop/internal/budget"
	"beamtop/internal/usage"
)

// experiment is one setup, tried many times.
type experiment struct {
	// label picks the random numbers, so that narrowing a study leaves the rest of it as it was.
	label      string
	quantities int
	// start returns a trial for the use of one goroutine.
	start func() trial
}

// trial adds its samples to the tally of each quantity. It must depend on rng alone.
type trial func(rng *rand.Rand, tallies []tally) error

// maxBatches bounds the batches of an experiment. They are cut and merged in
// an order that does not depend on the number of jobs, so neither does rounding.
const maxBatches = 64

var errTooManyPoints = usage.Errorf("the study has too many points to hold in memory; give fewer --sizes, --sirs or filters, or lower --training")

// simulate returns the tallies of each experiment.
func (o *Options) simulate(ctx context.Context, experiments []experiment, trials int) ([][]tally, error) {
	batches := min(trials, maxBatches)
	const tallyBytes, pointBytes = 24, 500
	quantities := 0.0
	for _, e := range experiments {
		quantities += float64(e.quantities)
	}
	if !budget.Fits(quantities * float64(tallyBytes*batches+pointBytes)) {
		return nil, errTooManyPoints
	}
	parts := make([][]tally, len(experiments)*batches)
	var done atomic.Int64
	err := inParallel(ctx, o.Jobs, len(parts), func(ctx context.Context, part int) error {
		e, batch := experiments[part/batches], part%batches
		run := e.start()
		parts[part] = make([]tally, e.quantities)
		for index := batch; index < trials && ctx.Err() == nil; index += batches {
			if err := run(o.stream(e.label, index), parts[part]); err != nil {
				return err
			}
			count := done.Add(1)
			if o.Progress != nil {
				o.Progress(float64(count) / float64(trials) / float64(len(experiments)))
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	totals := make([][]tally, len(experiments))
	for i := range totals {
		totals[i] = make([]tally, experiments[i].quantities)
		for _, part := range parts[i*batches : (i+1)*batches] {
			for q := range part {
				totals[i][q].merge(part[q])
			}
		}
	}
	return totals, nil
}

func (o *Options) stream(label string, index int) *rand.Rand {
	hash := fnv.New64a()
	_, _ = fmt.Fprintf(hash, "%d %d %s", o.seed, index, label)
	// A first draw spreads neighbouring hashes over the generator's state.
	mixer := rand.NewPCG(hash.Sum64(), o.seed)
	return rand.New(rand.NewPCG(mixer.Uint64(), mixer.Uint64()))
}

// inParallel does tasks 0 to count − 1, and stops at the first error or when ctx ends.
func inParallel(ctx context.Context, jobs, count int, do func(context.Context, int) error) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(jobs, count) {
		workers.Go(func() {
			for task := int(next.Add(1)) - 1; task < count && ctx.Err() == nil; task = int(next.Add(1)) - 1 {
				if err := do(ctx, task); err != nil {
					stop(err)
				}
			}
		})
	}
	workers.Wait()
	return context.Cause(ctx)
}
