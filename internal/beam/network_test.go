package beam

import (
	"encoding/binary"
	"io"
	"net"
	"os/exec"
	"strings"
	"testing"
	"time"

	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/catalog"
)

// collect reads a connection to its end, in the background.
func collect(conn net.Conn) <-chan []byte {
	all := make(chan []byte, 1)
	go func() {
		defer conn.Close()
		raw, _ := io.ReadAll(conn)
		all <- raw
	}()
	return all
}

func TestStalledClientCostsTheOthersNothing(t *testing.T) {
	testkit.Slow(t)
	const size = 1 << 16
	r := open(t, Options{}, "tcp://:0")
	stalled, good := r.connect(nil), r.connect(nil)
	raw, blocks := make([]byte, 8*size), 0
	for ; r.Status()[0].Dropped == 0; blocks++ {
		r.Write(Block{Samples: ramp(blocks*size, size), Rate: 1e5})
		testkit.Must(io.ReadFull(good, raw))
		wantRamp(t, raw, blocks*size, size)
	}
	if s := r.Status()[0]; !strings.Contains(s.Trouble, stalled.LocalAddr().String()+" does not keep up") || !r.hasTold(s.Trouble) {
		t.Errorf("got %+v", s)
	}
	good.Close()
	got := collect(stalled)
	r.finish()
	if s, kept := r.Status()[0], int64(len(<-got)/8); kept+s.Dropped != int64(blocks*size) || s.Samples != kept+int64(blocks*size) {
		t.Errorf("of %d samples the slow client got %d, with %+v", blocks*size, kept, s)
	}
}

func TestVanishedClientIsForgotten(t *testing.T) {
	r := open(t, Options{}, "tcp://:0")
	r.connect(nil).Close()
	r.until("the client to go", func() bool {
		r.Write(Block{Samples: ramp(0, 10)})
		return r.hasTold("has gone")
	})
	next := collect(r.connect(nil))
	r.Write(Block{Samples: ramp(10, 10)})
	r.finish()
	wantRamp(t, <-next, 10, 10)
}

func TestPortsAndClientsAreBounded(t *testing.T) {
	r := open(t, Options{}, "zmq://:0")
	_, err := Open(t.Context(), parseAll("tcp://"+r.address()), Options{})
	testkit.WantError(t, err, "choose another port")
	wrong := testkit.Must(net.Dial("tcp", r.address()))
	defer wrong.Close()
	testkit.Must(io.WriteString(wrong, "GET / HTTP/1.0\r\n\r\n"))
	r.wantTold("it is not a ZeroMQ SUB socket")
	for range maxClients + 1 {
		defer testkit.Must(net.Dial("tcp", r.address())).Close()
	}
	r.wantTold("was turned away")
}

const checkZMQ = `
import sys, zmq, numpy as np
socket = zmq.Context().socket(getattr(zmq, sys.argv[2]))
socket.rcvtimeo = 30000
if sys.argv[2] == "SUB":
    socket.subscribe("")
socket.connect("tcp://" + sys.argv[1])
raw = b""
while len(raw) < 8 * 30000:
    *key, body = socket.recv_multipart()
    assert key == [k.encode() for k in sys.argv[3:]]
    raw += body
assert np.array_equal(np.frombuffer(raw, "<c8"), np.arange(30000) * (1 - 1j))
`

func TestZeroMQLibraryGetsEverySample(t *testing.T) {
	testkit.Slow(t)
	python := testkit.Python(t, "numpy, zmq")
	for query, arguments := range map[string][]string{"": {"SUB"}, "?key=iq": {"SUB", "iq"}, "?socket=push": {"PULL"}} {
		r := open(t, Options{Playback: true, ClientWait: time.Minute}, "zmq://:0"+query)
		go func() {
			r.Write(Block{Samples: ramp(0, 30000), Rate: 1e6})
			_ = r.Close()
		}()
		if out, err := exec.Command(python, append([]string{"-c", checkZMQ, r.address()}, arguments...)...).CombinedOutput(); err != nil {
			t.Errorf("%s: %v: %s", query, err, out)
		}
	}
}

func TestTagsDescribeTheBeam(t *testing.T) {
	r := open(t, Options{}, "zmq://:0?tags=on")
	receiver := testkit.Must(catalog.Open("zmq://" + r.address()))
	defer receiver.Close()
	go func() {
		for r.Status()[0].Clients == 0 && t.Context().Err() == nil {
			time.Sleep(time.Millisecond)
		}
		for range 3 {
			r.Write(Block{Samples: ramp(0, 20), Rate: 1e3, Centre: 1e8})
		}
		r.Write(Block{Samples: ramp(0, 20), Rate: 2e3, Centre: 2e8, Gap: &radar.Gap{Missing: 6}})
	}()
	var last *radar.Dwell
	for options := (&source.Options{ChannelCount: 2, Snapshots: 10}); last == nil || last.Carrier == 1e8; {
		last = testkit.Must(receiver.Next(t.Context(), options))
	}
	if last.Carrier != 2e8 || last.SampleRate != 2e3 || len(last.Gaps) != 1 || last.Gaps[0].Missing != 3 || r.hasTold("cannot say") {
		t.Errorf("got %+v", last)
	}
}

func TestDatagramsAreWholeAndNumbered(t *testing.T) {
	for query, header := range map[string]int{"": 0, "?header=seq": 8, "?header=seqsize": 16} {
		socket := testkit.Must(net.ListenPacket("udp", "127.0.0.1:0"))
		r := open(t, Options{}, "udp://"+socket.LocalAddr().String()+query)
		for i := range 10 {
			r.Write(Block{Samples: ramp(100*i, 100), Rate: 1e6})
		}
		r.finish()
		var raw []byte
		for number, datagram := uint64(1), make([]byte, 2000); len(raw) < 8000; number++ {
			n, _, err := socket.ReadFrom(datagram)
			raw = append(raw, datagram[header:n]...)
			if err != nil || n != 1472 && len(raw) < 8000 || header > 0 && binary.LittleEndian.Uint64(datagram) != number {
				t.Fatalf("%s: datagram %d has %d bytes, from %x: %v", query, number, n, datagram[:8], err)
			}
		}
		wantRamp(t, raw, 0, 1000)

		r = open(t, Options{}, "udp://"+socket.LocalAddr().String()+query)
		_ = socket.Close()
		r.Write(Block{Samples: ramp(0, 1000)})
		r.wantTold("nothing listens there")
	}
}

func TestPlaybackWaitsForAClientAndKeepsToRealTime(t *testing.T) {
	testkit.Slow(t)
	r := open(t, Options{Playback: true, ClientWait: time.Minute}, "tcp://:0")
	go func() {
		for i := range 5 {
			r.Write(Block{Samples: ramp(50*i, 50), Rate: 1000})
		}
		_ = r.Close()
	}()
	r.wantTold("waiting up to 1m0s for a client")
	start := time.Now()
	wantRamp(t, <-collect(testkit.Must(net.Dial("tcp", r.address()))), 0, 250)
	if took := time.Since(start); took < 200*time.Millisecond {
		t.Errorf("the last block came after %v", took)
	}
}

func TestPlaybackGoesOnWithNoClient(t *testing.T) {
	r := open(t, Options{Playback: true, ClientWait: time.Millisecond}, "tcp://:0")
	r.Write(Block{Samples: ramp(0, 1)})
	r.wantTold("playing with no client")
	r.wantTold("give --sample-rate")
}
