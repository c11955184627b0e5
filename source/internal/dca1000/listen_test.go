package dca1000

import (
	"context"
	"errors"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"beamtop/internal/testkit"
	"beamtop/source"
	"beamtop/source/internal/live"
)

// assembled returns the frames that some datagrams make, with no socket between.
func assembled(t *testing.T, s shape, datagrams [][]byte) (values []complex128, status source.Status) {
	t.Helper()
	feed := live.New(func(ctx context.Context, feed *live.Feed) error {
		a := newAssembler(feed)
		a.reshape(s)
		for _, d := range datagrams {
			a.receive(d)
		}
		a.finish(a.end)
		feed.End()
		<-ctx.Done()
		return ctx.Err()
	})
	defer func() { _ = feed.Close() }()
	for {
		d, err := feed.Next(t.Context(), &source.Options{Snapshots: s.rows()})
		if err != nil {
			return values, feed.Status()
		}
		values = appendCounts(values, d)
	}
}

func TestLiveDatagramsArePlacedByTheirCounts(t *testing.T) {
	sent, want := spoil(echoes(4))
	sent = slices.Insert(sent, 7, []byte("a datagram of some other program"))
	got, status := assembled(t, testkit.Must(shapeOf(testOptions(source.TwoLanes))), sent)
	if !slices.Equal(got, want) || status.LostUpstream != 1 {
		t.Errorf("%d values of %d, or other ones; %+v", len(got), len(want), status)
	}
}

func TestListeningOnASocket(t *testing.T) {
	testkit.Slow(t)
	probe := testkit.Must(new(net.ListenConfig).ListenPacket(t.Context(), "udp", "127.0.0.1:0"))
	address := probe.LocalAddr().String()
	_ = probe.Close()
	link, want := Listen(live.Endpoint{Address: address}).(*Link), echoes(1)
	defer func() { _ = link.Close() }()
	if err := link.Expect(testOptions(source.TwoLanes)); err != nil {
		t.Fatal(err)
	}
	card := testkit.Must(new(net.Dialer).DialContext(t.Context(), "udp", address))
	defer card.Close()
	for start := time.Now(); time.Since(start) < time.Minute; {
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		d, err := link.Next(ctx, &source.Options{Snapshots: testLoops * testSamples})
		cancel()
		if errors.Is(err, context.DeadlineExceeded) {
			for _, datagram := range datagramsOf(stream(source.TwoLanes, want)) {
				if strings.HasPrefix(link.Status().Detail, "listening") {
					_, _ = card.Write(datagram)
				}
			}
			continue
		}
		if err != nil || !slices.Equal(appendCounts(nil, d), want) || link.Status().Numbered() != "datagram" {
			t.Errorf("another frame came, or %v", err)
		}
		return
	}
	t.Error("no frame came")
}

func FuzzDatagrams(f *testing.F) {
	sent := datagramsOf(stream(source.TwoLanes, echoes(1)))
	f.Add(sent[0], sent[1], sent[3])
	f.Add(sent[9], sent[0], sent[1][:40])
	s := shape{layout: source.TwoLanes, receivers: 2, samples: 32, loops: 2, turns: 1, bits: 16}
	f.Fuzz(func(t *testing.T, a, b, c []byte) {
		if got, _ := assembled(t, s, [][]byte{a, b, c}); 4*len(got) > 2*(len(a)+len(b)+len(c)) {
			t.Errorf("%d samples from fewer bytes", len(got))
		}
	})
}
