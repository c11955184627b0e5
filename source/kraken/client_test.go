package kraken

import (
	"bytes"
	"context"
	"math"
	"math/cmplx"
	"net"
	"os"
	"slices"
	"testing"
	"time"

	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
)

var dummy = fields{atType: 1, atLength: 0, atDelaySync: 0, atIQSync: 0, atState: 0}

func TestCapturedFrames(t *testing.T) {
	var frames [][]byte
	for _, name := range []string{"data-unsynced", "dummy", "data-synced", "cal"} {
		frames = append(frames, testkit.Must(os.ReadFile(testkit.Shared(t, "formats/captures/kraken-"+name+".bin"))))
	}
	r := replay(t, frames...)
	dwell := r.next()
	if dwell.N != 5 || dwell.Len() != 1024 || dwell.Carrier != 700e6 || dwell.SampleRate != 2.4e6 {
		t.Fatalf("%d × %d at %g Hz, %g samples a second", dwell.Len(), dwell.N, dwell.Carrier, dwell.SampleRate)
	}
	manifold := radar.Spatial(radar.Circle(5, 0.21/radar.Wavelength(700e6)))
	peak, peakPower := 0.0, 0.0
	for azimuth := -180.0; azimuth < 180; azimuth += 0.5 {
		if power := dwell.OutputPower(radar.Conventional(manifold.Steer(nil, radar.Direction{Azimuth: azimuth}))); power > peakPower {
			peak, peakPower = azimuth, power
		}
	}
	if math.Abs(peak+60) > 2 || math.Abs(radar.DB(peakPower)+20) > 1 {
		t.Errorf("the peak is %.1f dB at %g°, want -20 dB at -60°", radar.DB(peakPower), peak)
	}
	r.await(source.Waiting, "calibrating")
	if lost := r.Status().LostUpstream; lost != 174 { // four of the frames numbered 0 to 177
		t.Errorf("%d frames lost, want 174", lost)
	}
}

func TestFramesBecomeDwells(t *testing.T) {
	for _, size := range []int{0, 2100} {
		r := replay(t, frame(0, fields{atLength: 3000, atOverdrive: 0b11010}), frame(3000, fields{atLength: 3000}))
		r.options.Snapshots = size
		for k := 0; k < 4000; {
			dwell := r.next()
			if dwell.N != 3 || dwell.Len() != max(size, 3000-size) || dwell.Carrier != 433e6 || dwell.Time.Sub(time.Unix(5, 0)).Abs() > time.Millisecond ||
				(dwell.Clipped == 0b010) != (k < 3000) {
				t.Fatalf("%d × %d at %g Hz, time %v, clipped %b", dwell.Len(), dwell.N, dwell.Carrier, dwell.Time, dwell.Clipped)
			}
			for i, z := range dwell.Data {
				if z != complex(float64(k+i/3), float64(i%3)) {
					t.Fatalf("snapshot %d of channel %d is %v", k+i/3, i%3, z)
				}
			}
			k += dwell.Len()
		}
	}
}

func TestFramesThatCannotBeUsedAreExplained(t *testing.T) {
	testkit.Slow(t)
	for want, changes := range map[string]fields{
		"not synced yet (aligning delays)":          {atDelaySync: 0, atState: 2},
		"not synced yet (matching gain and phase)":  {atIQSync: 0, atState: 4},
		"calibrating on its noise source (locking)": {atType: 3, atState: 5},
		"calibrating on its noise source":           {atNoise: 1, atState: math.MaxUint32},
		"settling":                                  dummy,
		"test ramp":                                 {atType: 2},
		"trigger":                                   {atType: 4, atLength: 0},
		"no data (type 0)":                          {atLength: 0},
	} {
		replay(t, frame(0, changes)).await(source.Waiting, want)
	}
}

func TestLostFramesAreCounted(t *testing.T) {
	testkit.Slow(t)
	for _, c := range []struct {
		indices []uint32
		want    int64
	}{{[]uint32{900, 901, 902}, 0}, {[]uint32{5, 8, 9, 20}, 12}, {[]uint32{math.MaxUint32 - 1, 1}, 2}, {[]uint32{900, 0, 2}, 1}} {
		var frames [][]byte
		for _, index := range c.indices {
			frames = append(frames, frame(index, fields{atIQSync: 0}))
		}
		r := replay(t, append(frames, frame(c.indices[len(c.indices)-1]+1, nil))...)
		r.next()
		if r.Status().LostUpstream != c.want {
			t.Errorf("frames %v give %+v, want %d lost", c.indices, r.Status(), c.want)
		}
	}
}

func TestTuningChangesOnlyWithTheReceiver(t *testing.T) {
	testkit.Slow(t)
	for name, c := range map[string]struct {
		between, after fields
		changes        bool
	}{
		"dummy":             {dummy, nil, false},
		"calibration burst": {fields{atType: 3, atGains: 496}, nil, false},
		"unused gain":       {dummy, fields{atGains + 4*3: 9}, false},
		"gain":              {dummy, fields{atGains + 4*2: 9}, true},
		"frequency":         {dummy, fields{atFrequency: 700e6}, true},
		"sync lost":         {fields{atIQSync: 0}, nil, true},
	} {
		r := replay(t, frame(0, nil), frame(1, c.between), frame(2, c.after))
		if before := r.next().Tuning; (r.next().Tuning != before) != c.changes {
			t.Errorf("%s: want a change of tuning to be %v", name, c.changes)
		}
	}
}

