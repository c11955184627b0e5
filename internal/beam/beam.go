package beam

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sync"
	"time"

	"beamtop/internal/shutdown"
	"beamtop/radar"
)

// Block is an unbroken run of the beam's samples.
type Block struct {
	Samples []complex128
	// Rate and Centre are in Hz, and 0 if not known. They may change from one block to the next.
	Rate, Centre float64
	// Width is how many Hz around the centre hold signal, or 0 for all of the rate.
	Width float64
	// Start is the time of the first sample, or zero.
	Start time.Time
	// Gap is the break just before the first sample, or nil. Its At is not used.
	Gap *radar.Gap
	// Map, unless it is empty, is what a .npy file takes in place of the samples: the cells of each Doppler bin in turn.
	Map radar.Snapshots
}

// Options holds the choices that apply to all destinations.
type Options struct {
	// Overwrite lets a file replace one of the same name.
	Overwrite bool
	// Continue is for a program that has been restarted with nobody there. A file whose name is taken goes
	// on under the next free one, and one that cannot be written stops only itself.
	Continue bool
	// Reserved lists the paths of other outputs, which Attach refuses.
	Reserved []string
	// Stdout is where "-" goes, or nil if that is in other use.
	Stdout io.Writer
	// Playback is for a source with no clock of its own. If a destination is on the network, Write then keeps
	// to real time, and first waits up to ClientWait for a client, so that the client misses nothing.
	Playback   bool
	ClientWait time.Duration
	// Tell, if set, is given a line for each trouble and each note as it arises, one at a time.
	Tell func(line string)
}

// Beam writes blocks to a set of destinations. One that fails stops alone.
// One goroutine may call Write, and any may call the other methods, which do nothing on a nil Beam.
type Beam struct {
	outlets []outlet
	// next is the index of the next sample.
	next      int64
	interrupt context.CancelFunc
	tell      func(line string)
	// player is nil unless Write keeps to real time.
	player *player
}

// outlet is an open destination.
type outlet interface {
	put(*chunk)
	status() Status
	// close delivers what is queued, and returns the failure that ended the outlet, if any did.
	close() error
}

// chunk is a block as the outlets share it. It is never changed.
type chunk struct {
	// Block has no Samples: raw holds them as little-endian float32 I and Q.
	Block
	raw []byte
	// index counts the samples before the first, with those that gaps are known to have taken.
	index int64
	// asMap is the chunk of the block's map, or nil. Only that one has a shape: its bins and cells.
	asMap *chunk
	shape [2]int
}

func encode(samples []complex128) []byte {
	raw := make([]byte, sampleBytes*len(samples))
	for i, z := range samples {
		binary.LittleEndian.PutUint64(raw[sampleBytes*i:], uint64(math.Float32bits(float32(real(z))))|uint64(math.Float32bits(float32(imag(z))))<<32)
	}
	return raw
}

const sampleBytes = 8

func (c *chunk) len() int64 { return int64(len(c.raw) / sampleBytes) }

// Open checks the files and opens the ports. No file is made or replaced until there
// are samples to write. The end of ctx does what Interrupt does. The caller must call Close.
func Open(ctx context.Context, destinations []Destination, options Options) (*Beam, error) {
	b := new(Beam)
	ctx, b.interrupt = context.WithCancel(ctx)
	var telling sync.Mutex
	b.tell = func(line string) {
		telling.Lock()
		defer telling.Unlock()
		if options.Tell != nil {
			options.Tell(line)
		}
	}
	for _, d := range destinations {
		opened, err := openOutlet(ctx, d, options, &ledger{tell: b.tell})
		if err != nil {
			return nil, errors.Join(err, b.Close())
		}
		b.outlets = append(b.outlets, opened)
	}
	for _, s := range b.Status() {
		if s.Listens {
			b.tell("the beam is offered on " + s.Name)
		}
	}
	if options.Playback && slices.ContainsFunc(destinations, Destination.IsNetwork) {
		b.player = &player{status: b.Status, tell: b.tell, clientWait: options.ClientWait, interrupted: ctx.Done()}
	}
	return b, nil
}

func openOutlet(ctx context.Context, d Destination, options Options, l *ledger) (outlet, error) {
	switch {
	case d.kind == kindUDP:
		return dialUDP(ctx, d, l)
	case d.IsNetwork():
		return listen(ctx, d, l)
	}
	return openStore(ctx, d, options, l)
}

// Write hands on a block, and does not keep its samples. After Close it does nothing.
func (b *Beam) Write(block Block) {
	if len(block.Samples) == 0 {
		return
	}
	if b.next == 0 && len(block.Map.Data) == 0 {
		b.tell(describe(block))
	}
	c := &chunk{Block: block, raw: encode(block.Samples)}
	c.Samples, c.Map = nil, radar.Snapshots{}
	if m := block.Map; len(m.Data) > 0 {
		c.asMap = &chunk{raw: encode(m.Data), shape: [2]int{m.Len(), m.N}}
	}
	if block.Gap != nil {
		c.Gap = new(*block.Gap)
		c.Gap.Missing = max(c.Gap.Missing, 0)
		b.next += c.Gap.Missing
	}
	c.index = b.next
	b.next += c.len()
	if b.player != nil {
		b.player.await(c)
	}
	for _, o := range b.outlets {
		o.put(c)
	}
}

// describe gives what a program that reads bare samples must be told.
func describe(block Block) string {
	line := "the beam's sample rate is not known"
	if block.Rate > 0 {
		line = "the beam's sample rate is " + hertz(block.Rate)
	}
	if block.Centre != 0 {
		line += ", and its centre is " + hertz(block.Centre)
	}
	return line
}

// Status describes each destination, in the order given to Open.
func (b *Beam) Status() []Status {
	if b == nil {
		return nil
	}
	all := make([]Status, len(b.outlets))
	for i, o := range b.outlets {
		all[i] = o.status()
	}
	return all
}

// Interrupt says that the program is ending, so that neither Write nor Close waits on a pipe that nobody reads.
func (b *Beam) Interrupt() {
	if b != nil {
		b.interrupt()
	}
}

// Close delivers what is queued, and ends every destination. It returns the failures of those that stopped early.
func (b *Beam) Close() error {
	if b == nil {
		return nil
	}
	defer b.interrupt()
	failures := make([]error, len(b.outlets))
	var closing sync.WaitGroup
	for i, o := range b.outlets {
		closing.Go(func() {
			defer shutdown.OnPanic()
			failures[i] = o.close()
		})
	}
	closing.Wait()
	var all error // on one line, which errors.Join would not give
	for _, err := range failures {
		switch {
		case all == nil:
			all = err
		case err != nil:
			all = fmt.Errorf("%w; and %w", all, err)
		}
	}
	return all
}
