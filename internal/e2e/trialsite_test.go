//go:build linux

package e2e

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	gossh "golang.org/x/crypto/ssh"

	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/kraken"
)

// recovery is how long a station has to watch again, or to say why it cannot.
const recovery = 10 * time.Second

// sharedText is a writer that another goroutine may read.
type sharedText struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (s *sharedText) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.Write(p)
}

func (s *sharedText) String() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.String()
}

// radio stands in for a KrakenSDR with uneven gains, which can lose a channel, change or vanish.
type radio struct {
	// Its address is one that no other test listens on, so that the port is still free after it has vanished.
	address string
	// dead is a channel, or −1.
	dead, channels, megahertz atomic.Int64
	stop                      func()
}

func (r *radio) dwell(index int) (*radar.Dwell, error) {
	random := rand.New(rand.NewPCG(uint64(index), 1))
	gaussian := func() complex128 { return complex(random.NormFloat64(), random.NormFloat64()) }
	d := &radar.Dwell{Carrier: 1e6 * float64(r.megahertz.Load()), SampleRate: 256 * 50}
	d.Resize(int(r.channels.Load()), 256)
	for i := range d.Len() {
		jammer, x := 5*gaussian(), d.At(i)
		for c := range x {
			if x[c] = 0; int64(c) != r.dead.Load() {
				x[c] = cmplx.Rect(0.002*(1+0.05*float64(c)), 0) * (jammer*cmplx.Rect(1, 1.9*math.Cos(1+1.257*float64(c))) + gaussian())
			}
		}
	}
	return d, nil
}

func (r *radio) start(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	ready, done := make(chan string, 1), make(chan error, 1)
	go func() {
		done <- kraken.Serve(ctx, r.address, &source.Emission{Dwell: r.dwell, Rate: 50, Ready: func(a string) { ready <- a }})
	}()
	select {
	case r.address = <-ready:
	case err := <-done:
		t.Fatal(err)
	}
	r.stop = func() {
		stop()
		testkit.Must(0, <-done)
	}
}

// trialSite is a station with both hooks, its radio, and someone who starts it again as systemd would.
type trialSite struct {
	t             *testing.T
	folder, state string
	radio         radio
	signer        gossh.Signer
	// posted holds what the webhook has taken. It fails as many posts as refusals says.
	posted   sharedText
	refusals atomic.Int32

	server        *exec.Cmd
	log           *sharedText
	port, healthz string
	client        *gossh.Client
	slowest       time.Duration
}

const webhookSecret = "T0KEN"

func newTrialSite(t *testing.T, state string) *trialSite {
	s := &trialSite{t: t, folder: t.TempDir(), state: state, signer: testkit.Must(gossh.NewSignerFromKey(ed25519.NewKeyFromSeed(make([]byte, 32))))}
	s.radio.address = "127.18.0.1:0"
	s.radio.dead.Store(-1)
	s.radio.channels.Store(5)
	s.radio.megahertz.Store(435)
	s.radio.start(t)
	webhook := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if s.refusals.Add(-1) >= 0 {
			w.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		body, _ := io.ReadAll(r.Body)
		_, _ = s.posted.Write(body)
	}))
	t.Cleanup(webhook.Close)
	s.write("told", "")
	s.write("keys", s.keyLine())
	s.write("site.toml", fmt.Sprintf("schema = 1\nfilters = \"rsmi-opt\"\ndwell.snapshots = 256\n[alarm]\nhealth = \"dead-channel\"\nhold = 0.03\nclear = 0.06\n"+
		"record = 0.2\nrecord_limit_mb = 5\ndelete_oldest = true\ncommand = [%q, \"-a\", %q]\nwebhook = %q\n", testkit.Program(t, "tee"), s.path("told"), webhook.URL+"/"+webhookSecret))
	t.Cleanup(func() { s.end(os.Kill) })
	s.start()
	return s
}

func (s *trialSite) path(name string) string { return filepath.Join(s.folder, name) }

func (s *trialSite) write(name, content string) {
	testkit.Must(0, os.WriteFile(s.path(name), []byte(content), 0o600))
}

func (s *trialSite) keyLine() string {
	return "control " + strings.TrimSpace(string(gossh.MarshalAuthorizedKey(s.signer.PublicKey()))) + " desk\n"
}

// within waits for something for no longer than a station may take.
func (s *trialSite) within(what string, holds func() bool) {
	s.t.Helper()
	start := time.Now()
	for ; !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Since(start) > recovery {
			s.t.Fatalf("never saw %s; the log is:\n%s", what, s.log)
		}
	}
	s.slowest = max(s.slowest, time.Since(start))
}