func TestARestartedServerIsFoundAgain(t *testing.T) {
	testkit.Slow(t)
	address, kill := daq(t, "127.0.0.1:0", frame(50, nil), frame(51, nil)[:1030])
	r := receive(t, Dial(address))
	before := r.next().Tuning
	kill()
	r.await(source.Disconnected, "the DAQ was sending, and now beamtop cannot connect")
	daq(t, address, frame(0, nil))
	if dwell := r.next(); dwell.Data[0] != 0 || dwell.Tuning == before || r.Status().State != source.Running || r.Status().LostUpstream != 0 ||
		len(dwell.Gaps) != 1 || dwell.Gaps[0].Kind != radar.GapReconnect {
		t.Errorf("after the restart the dwell is %+v, with status %+v", dwell, r.Status())
	}
}

func TestGarbageIsNamed(t *testing.T) {
	for want, raw := range map[string][]byte{
		"no sync word":       []byte("SSH-2.0\r\n"),
		"version 8":          frame(0, fields{atVersion: 8}),
		"claims 0 channels":  frame(0, fields{atChannels: 0}),
		"claims 33 channels": frame(0, fields{atChannels: 33}),
		"8-bit":              frame(0, fields{atDepth: 8}),
		"lower cpi_size":     frame(0, fields{atLength: math.MaxUint32}),
	} {
		replay(t, frame(0, dummy), raw).await(source.Disconnected, want)
	}
}

func TestAnotherKindOfServerIsNamed(t *testing.T) {
	listener := testkit.Must(net.Listen("tcp", "127.0.0.1:0"))
	defer listener.Close()
	r := receive(t, Dial(listener.Addr().String()))
	r.await(source.Waiting, "waiting for the first frame")
	conn := testkit.Must(listener.Accept())
	defer conn.Close()
	testkit.Must(conn.Write([]byte("SSH-2.0\r\n")))
	r.await(source.Disconnected, "the DAQ's IQ port is 5000")
	listener.Close()
}

func TestSilenceIsExplainedOnALinkThatStaysUp(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	listener := testkit.Must(net.Listen("tcp", "127.0.0.1:0"))
	unserved, stalled := receive(t, Dial(listener.Addr().String())), replay(t, frame(0, nil))
	defer listener.Close()
	stalled.next()
	unserved.await(source.Waiting, "serves one client")
	stalled.await(source.Waiting, "frames stopped")
}

func TestServeToDial(t *testing.T) {
	drawn := func(index int) (*radar.Dwell, error) {
		dwell := &radar.Dwell{Snapshots: radar.Snapshots{N: 4}, Carrier: 700e6, SampleRate: 1e6, Clipped: 4}
		for i := range 40 {
			dwell.Data = append(dwell.Data, complex(float64(index), float64(i)/4))
		}
		return dwell, nil
	}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	ready, done := make(chan string, 1), make(chan error, 1)
	go func() {
		done <- Serve(ctx, "127.0.0.1:0", &source.Emission{Dwell: drawn, Rate: 200, Ready: func(a string) { ready <- a }})
	}()
	address, last := <-ready, -1.0
	for range 2 { // one client after another
		r := receive(t, Dial(address))
		for range 3 {
			got := r.next()
			index := real(got.Data[0])
			want, _ := drawn(int(index))
			if index <= last || !slices.Equal(got.Data, want.Data) || got.N != 4 || got.Carrier != 700e6 || got.SampleRate != 1e6 || got.Clipped != 4 {
				t.Fatalf("after dwell %g came %+v", last, got)
			}
			last = index
		}
		_ = r.Close()
	}
	testkit.WantError(t, Serve(ctx, address, &source.Emission{Dwell: drawn}), "choose another port")
	stop()
	if err := <-done; err != nil {
		t.Error(err)
	}
}

func FuzzFrame(f *testing.F) {
	f.Add(frame(0, nil))
	f.Add(frame(1, dummy))
	f.Add(frame(2, fields{atLength: 0, atChannels: 1 << 31}))
	f.Fuzz(func(t *testing.T, raw []byte) {
		h, err := readHeader(bytes.NewReader(raw))
		if err != nil {
			return
		}
		lost, _ := new(tracker).observe(h)
		if size := h.payloadBytes(); size < 0 || size > radar.MaxDwellBytes || lost != 0 || h.activity() == "" {
			t.Fatalf("accepted %+v", h)
		}
		payload := raw[headerBytes:]
		if !h.usable() || len(payload) < h.payloadBytes() {
			return
		}
		dwell := h.describe(0)
		dwell.Resize(dwell.N, int(h.Length))
		h.decode(dwell.Snapshots, 0, payload)
		hasNaN := slices.ContainsFunc(dwell.Data, func(z complex128) bool { return cmplx.IsNaN(z) || cmplx.IsInf(z) })
		if again := appendFrame(nil, h, dwell.Snapshots); !hasNaN && !bytes.HasPrefix(payload, again[headerBytes:]) {
			t.Error("the samples change on a round trip")
		}
	})
}
