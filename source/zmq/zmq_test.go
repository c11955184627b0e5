package zmq

import (
	"bytes"
	"context"
	"io"
	"slices"
	"testing"
	"time"

	"beamtop/internal/testkit"
	"beamtop/internal/wire"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/live"
)

// follow returns the dwells, of two snapshots of two channels, that a session gives to a link.
func follow(t *testing.T, session func(*link)) (dwells []radar.Dwell) {
	feed := live.NewRaw(func(ctx context.Context, feed *live.Feed) error {
		cutter := &live.Cutter{Feed: feed}
		session(&link{cutter: cutter, indexed: indexed{cutter: cutter}})
		feed.End()
		<-ctx.Done()
		return ctx.Err()
	})
	defer func() { _ = feed.Close() }()
	for options := (&source.Options{ChannelCount: 2, Snapshots: 2}); ; {
		dwell, err := feed.Next(t.Context(), options)
		if err != nil {
			return dwells
		}
		dwells = append(dwells, *dwell)
	}
}

func described(index uint64, carrier float64, milliseconds int64) []byte {
	dwell := &radar.Dwell{Carrier: carrier, SampleRate: 1000, Time: time.UnixMilli(1700000000000 + milliseconds)}
	return append(wire.AppendHeader(nil, index, describe(dwell)), make([]byte, 32)...)
}

func TestTagsShowRetunesAndOverflows(t *testing.T) {
	d := follow(t, func(l *link) {
		for _, body := range [][]byte{described(10, 1e8, 0), described(12, 1e8, 2), described(14, 1e8, 54), described(16, 2e8, 56)} {
			l.take("", body)
		}
	})
	if len(d) != 4 || d[1].Gaps != nil || !slices.Equal(d[2].Gaps, []radar.Gap{{Missing: 50, Cause: "the radio's clock jumped", Kind: radar.GapUpstream}}) ||
		d[2].Tuning != d[0].Tuning || d[3].Tuning == d[2].Tuning || d[3].Carrier != 2e8 {
		t.Errorf("got %+v", d)
	}
}

func greeting(socket string) []byte {
	var raw bytes.Buffer
	w := &wire.ZMTP{In: new(bytes.Buffer), Out: &raw}
	_, _ = w.Greet(), w.WriteReady(socket)
	return raw.Bytes()
}

func TestWrongPeersAreNamed(t *testing.T) {
	for want, raw := range map[string][]byte{
		"does not speak ZeroMQ": []byte("H"), `"REP" socket`: greeting("REP"), "PUSH sink, not PUB": greeting("PUSH"),
		"security": bytes.Replace(greeting("PUB"), []byte("NULL\x00"), []byte("CURVE"), 1),
	} {
		l := &link{parameters: map[string]string{"socket": "pub"}}
		testkit.WantError(t, l.handshake(&wire.ZMTP{In: bytes.NewReader(raw), Out: io.Discard}), want)
	}
	_, _, err := (&wire.ZMTP{In: bytes.NewReader([]byte{2, 0, 0, 1, 0, 0, 0, 0, 0})}).ReadMessage()
	testkit.WantError(t, err, "256 MiB")
}

func FuzzWire(f *testing.F) {
	f.Add(append(greeting("PUB"), "\x01\x02iq\x00\x03abc"...))
	f.Fuzz(func(t *testing.T, raw []byte) {
		w := &wire.ZMTP{In: bytes.NewReader(raw), Out: io.Discard}
		total := 0
		for err := new(link).handshake(w); err == nil; {
			var body []byte
			_, body, err = w.ReadMessage()
			total += len(body)
		}
		if total > len(raw) {
			t.Errorf("%d bytes came out of %d", total, len(raw))
		}
	})
}

func FuzzMessages(f *testing.F) {
	f.Add(described(0, 1e8, 0), described(2, 1e8, 2), described(8, 2e8, 9))
	f.Fuzz(func(t *testing.T, a, b, c []byte) {
		dwells := follow(t, func(l *link) {
			for _, body := range [][]byte{a, b, c} {
				l.take("", body)
			}
			l.quiet()
		})
		if 32*len(dwells) > len(a)+len(b)+len(c) {
			t.Errorf("%d dwells came out of too few bytes", len(dwells))
		}
	})
}
