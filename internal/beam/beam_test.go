package beam

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/cmplx"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"beamtop/internal/testkit"
)

// rig is an open beam, and what it has told the user.
type rig struct {
	*Beam
	t    *testing.T
	mu   sync.Mutex
	told []string
}

func open(t *testing.T, options Options, names ...string) *rig {
	t.Helper()
	r := &rig{t: t}
	options.Tell = func(line string) {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.told = append(r.told, line)
	}
	var err error
	if r.Beam, err = Open(t.Context(), parseAll(names...), options); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = r.Close() })
	return r
}

func parseAll(names ...string) (all []Destination) {
	for _, name := range names {
		all = append(all, testkit.Must(Parse(name)))
	}
	return all
}

func (r *rig) hasTold(words string) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return strings.Contains(strings.Join(r.told, "\n"), words)
}

func (r *rig) until(what string, done func() bool) {
	r.t.Helper()
	for end := time.Now().Add(30 * time.Second); !done(); time.Sleep(time.Millisecond) {
		if time.Now().After(end) {
			r.t.Fatalf("waited in vain for %s: %+v", what, r.Status())
		}
	}
}

func (r *rig) wantTold(words string) {
	r.t.Helper()
	r.until(words, func() bool { return r.hasTold(words) })
}

func (r *rig) finish() {
	r.t.Helper()
	if err := r.Close(); err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) address() string {
	_, address, _ := strings.Cut(r.Status()[0].Name, "://")
	return address
}

// connect adds a client of the first destination, which starts by sending some bytes.
func (r *rig) connect(opening []byte) net.Conn {
	r.t.Helper()
	before := r.Status()[0].Clients
	conn := testkit.Must(net.Dial("tcp", r.address()))
	r.t.Cleanup(func() { conn.Close() })
	testkit.Must(conn.Write(opening))
	r.until("a client", func() bool { return r.Status()[0].Clients > before })
	return conn
}

// ramp returns samples that tell their own place: k − jk.
func ramp(first, count int) []complex128 {
	x := make([]complex128, count)
	for i := range x {
		x[i] = complex(float64(first+i), float64(-first-i))
	}
	return x
}

func tone(first, count int, cycles, amplitude float64) []complex128 {
	x := make([]complex128, count)
	for i := range x {
		x[i] = cmplx.Rect(amplitude, 2*math.Pi*cycles*float64(first+i))
	}
	return x
}

func wantRamp(t *testing.T, raw []byte, first, count int) {
	t.Helper()
	got := make([]complex64, len(raw)/8)
	if err := binary.Read(bytes.NewReader(raw), binary.LittleEndian, got); err != nil || len(raw) != 8*count {
		t.Fatalf("got %d bytes for %d samples: %v", len(raw), count, err)
	}
	for i, want := range ramp(first, count) {
		if got[i] != complex64(want) {
			t.Fatalf("sample %d is %v, want %v", i, got[i], want)
		}
	}
}

func TestDestinationsAreRead(t *testing.T) {
	for name, want := range map[string]string{
		"a.b.WAV": "a.b.WAV", "x.sigmf-data": "x.sigmf-data x.sigmf-meta", "-": "", "RTLTCP://": "127.0.0.1:1234",
		"tcp://:5": "127.0.0.1:5", "zmq://[::1]:7?tags=on": "[::1]:7",
	} {
		if d := testkit.Must(Parse(name)); d.address+strings.Join(d.Files(), " ") != want {
			t.Errorf("%s gave %+v", name, d)
		}
	}
	for name, words := range map[string]string{
		"": "not a place", "beam.mp3": "NAME.wav", "dir/.npy": "not a place", "http://x:1": "rtltcp://", "tcp://host": "needs a port",
		"udp://:0": "sends to a port", "tcp://:1?listen": "not an address", "zmq://:1?socket=push&key=k": "only a PUB", "udp://:1?header=x": "seq",
	} {
		_, err := Parse(name)
		testkit.WantError(t, err, words)
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"-", "a/b.npy", "x.sigmf-meta", "rtltcp://", "zmq://[::1]:1?key=a&tags=on", "udp://h:2?header=seq"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, name string) {
		d, err := Parse(name)
		if err != nil {
			return
		}
		if _, _, err := net.SplitHostPort(d.address); d.IsNetwork() != (err == nil) || d.IsNetwork() && strings.HasPrefix(d.address, ":") {
			t.Errorf("%q has the address %q", name, d.address)
		}
		if isFile := len(d.Files()) > 0; isFile == (d.IsNetwork() || d.IsStandardOutput()) || !strings.HasPrefix(name, d.base) {
			t.Errorf("%q gave %+v", name, d)
		}
	})
}
