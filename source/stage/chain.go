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
	raw  *rawTap
	last source.Source
	flow flow

	// next is the index of the dwell to come, and ended means that the tail has been given.
	next  int
	ended bool
	// request is what the source is asked for, given the options asked and a band's demand.
	asked, request *source.Options
	demand         demand
	// given is the options of the last dwell.
	given *source.Options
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
		if tap, ok := c.last.(*rawTap); ok {
			c.raw = tap
		}
	}
	return c
}

// Next implements source.Source. The samples may be those of the report's dwells, so a change to them shows there.
func (c *Chain) Next(ctx context.Context, options *source.Options) (*radar.Dwell, error) {
	d, err := c.pull(ctx, options, c.next, false)
	switch {
	case err == nil:
		c.ended = false
	case errors.Is(err, io.EOF) && c.flow.keepsTail && !c.ended:
		c.ended = true
		return c.tail(ctx)
	}
	return d, err
}

// Expect tells the stages the Config that the first dwell will have, so that a link can cut even that one to suit a band.
func (c *Chain) Expect(config *Config, channels int) {
	if _, isFile := c.input.(source.Seeker); !isFile {
		c.flow.demand = config.Band.expected(config.SampleRate, channels)
	}
}

// pull takes the dwell with an index through the stages. A band's demand is known only from a dwell, which
// then has the wrong size. A file or a scene gives it again, unless the file itself has changed the band midway.
func (c *Chain) pull(ctx context.Context, options *source.Options, index int, again bool) (*radar.Dwell, error) {
	chosenAnew := options != c.given || index == 0
	c.given = options
	d, err := c.pullOnce(ctx, options, index, again)
	if err != nil {
		return nil, err
	}
	was := c.request
	now, err := c.requestFor(options)
	_, isFile := c.input.(source.Seeker)
	_, isScene := c.input.(redrawer)
	if err != nil || !chosenAnew || !isFile && !isScene || now.Snapshots == was.Snapshots && now.Training == was.Training && now.AtLeast == was.AtLeast {
		return d, err
	}
	if isFile {
		err = c.seekSamePlace(index, options)
		index, again, c.raw.jumped = c.next, false, true
	} else {
		again, err = true, c.rewind(index, options)
	}
	if err != nil {
		return nil, err
	}
	changed := c.flow.Changed
	d, err = c.pullOnce(ctx, options, index, again)
	c.flow.Changed = changed
	return d, err
}

func (c *Chain) pullOnce(ctx context.Context, options *source.Options, index int, again bool) (*radar.Dwell, error) {
	request, err := c.requestFor(options)
	if err != nil {
		c.raw.repeat = nil
		return nil, err
	}
	c.flow.asked, c.flow.options, c.flow.again, c.raw.index = c.asked, request, again, index
	reads := c.raw.reads
	d, err := c.last.Next(ctx, request)
	if c.raw.reads != reads {
		c.next = index + 1
	}
	if _, isFile := c.input.(source.Seeker); err == nil && isFile && request != c.asked && c.asked.Snapshots > 0 && c.flow.Received.Len() < request.Snapshots {
		return nil, source.Mismatch("dwell.snapshots is %d, but the file holds only %d at the band's rate; lower it",
			c.asked.Snapshots, int(float64(c.flow.Received.Len())/c.demand.decimation))
	}
	return d, err
}

// seekSamePlace moves to where the dwell with an index was, in a file that is now to be cut otherwise.
func (c *Chain) seekSamePlace(index int, options *source.Options) error {
	share := float64(index) / float64(max(c.input.Status().Length, 1))
	if err := c.seek(0, options); err != nil {
		return err
	}
	return c.seek(int(share*float64(c.input.Status().Length)), options)
}

// requestFor returns the options with which the source gives enough for a dwell of the size that options ask for.
func (c *Chain) requestFor(options *source.Options) (*source.Options, error) {
	options, err := defaults.Options(options)
	if err != nil {
		return nil, err
	}
	if options != c.asked || c.flow.demand != c.demand {
		c.asked, c.demand, c.request = options, c.flow.demand, c.flow.demand.request(options)
	}
	return c.request, nil
}

// Report says what the stages did to the last dwell.
func (c *Chain) Report() Report { return c.flow.Report }

// Again gives the last dwell once more, as the options and the Config now make it. A file is read again, and a
// scene is drawn again with the same random numbers.
func (c *Chain) Again(ctx context.Context, options *source.Options) (*radar.Dwell, error) {
	index := max(c.next-1, 0)
	if err := c.rewind(index, options); err != nil {
		return nil, err
	}
	d, err := c.pull(ctx, options, index, true)
	if errors.Is(err, io.EOF) {
		return nil, source.Mismatch("the file is too short for a dwell of that size")
	}
	return d, err
}

// rewind makes the source give the last dwell, which has an index, once more.
func (c *Chain) rewind(index int, options *source.Options) error {
	switch input := c.input.(type) {
	case redrawer:
		c.raw.repeat = func(o *source.Options) (*radar.Dwell, error) { return input.Dwell(index, o) }
	case source.Seeker:
		return c.seek(index, options)
	default:
		c.raw.repeat = c.raw.held
	}
	return nil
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
