package catalog

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/filetest"
	"beamtop/source/stage"
	"beamtop/source/stream"
)

// A dwell is 3 pulses of 7 rows, so it shares no boundary with the units that are sent.
const foldRows, foldPulses, foldUnits = 7, 3, 80

func foldOptions(domain radar.Domain) *source.Options {
	return &source.Options{
		Domain: domain, Pulses: foldPulses, Datatype: "cf32_le", ChannelCount: testChannels,
		Range: source.RangeOptions{Fold: foldRows, Processing: source.FFT},
	}
}

// foldedFile returns the dwells of the ramp, read as a file.
func foldedFile(t *testing.T, o *source.Options) []radar.Dwell {
	file := testkit.Must(Open(testkit.WriteFile(t, "ramp.cf32", ramp(testChannels, 0, foldUnits*unitBytes))))
	defer func() { _ = file.Close() }()
	return testkit.Must(filetest.Dwells(t, file, o))
}

// wantLikeFile checks each dwell of a chain against the file's dwell of the same rows, up to
// the one with index last. It returns the index of the first, and how many later ones were reported lost.
func wantLikeFile(t *testing.T, chain *stage.Chain, o *source.Options, last int) (first, lost int) {
	t.Helper()
	const size = foldRows * foldPulses
	want, due := foldedFile(t, o), -1
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	for due <= last {
		d := testkit.Must(chain.Next(ctx, o))
		row := int(real(chain.Report().Raw.Data[0]))
		for _, gap := range d.Gaps {
			if due >= 0 && gap.Kind.IsLoss() {
				due, lost = due+int(gap.Missing)/size, lost+int(gap.Missing)/size
			}
		}
		if due < 0 {
			due, first = row/size, row/size
		}
		if w := want[due]; row != due*size || !slices.Equal(d.Data, w.Data) || !slices.Equal(d.Cells, w.Cells) || d.Training != w.Training || d.Pulses != w.Pulses {
			t.Fatalf("dwell %d starts at row %d, or differs from the file's", due, row)
		}
		due++
	}
	return first, lost
}

// foldedLink returns a link whose sender has connected, and its chain.
func foldedLink(t *testing.T, format wireFormat, o *source.Options) (*link, *stage.Chain) {
	l := newLink(t, format, "")
	chain := stage.New(l.Source, nil)
	ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	if _, err := chain.Next(ctx, o); !errors.Is(err, context.DeadlineExceeded) {
		t.Fatal(err)
	}
	return l, chain
}

func TestEveryLinkFoldsAsAFileDoes(t *testing.T) {
	for _, domain := range []radar.Domain{radar.Space, radar.Time, radar.SpaceTime} {
		o := foldOptions(domain)
		t.Run("standard input", func(t *testing.T) {
			wantLikeFile(t, stage.New(stream.Read(bytes.NewReader(ramp(testChannels, 0, foldUnits*unitBytes))), nil), o, 29)
		})
		for _, format := range wireFormats {
			t.Run(format.name, func(t *testing.T) {
				t.Parallel()
				l, chain := foldedLink(t, format, o)
				l.send(testChannels, span(0, foldUnits)...)
				if first, lost := wantLikeFile(t, chain, o, 25); first != 0 || lost != 0 {
					t.Errorf("the first dwell is %d, and %d are lost", first, lost)
				}
			})
		}
	}
}

func TestALossOrALateStartDoesNotShiftTheFold(t *testing.T) {
	for _, format := range wireFormats {
		if !format.numbered {
			continue
		}
		t.Run(format.name, func(t *testing.T) {
			t.Parallel()
			o, start := foldOptions(radar.SpaceTime), 1
			if format.scheme == "kraken" { // its frame numbers have no origin
				start = 0
			}
			l, chain := foldedLink(t, format, o)
			l.send(testChannels, slices.Concat(span(start, 17), span(18, foldUnits))...)
			if first, lost := wantLikeFile(t, chain, o, 25); first != start || lost < 1 || lost > 2 {
				t.Errorf("the first dwell is %d, and %d are lost", first, lost)
			}
		})
	}
}

func TestAReconnectionSaysThatTheFoldMayHaveMoved(t *testing.T) {
	for _, format := range wireFormats {
		t.Run(format.name, func(t *testing.T) {
			t.Parallel()
			o := foldOptions(radar.Space)
			l, chain := foldedLink(t, format, o)
			l.send(testChannels, span(0, 8)...)
			wantLikeFile(t, chain, o, 2)
			if format.scheme == "udp" {
				time.Sleep(300 * time.Millisecond) // a second sender is ignored until the first has paused
			}
			l.connect()
			l.send(testChannels, span(0, 20)...)
			if first, _ := wantLikeFile(t, chain, o, 0); first != 0 || !chain.Report().Refolded {
				t.Errorf("the first dwell is %d, with the report %+v", first, chain.Report())
			}
		})
	}
}
