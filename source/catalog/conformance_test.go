package catalog

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
)

// patience bounds a wait that should be short, so that a fault fails rather than hangs.
const patience = 20 * time.Second

// reader takes the ramp from a source, and checks every value and every gap.
type reader struct {
	*Opened
	t       *testing.T
	options *source.Options
	// due is the snapshot that should come next, or -1 if any may.
	due              int
	missing, unknown int
	last             radar.Dwell
	refusal          error
}

func read(t *testing.T, name string) *reader {
	r := &reader{Opened: testkit.Must(Open(name)), t: t, due: -1, options: &source.Options{ChannelCount: testChannels, Snapshots: 4}}
	t.Cleanup(func() { _ = r.Close() })
	return r
}

func (r *reader) poll() {
	r.t.Helper()
	ctx, cancel := context.WithTimeout(r.t.Context(), 5*time.Millisecond)
	defer cancel()
	dwell, err := r.Next(ctx, r.options)
	if err != nil {
		if !errors.Is(err, context.DeadlineExceeded) {
			r.refusal = err
		}
		return
	}
	r.last = *dwell
	gaps := dwell.Gaps
	for i := range dwell.Len() {
		if len(gaps) > 0 && gaps[0].At == i {
			r.due += int(gaps[0].Missing)
			if gaps[0].Missing == 0 {
				r.due = -1
				r.unknown++
			}
			r.missing, gaps = r.missing+int(gaps[0].Missing), gaps[1:]
		}
		if r.due < 0 {
			r.due = int(real(dwell.At(i)[0]))
		}
		for c, z := range dwell.At(i) {
			if z != complex(float64(r.due), float64(c)) {
				r.t.Fatalf("snapshot %d of channel %d is %v, in a dwell with gaps %+v", r.due, c, z, dwell.Gaps)
			}
		}
		r.due++
	}
	if len(gaps) > 0 {
		r.t.Fatalf("the gaps %+v are out of order", dwell.Gaps)
	}
}

func (r *reader) until(done func() bool) {
	r.t.Helper()
	for start := time.Now(); !done(); r.poll() {
		if time.Since(start) > patience {
			r.t.Fatalf("stuck at snapshot %d, with status %+v and error %v", r.due, r.Status(), r.refusal)
		}
	}
}

func (r *reader) reach(snapshot int) {
	r.t.Helper()
	r.until(func() bool { return r.due >= snapshot })
}

func (r *reader) await(words string) {
	r.t.Helper()
	r.until(func() bool { return strings.Contains(r.Status().Detail, words) })
}

func (r *reader) want(lost int64, unknownGaps int) {
	r.t.Helper()
	if s := r.Status(); s.LostUpstream != lost || r.unknown != unknownGaps || s.Bytes == 0 || r.refusal != nil || (r.missing > 0) != (lost > 0) {
		r.t.Errorf("status %+v, %d snapshots missing, %d gaps of unknown length, error %v; want %d lost and %d such gaps",
			s, r.missing, r.unknown, r.refusal, lost, unknownGaps)
	}
}

// Each trial starts after units 0 to 7 have come through.
var trials = map[string]func(*link){
	"disconnect": func(l *link) {
		before := l.last.Tuning
		l.connect()
		l.send(testChannels, span(0, 20)...)
		l.reach(160)
		l.want(0, 1)
		if l.last.Tuning == before {
			l.t.Error("the tuning outlived the connection")
		}
	},
	"stall": func(l *link) {
		if l.scheme == "kraken" {
			l.await("frames stopped")
		} else {
			l.await("no samples come")
		}
		l.send(testChannels, span(8, 20)...)
		l.reach(160)
		l.want(0, 0)
	},
	"garbage": func(l *link) {
		if !l.framed {
			return
		}
		garbage, unknown := bytes.Repeat([]byte{0xa7}, 99), 1
		l.write(garbage)
		if l.scheme != "udp" {
			l.connect()
		} else if l.numbered {
			l.write(bytes.Repeat(garbage, 9)[:len(l.unit(testChannels, 0))])
			unknown = 0
		}
		l.send(testChannels, span(8, 20)...)
		l.reach(160)
		l.want(0, unknown)
	},
	"loss": func(l *link) {
		if l.numbered {
			l.send(testChannels, append([]int{9, 10, 14}, span(16, 20)...)...)
			l.reach(160)
			l.want(5, 0)
		}
	},
	"reordering": func(l *link) {
		if !l.numbered || l.scheme == "kraken" { // a frame from the past is a restart of the DAQ
			return
		}
		l.send(testChannels, append([]int{9, 8, 10, 10}, span(11, 20)...)...)
		l.reach(160)
		if l.reorders {
			l.want(0, 0)
		} else {
			l.want(1, 0)
		}
	},
	"changed channel count": func(l *link) {
		if !l.shaped {
			return
		}
		if l.scheme == "kraken" {
			l.send(3, 8)
			l.until(func() bool { return l.last.N == 3 })
			return
		}
		l.connect()
		const odd = 3 * 8 * 7
		for i := range 8 {
			switch samples := ramp(3, i*odd, odd); {
			case l.numbered:
				l.write(tagged(i*7, samples))
			case l.scheme == "zmq":
				l.write(zmtpFrame(samples))
			default:
				l.write(samples)
			}
		}
		l.await("channel count")
		l.connect()
		l.send(testChannels, span(0, 20)...)
		l.reach(160)
		l.want(0, 1)
	},
}

// concurrently runs subtests that spend their time waiting, however few the processors are.
func concurrently(t *testing.T, tests map[string]func(*testing.T)) {
	done := make(chan bool)
	for name, test := range tests {
		go func() { done <- t.Run(name, test) }()
	}
	for range tests {
		<-done
	}
}