func (s *trialSite) logs(words string) {
	s.t.Helper()
	s.within(fmt.Sprintf("%q in the log", words), func() bool { return strings.Contains(s.log.String(), words) })
}

func (s *trialSite) start() {
	s.log = new(sharedText)
	s.server = program(nil, "serve", "kraken://"+s.radio.address, "--preset", "kraken", "--preset", s.path("site.toml"),
		"--authorized-keys", s.path("keys"), "--state", s.state, "--listen", "0", "--metrics", "0", "--drop-after", "10s")
	s.server.Stderr = s.log
	testkit.Must(0, s.server.Start())
	s.logs("serving SSH on")
	found := regexp.MustCompile(`metrics on (\S+)/metrics\n.*serving SSH on (\S+);`).FindStringSubmatch(s.log.String())
	s.healthz, s.port = found[1]+"/healthz", found[2]
	s.client = s.dial()
}

func (s *trialSite) dial() *gossh.Client {
	return testkit.Must(gossh.Dial("tcp", s.port, &gossh.ClientConfig{
		Auth: []gossh.AuthMethod{gossh.PublicKeys(s.signer)}, HostKeyCallback: gossh.InsecureIgnoreHostKey(), // a damaged one is replaced
	}))
}

// end signals the server, and returns its exit status.
func (s *trialSite) end(signal os.Signal) int {
	_ = s.server.Process.Signal(signal)
	status := exitStatus(s.server)
	if s.client != nil {
		_ = s.client.Close()
	}
	if strings.Contains(s.log.String(), webhookSecret) {
		s.t.Errorf("the webhook's address is in the log:\n%s", s.log)
	}
	return status
}

// ask runs a command, and returns its output and its exit status.
func (s *trialSite) ask(command string) (string, int) {
	session, err := s.client.NewSession()
	if err != nil { // a busy machine can pass for a client that has stalled
		s.client = s.dial()
		session = testkit.Must(s.client.NewSession())
	}
	output, err := session.CombinedOutput(command)
	if exit, ok := errors.AsType[*gossh.ExitError](err); ok {
		return string(output), exit.ExitStatus()
	}
	return string(output), 0
}

// checks waits for check to have a status, and to say some words.
func (s *trialSite) checks(status int, words string) {
	s.t.Helper()
	s.within(fmt.Sprintf("check exit %d with %q", status, words), func() bool {
		line, got := s.ask("check")
		return got == status && strings.Contains(line, words) && strings.Count(line, "\n") == 1
	})
}

func (s *trialSite) healthy() (int, string) {
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	reply := testkit.Must(client.Get(s.healthz))
	defer func() { _ = reply.Body.Close() }()
	return reply.StatusCode, string(testkit.Must(io.ReadAll(reply.Body)))
}

// plant kills a channel, and waits for both hooks to hear of it.
func (s *trialSite) plant(channel int) (repair func()) {
	s.t.Helper()
	heard := func() [2]string {
		return [2]string{string(testkit.Must(os.ReadFile(s.path("told")))), s.posted.String()}
	}
	before := heard()
	await := func(kind, words string) {
		s.t.Helper()
		s.within(fmt.Sprintf("both hooks told %s %s", kind, words), func() bool {
			for i, all := range heard() {
				if !slices.ContainsFunc(strings.Split(all[len(before[i]):], "\n"), func(line string) bool {
					var e struct{ Kind, Alarm, Text string }
					return json.Unmarshal([]byte(line), &e) == nil && e.Kind == kind && e.Alarm == "dead-channel" && strings.Contains(e.Text, words)
				}) {
					return false
				}
			}
			return true
		})
	}
	s.radio.dead.Store(int64(channel))
	await("raised", fmt.Sprint("channel ", channel))
	s.checks(2, "dead-channel")
	return func() {
		s.t.Helper()
		before = heard()
		s.radio.dead.Store(-1)
		await("cleared", "")
	}
}

// console attaches a client that never reads its screen, and returns its keyboard.
func (s *trialSite) console() (*gossh.Client, io.Writer) {
	client := s.dial()
	session := testkit.Must(client.NewSession())
	keyboard := testkit.Must(session.StdinPipe())
	testkit.Must(session.StdoutPipe())
	testkit.Must(0, errors.Join(session.RequestPty("xterm", 24, 80, nil), session.Shell()))
	return client, keyboard
}
