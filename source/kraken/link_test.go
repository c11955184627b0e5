package kraken

import (
	"context"
	"encoding/binary"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"beamtop/internal/shutdown"
	"beamtop/internal/testkit"
	"beamtop/internal/testkit/heimdall"
	"beamtop/source"
)

func (r receiver) until(done func() bool) {
	r.t.Helper()
	for start := time.Now(); !done(); {
		if time.Since(start) > patience {
			r.t.Fatalf("stuck, with status %+v", r.Status())
		}
		ctx, cancel := context.WithTimeout(r.t.Context(), time.Millisecond)
		_, _ = r.Next(ctx, r.options)
		cancel()
	}
}

func TestTheStandInDiesOfAHastyClient(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	daq := heimdall.Start(t, 200*time.Millisecond, nil)
	conn := testkit.Must(net.Dial("tcp", daq.Address))
	for _, word := range []string{"streaming", "IQDownload"} {
		testkit.Must(io.WriteString(conn, word))
		testkit.Must(io.CopyN(io.Discard, conn, 1024+8*heimdall.Channels*heimdall.Snapshots))
	}
	testkit.Must(io.WriteString(conn, "IQDownload"))
	conn.Close()
	if daq.Survived() {
		t.Error("it survived")
	}
}

func TestClosingAtAnyMomentLeavesTheDAQRunning(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	daq := heimdall.Start(t, 20*time.Millisecond, nil)
	for i := range 20 {
		r, before := receive(t, Dial(daq.Address)), daq.Requests()
		r.until(func() bool { return daq.Requests() > before+i%5 })
		_ = r.Close()
		if !daq.Survived() {
			t.Fatalf("client %d killed it", i)
		}
	}
}

func TestStaleFramesAreNeitherUsedNorALoss(t *testing.T) {
	t.Parallel()
	r := receive(t, Dial(heimdall.Start(t, 50*time.Millisecond, nil).Address))
	if d := r.next(); d.Carrier != heimdall.Frequency || time.Since(d.Time) > time.Minute || d.Gaps != nil || r.Status().LostUpstream != 0 {
		t.Errorf("the first dwell is at %g Hz and %v, with gaps %v and status %+v", d.Carrier, d.Time, d.Gaps, r.Status())
	}
}

func TestSlowFramesAreWaitedFor(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes two slow frames")
	}
	t.Parallel()
	daq := heimdall.Start(t, minSilence+time.Second, nil)
	r := receive(t, Dial(daq.Address))
	r.await(source.Running, "each frame takes 5.0 s")
	if d := r.next(); d.Gaps != nil || daq.Requests() > 4 {
		t.Errorf("after %d requests the gaps are %v", daq.Requests(), d.Gaps)
	}
	_ = r.Close()
	if !daq.Survived() {
		t.Error("the DAQ died")
	}
}

func TestAFrameThatIsRefusedIsStillRead(t *testing.T) {
	t.Parallel()
	for want, offset := range map[string]int{"version 99": atVersion, "claims 99 channels": atChannels, "the stream is damaged": atSync} {
		daq := heimdall.Start(t, 10*time.Millisecond, func(index int, frame []byte) {
			if index > 1 {
				binary.LittleEndian.PutUint32(frame[offset:], 99)
			}
		})
		r := receive(t, Dial(daq.Address))
		r.until(func() bool { return strings.Contains(r.Status().Detail, want) })
		if !daq.Survived() {
			t.Errorf("%s: the DAQ died", want)
		}
	}
}

// It is not parallel, since it closes every link in the process.
func TestAPanicWaitsForTheLink(t *testing.T) {
	testkit.Slow(t)
	daq := heimdall.Start(t, 100*time.Millisecond, nil)
	r := receive(t, Dial(daq.Address))
	r.next()
	defer func() {
		cause, before := recover(), daq.Requests()
		if !daq.Survived() || daq.Requests() != before || cause != "fault" {
			t.Errorf("the DAQ died or is still in use, or the panic became %v", cause)
		}
	}()
	defer shutdown.OnPanic()
	panic("fault")
}

func TestAServerThatHangsIsGivenUp(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	mute := testkit.Must(net.Listen("tcp", "127.0.0.1:0"))
	defer mute.Close()
	l := testkit.Must(dialLink(t.Context(), mute.Addr().String()))
	testkit.Must(0, l.request(firstRequest))
	l.leave(time.Millisecond)
	if waited := time.Since(l.active); waited < minLeave || waited > patience {
		t.Errorf("it left after %v", waited)
	}
}
