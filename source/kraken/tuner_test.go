package kraken

import (
	"bytes"
	"context"
	"io"
	"math"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/live"
)

// control points a tuner at a server of the test's own.
func control(t *testing.T, tuner *tuner, serve func(*live.Conn) error) {
	listener := testkit.Must(live.Listen(t.Context(), "127.0.0.1:0"))
	go func() { _ = live.ServeOneAtATime(t.Context(), listener, serve) }()
	tuner.address = listener.Addr().String()
	t.Cleanup(tuner.shut)
}

func TestOnlyLaterHeadersConfirmACommand(t *testing.T) {
	tuner, heard := newTuner("127.0.0.1:5000"), make(chan []byte, 1)
	if tuner.address != "127.0.0.1:5001" {
		t.Errorf("the control address is %s", tuner.address)
	}
	control(t, tuner, func(conn *live.Conn) error {
		message := make([]byte, 128)
		_, _ = io.ReadFull(conn, message)
		heard <- bytes.TrimRight(message, "\x00")
		_, _ = conn.Write(append([]byte("FNSD"), make([]byte, 124)...))
		return nil
	})
	step := func(changes fields, want string) {
		t.Helper()
		tuner.working.Wait()
		tuner.observe(testkit.Must(readHeader(bytes.NewReader(frame(0, changes)))))
		if !strings.Contains(tuner.outcome(), want) {
			t.Errorf("the outcome is %q, want %q", tuner.outcome(), want)
		}
	}
	testkit.WantError(t, tuner.SetGain(20), "until a frame")
	for _, hz := range []float64{500, 23.9e6, 1767e6, 5e9, math.NaN()} {
		testkit.WantError(t, tuner.SetFrequency(hz), "give 24 to 1766 MHz")
	}
	step(nil, "")
	if err := tuner.SetGain(20); err != nil || string(<-heard) != "GAIN\xc5\x00\x00\x00\xc5\x00\x00\x00\xc5" {
		t.Errorf("the gain command is wrong: %v", err)
	}
	step(fields{atGains: 197}, "gain 19.7 dB: sent")
	step(fields{atGains: 197, atGains + 4: 197, atGains + 8: 197, atType: 3}, "sent")
	step(fields{atGains: 197, atGains + 4: 197, atGains + 8: 197}, "confirmed")
	if err := tuner.SetFrequency(700e6); err != nil || string(<-heard) != "FREQ\x00\x27\xb9\x29" {
		t.Errorf("the frequency command is wrong: %v", err)
	}
	step(nil, "tune to 700 MHz: sent")
	tuner.commands[0].sent = time.Now().Add(-2 * confirmWithin)
	step(nil, "restart the DAQ")
	step(fields{atFrequency: 700e6}, "confirmed")
}

func TestTheEmitterObeys(t *testing.T) {
	// Two neighbouring ports that are free, so that the commands reach the emitter and nothing else.
	address := ""
	for address == "" {
		iq := testkit.Must(net.Listen("tcp", "127.0.0.1:0"))
		if next, err := net.Listen("tcp", controlAddress(iq.Addr().String())); err == nil {
			address = iq.Addr().String()
			next.Close()
		}
		iq.Close()
	}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	ready := make(chan string)
	go func() {
		_ = Serve(ctx, address, &source.Emission{Rate: 200, Ready: func(a string) { ready <- a }, Dwell: func(int) (*radar.Dwell, error) {
			return &radar.Dwell{Snapshots: radar.Snapshots{N: 2, Data: make([]complex128, 8)}, Carrier: 1e8}, nil
		}})
	}()
	r := receive(t, Dial(<-ready))
	r.next()
	if tuner := r.Source.(source.Tuner); tuner.SetFrequency(433e6) != nil || tuner.SetGain(99) != nil {
		t.Fatal("a command was refused")
	}
	for start := time.Now(); ; {
		d := r.next()
		if d.Carrier == 433e6 && slices.Equal(d.Gains, []float64{49.6, 49.6}) && strings.Count(r.Status().Command, "confirmed") == 2 {
			break
		}
		if time.Since(start) > patience {
			t.Fatalf("got %+v, with status %+v", d, r.Status())
		}
	}
}