func TestLiveSourcesConform(t *testing.T) {
	testkit.Slow(t)
	tests := map[string]func(*testing.T){}
	for _, format := range wireFormats {
		for name, trial := range trials {
			tests[format.name+"/"+name] = func(t *testing.T) {
				l := newLink(t, format, "")
				l.due = 0
				l.send(testChannels, span(0, 8)...)
				l.reach(64)
				trial(l)
			}
		}
	}
	concurrently(t, tests)
}

func TestEmitToOpen(t *testing.T) {
	testkit.Slow(t)
	tests := map[string]func(*testing.T){}
	for _, form := range []string{
		"kraken://", "tcp://", "tcp://?listen", "udp://", "udp://?header=none", "udp://?header=seqsize",
		"zmq://", "zmq://?socket=push", "zmq://?tags=off&key=iq", "zmq://?socket=push&tags=off",
	} {
		tests[form] = func(t *testing.T) {
			const length = 100
			name := strings.Replace(form, "://", "://"+freeAddress(form[:3]), 1)
			ctx, stop := context.WithCancel(t.Context())
			defer stop()
			done := make(chan error, 1)
			go func() {
				done <- Emit(ctx, name, &source.Emission{Rate: 50, Unbroken: true, Ready: func(string) {}, Dwell: func(index int) (*radar.Dwell, error) {
					dwell := &radar.Dwell{Snapshots: radar.Snapshots{N: testChannels}, Carrier: 433e6, SampleRate: 50 * length}
					for i := range length * testChannels {
						dwell.Data = append(dwell.Data, complex(float64(index*length+i/testChannels), float64(i%testChannels)))
					}
					return dwell, nil
				}})
			}()
			r := read(t, name)
			r.options.Snapshots = 64
			r.reach(1)
			r.reach(r.due + 5*length)
			r.want(0, 0)
			if described := form == "kraken://" || form[:3] == "zmq" && !strings.Contains(form, "off"); described &&
				(r.last.Carrier != 433e6 || r.last.SampleRate != 5000 || time.Since(r.last.Time).Abs() > time.Minute) {
				t.Errorf("%g Hz, %g samples a second, at %v", r.last.Carrier, r.last.SampleRate, r.last.Time)
			}
			stop()
			if <-done != nil {
				t.Error("the emitter did not stop cleanly")
			}
		}
	}
	concurrently(t, tests)
}

func TestMismatchesAreNamed(t *testing.T) {
	for want, c := range map[string]struct {
		format, channels int
		query            string
	}{
		"Pass Tags off, but": {2, 4, "?tags=on"}, "Pass Tags on, but": {3, 4, "?tags=off"}, "4 channels of this datatype, not 2": {3, 2, ""},
		"set the sink's size to 240": {5, 5, ""}, "no seqsize header": {6, 4, "?header=seqsize"}, "--elements": {1, 0, ""},
	} {
		l := newLink(t, wireFormats[c.format], c.query)
		l.options = &source.Options{ChannelCount: c.channels}
		l.poll()
		l.send(testChannels, span(0, 8)...)
		l.until(func() bool { return l.refusal != nil })
		if _, ok := errors.AsType[*source.MismatchError](l.refusal); !ok || !strings.Contains(l.refusal.Error(), want) {
			t.Errorf("got %v, want a mismatch that says %q", l.refusal, want)
		}
	}
}

func TestEmptyDatagramsEndTheStream(t *testing.T) {
	l := newLink(t, wireFormats[6], "")
	stranger := testkit.Must(net.Dial("udp", l.address))
	defer stranger.Close()
	l.send(testChannels, span(0, 4)...)
	_, _ = stranger.Write(nil)
	l.send(testChannels, 5)
	l.write(nil)
	l.until(func() bool { return l.refusal != nil })
	if !errors.Is(l.refusal, io.EOF) || l.due != 48 || l.missing != 8 {
		t.Errorf("%v at snapshot %d, with %d missing", l.refusal, l.due, l.missing)
	}
}

func TestGNURadioCaptures(t *testing.T) {
	capture := func(name string) []byte {
		return testkit.Must(os.ReadFile(testkit.Shared(t, "formats/captures/gr-"+name+".bin")))
	}
	streams := map[string][]byte{"pub-tags stream": capture("zmtp-pub-stream"), "push-plain stream": capture("zmtp-push-stream")}
	for _, name := range []string{"pub-plain", "pub-tags", "push-plain", "push-tags"} {
		socket, _, _ := strings.Cut(name, "-")
		streams[name] = append(zmtpHello(strings.ToUpper(socket)), zmtpFrame(capture("zmq-"+name))...)
	}
	for name, stream := range streams {
		l := newLink(t, wireFormat{scheme: "zmq", hello: stream}, "")
		_ = l.conn.(*net.TCPConn).CloseWrite()
		l.due = 0
		l.reach(16)
		l.want(0, 0)
		if d := l.last; strings.Contains(name, "tags") &&
			(d.Carrier != 915e6 || d.SampleRate != 1e6 || !d.Time.Equal(time.Unix(1700000000, 250016000))) {
			t.Errorf("%s: %g Hz, %g samples a second, ending at %v", name, d.Carrier, d.SampleRate, d.Time)
		}
	}
	for option, header := range []int{0, 8, 16} {
		first := capture("udp-header" + string(rune('0'+option)))
		size := len(first) - header
		l := newLink(t, wireFormat{scheme: "udp"}, "")
		l.due = 0
		l.write(first)
		for i := 1; i < 4; i++ { // a header is detected from a run of datagrams
			l.write(numberedDatagram(header, i, ramp(testChannels, i*size, size)))
		}
		l.reach(3 * size / 32)
		l.want(0, 0)
	}
}
