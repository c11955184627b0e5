package stage

import (
	"context"
	"errors"
	"io"

	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/defaults"
)

// Chain is a source wrapped in every stage. It implements source.Source and source.Seeker.
type Chain struct {
	input source.Source
	// raw and last are the stages at which dwells are taken.
	raw        *rawTap
	last       source.Source
	decimators []decimator
	flow       flow

	// next is the index of the dwell to come.
	next int
	// request is what the source is asked for, given the options asked and a decimation of factor.
	asked, request *source.Options
	factor         int
}

// redrawer is a source that can make any dwell on demand, as the generator can.
type redrawer interface {
	Dwell(index int, options *source.Options) (*radar.Dwell, error)
}

// New wraps a source, which the chain then owns. configure is given each dwell once it has been cut, and
// returns the Config for it, or refuses it. If configure or its result is nil, that is the zero Config.
func New(input source.Source, configure func(received *radar.Dwell) (*Config, error)) *Chain {
	return newChain(table, input, configure)
}

func newChain(rows []row, input source.Source, configure func(*radar.Dwell) (*Config, error)) *Chain {
	c := &Chain{input: input, last: input, flow: flow{configure: configure}}
	for _, r := range rows {
		c.last = r.wrap(c.last, &c.flow)
		switch s := c.last.(type) {
		case *rawTap:
			c.raw = s
		case *stepSource:
			if d, ok := s.step.(decimator); ok {
				c.decimators = append(c.decimators, d)
			}
		}
	}
	return c
}

// Next implements source.Source. The samples may be those of the report's dwells, so a change to them shows there.
func (c *Chain) Next(ctx context.Context, options *source.Options) (*radar.Dwell, error) {
	return c.pull(ctx, options, c.next, false)
}

// pull takes the dwell with an index through the stages.
func (c *Chain) pull(ctx context.Context, options *source.Options, index int, again bool) (*radar.Dwell, error) {
	request, err := c.requestFor(options)
	if err != nil {
		c.raw.repeat = nil
		return nil, err
	}
	c.flow.options, c.flow.again, c.raw.index = request, again, index
	reads := c.raw.reads
	d, err := c.last.Next(ctx, c.flow.options)
	if c.raw.reads != reads {
		c.next = index + 1
	}
	c.flow.Decimation = c.decimation()
	if err != nil || c.flow.Decimation == c.factor {
		return d, err
	}
	// A decimation is known only from a dwell, which then has the wrong size. A link's cannot be read again.
	switch c.input.(type) {
	case source.Seeker:
		c.next, c.raw.jumped = index*c.factor/c.decimation()+1, true
	case redrawer:
	default:
		return d, nil
	}
	changed := c.flow.Changed
	d, err = c.Again(ctx, options)
	c.flow.Changed = changed
	return d, err
}

func (c *Chain) decimation() int {
	factor := 1
	for _, d := range c.decimators {
		factor *= max(d.decimation(), 1)
	}
	return factor
}

// requestFor returns the options with which the source gives enough for a dwell of the size that options ask for.
func (c *Chain) requestFor(options *source.Options) (*source.Options, error) {
	options, err := defaults.Options(options)
	factor := c.decimation()
	switch {
	case err != nil:
		return nil, err
	case options == c.asked && factor == c.factor:
		return c.request, nil
	}
	c.asked, c.request, c.factor = options, options, factor
	if factor > 1 {
		larger := *options
		larger.Snapshots, larger.Training = factor*options.Snapshots, factor*options.Training
		c.request = &larger
	}
	return c.request, nil
}

// Report says what the stages did to the last dwell.
func (c *Chain) Report() Report { return c.flow.Report }

// Again gives the last dwell once more, as the options and the Config now make it. A file is read again, and a
// scene is drawn again with the same random numbers. Of a link, the dwell must not have been followed by a Skip before a Hold.
func (c *Chain) Again(ctx context.Context, options *source.Options) (*radar.Dwell, error) {
	index := max(c.next-1, 0)
	switch input := c.input.(type) {
	case redrawer:
		c.raw.repeat = func(o *source.Options) (*radar.Dwell, error) { return input.Dwell(index, o) }
	case source.Seeker:
		if err := c.seek(index, options); err != nil {
			return nil, err
		}
	default:
		c.raw.repeat = c.raw.held
	}
	d, err := c.pull(ctx, options, index, true)
	if errors.Is(err, io.EOF) {
		return nil, source.Mismatch("the file is too short for a dwell of that size")
	}
	return d, err
}

// Hold copies the last dwell, so that Again can give it after any number of calls to Skip.
func (c *Chain) Hold() { c.raw.hold() }

// Skip keeps a link flowing: it returns the next dwell as Report.Raw would hold it, and takes it through no later stage.
func (c *Chain) Skip(ctx context.Context, options *source.Options) (*radar.Dwell, error) {
	request, err := c.requestFor(options)
	if err != nil {
		return nil, err
	}
	return c.raw.skip(ctx, request)
}

// SeekDwell implements source.Seeker, if the source does. Unless that dwell was next anyway, its Tuning is a new one.
func (c *Chain) SeekDwell(index int, options *source.Options) error {
	jumps := index != c.next
	err := c.seek(index, options)
	if err == nil && jumps {
		c.raw.jumped = true
	}
	return err
}

func (c *Chain) seek(index int, options *source.Options) error {
	seeker, ok := c.input.(source.Seeker)
	if !ok {
		return source.Mismatch("only a file can be moved through")
	}
	request, err := c.requestFor(options)
	if err != nil {
		return err
	}
	if err := seeker.SeekDwell(index, request); err != nil {
		return err
	}
	c.next = index
	return nil
}

// Status implements source.Source.
func (c *Chain) Status() source.Status { return c.last.Status() }

// Close implements source.Source.
func (c *Chain) Close() error { return c.last.Close() }
