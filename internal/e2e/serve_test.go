//go:build unix

package e2e

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"beamtop/internal/testkit"
)

// daemon is a beamtop process whose standard error goes to a file.
type daemon struct {
	t       *testing.T
	command *exec.Cmd
	logPath string
}

func startDaemon(t *testing.T, env []string, args ...string) *daemon {
	d := &daemon{t, program(env, args...), filepath.Join(t.TempDir(), "log")}
	log := testkit.Must(os.Create(d.logPath))
	d.command.Stderr, d.command.Dir = log, filepath.Dir(d.logPath)
	if err := d.command.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _, _ = d.command.Process.Kill(), d.command.Wait(), log.Close() })
	return d
}

func (d *daemon) log() string { return string(testkit.Must(os.ReadFile(d.logPath))) }

// until waits for something to become true.
func (d *daemon) until(what string, holds func() bool) {
	d.t.Helper()
	for start := time.Now(); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Since(start) > patience {
			d.t.Fatalf("never saw %s; the log is:\n%s", what, d.log())
		}
	}
}

// said waits for a line of the log, and returns its groups.
func (d *daemon) said(pattern string) (groups []string) {
	d.t.Helper()
	d.until(pattern, func() bool {
		groups = regexp.MustCompile(pattern).FindStringSubmatch(d.log())
		return groups != nil
	})
	return groups
}

func (d *daemon) exits(status int) {
	d.t.Helper()
	defer time.AfterFunc(patience, func() { _ = d.command.Process.Kill() }).Stop()
	_ = d.command.Wait()
	if d.command.ProcessState.ExitCode() != status {
		d.t.Errorf("the server ended with %v, want status %d:\n%s", d.command.ProcessState, status, d.log())
	}
}

// site is a server that lists the keys "operator" and "viewer", but not "stranger".
type site struct {
	*daemon
	folder, port string
}

func newSite(t *testing.T) *site {
	s := &site{folder: t.TempDir()}
	for _, name := range []string{"operator", "viewer", "stranger"} {
		testkit.Must(exec.Command(testkit.Program(t, "ssh-keygen"), "-q", "-t", "ed25519", "-N", "", "-C", name, "-f", s.path(name)).Output())
	}
	s.write("keys", "control "+s.read("operator.pub")+s.read("viewer.pub"))
	return s
}

func (s *site) path(name string) string { return filepath.Join(s.folder, name) }

func (s *site) read(name string) string { return string(testkit.Must(os.ReadFile(s.path(name)))) }

func (s *site) write(name, content string) {
	testkit.Must(0, os.WriteFile(s.path(name), []byte(content), 0o600))
}

func (s *site) arguments(more ...string) []string {
	return append([]string{"serve", "--listen", "0", "--authorized-keys", s.path("keys"), "--state", s.path("state")}, more...)
}

func (s *site) start(t *testing.T, env []string, more ...string) *site {
	s.daemon = startDaemon(t, env, s.arguments(more...)...)
	s.port = s.said(`serving SSH on 127\.0\.0\.1:(\d+)`)[1]
	return s
}

// ssh returns an OpenSSH client that knows nothing of the user's own settings, keys or agent. Earlier options win.
func (s *site) ssh(key string, options []string, words ...string) *exec.Cmd {
	command := exec.Command(testkit.Program(s.t, "ssh"), slices.Concat(options, []string{
		"-F", "none", "-p", s.port, "-i", s.path(key), "-oIdentitiesOnly=yes", "-oIdentityAgent=none", "-oBatchMode=yes",
		"-oUserKnownHostsFile=" + s.path("known"), "-oGlobalKnownHostsFile=none", "-oStrictHostKeyChecking=accept-new",
		"-oHostKeyAlias=site", "-oLogLevel=ERROR", "-oSendEnv=LANG NO_COLOR", "127.0.0.1",
	}, words)...)
	command.Env = []string{"HOME=" + s.folder, "TERM=xterm-256color"}
	return command
}

func (s *site) attach(key string, width, height int, words ...string) *terminal {
	return launch(s.t, width, height, s.ssh(key, []string{"-t"}, words...))
}

type siteStatus struct {
	Mode, Why, Key, Access string
	Held, Recording        bool
	Consoles               int
	LostHere               int `json:"lost_here"`
	LostUpstream           int `json:"lost_upstream"`
	Last                   struct {
		Dwell   int
		Filters map[string]any
	}
}

func (s *site) status() (status siteStatus) {
	s.t.Helper()
	line, err := s.ssh("operator", nil, "status").Output()
	if err != nil || strings.Count(string(line), "\n") != 1 || json.Unmarshal(line, &status) != nil {
		s.t.Fatalf("status gave %q, %v; want one line of JSON", line, err)
	}
	return status
}

func (s *site) refuses(command *exec.Cmd, words string) {
	s.t.Helper()
	if output, err := command.CombinedOutput(); err == nil || !strings.Contains(string(output), words) {
		s.t.Errorf("%v gave %q, %v; want a failure that says %q", command.Args[1:], output, err, words)
	}
}

func TestServeGivesEachClientItsOwnConsole(t *testing.T) {
	t.Parallel()
	s := newSite(t).start(t, nil, "--rate", "30")
	s.until("some history", func() bool { return s.status().Last.Dwell > 20 })
	if status := s.status(); status.Mode != "running" || status.Key != "operator" || status.Access != "control" || status.Last.Filters["auto"] == nil {
		t.Errorf("the status is %+v", status)
	}
	plain := s.ssh("viewer", []string{"-t"})
	plain.Env = append(plain.Env, "LANG=C", "NO_COLOR=1")
	wide, old, flagged := s.attach("operator", 120, 30), launch(t, 80, 24, plain), s.attach("viewer", 80, 24, "console", "--ascii")
	wide.await("RUNNING", `(?m)^│.{118}│$`)
	old.await("RUNNING", "q quit", `^[[:ascii:]]+$`)
	flagged.await("RUNNING", "q quit", `^[[:ascii:]]+$`)
	if colour := regexp.MustCompile(`\x1b\[(\d+;)*3[1-6][;m]`); colour.MatchString(old.sent()) || !colour.MatchString(wide.sent()) {
		t.Error("NO_COLOR did not apply to its own client alone")
	}
	old.press(" ")
	old.await("FROZEN")
	wide.resize(100, 28)
	wide.await("RUNNING", `(?m)^│.{98}│$`, `q quit.*\n$`)
	flagged.press("q")
	flagged.finish(0)

	_ = s.command.Process.Signal(syscall.SIGTERM)
	wide.await("the server is stopping")
	wide.finish(1)
	s.exits(0)
}

func TestServeRefusesAllButListedKeysAndItsTwoCommands(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("keys", "control "+s.read("operator.pub")+"restrict "+s.read("viewer.pub"))
	s.start(t, nil)
	const onlyKeys = "Permission denied (publickey)"
	s.refuses(s.ssh("stranger", nil, "status"), onlyKeys)
	s.refuses(s.ssh("operator", []string{"-oPreferredAuthentications=password,keyboard-interactive"}, "status"), onlyKeys)
	s.refuses(s.ssh("operator", nil, "ls"), "there is no shell here")
	s.refuses(s.ssh("operator", nil), "use ssh -t")
	s.refuses(s.ssh("viewer", nil), "may not have a terminal")
	s.refuses(s.ssh("operator", []string{"-tt"}, "console", "--preset", "x"), "takes only --ascii")
	s.refuses(s.ssh("operator", []string{"-s"}, "sftp"), "subsystem request failed")
	s.refuses(s.ssh("operator", []string{"-W", "127.0.0.1:" + s.port}), "forwarding failed")
	s.refuses(s.ssh("operator", []string{"-N", "-oExitOnForwardFailure=yes", "-R", "127.0.0.1:0:127.0.0.1:" + s.port}), "forwarding failed")
}

func TestOnlyAControlKeyChangesTheEngine(t *testing.T) {
	t.Parallel()
	s := newSite(t).start(t, nil)
	viewer, operator := s.attach("viewer", 100, 30), s.attach("operator", 100, 30)
	viewer.await("RUNNING")
	for _, key := range []string{rightArrow, "r", "h", "c", "+", "o", "U"} {
		viewer.press(key)
		viewer.await("this console is read-only")
		viewer.press("\x0c")
		s.until("the notice go", func() bool { return !strings.Contains(viewer.screen(), "this console is") })
	}
	recordings := func() []string { return testkit.Must(filepath.Glob(s.path("state/recordings/*.sigmf-data"))) }
	if status := s.status(); status.Held || status.Recording || len(recordings()) > 0 || strings.Contains(s.log(), "viewer: ") {
		t.Errorf("a view-only key changed the engine: %+v\n%s", status, s.log())
	}

	operator.await("RUNNING", "look 0.0°")
	operator.press(rightArrow + "r")
	viewer.await("look 1.0°")
	s.said(`operator: set look.azimuth=1`)
	s.until("the change in the event log", func() bool {
		return regexp.MustCompile(`operator.*look\.azimuth=1`).MatchString(s.read("state/events.jsonl"))
	})
	s.until("a recording in the state folder", func() bool { return len(recordings()) == 1 })

	s.write("gains", "calibration = 1\nchannels = [{ channel = 0, gain_db = 0.0, phase_deg = 0.0 }]\n")
	operator.press("t/input.calibration\r\r\x1b[200~" + s.path("gains") + "\x1b[201~\r")
	operator.await("a remote console cannot name a file")
}

func TestAKeyStopsWorkingWhenItsLineChanges(t *testing.T) {
	t.Parallel()
	s := newSite(t).start(t, nil)
	viewer, operator := s.attach("viewer", 80, 24), s.attach("operator", 80, 24)
	viewer.await("RUNNING")
	operator.await("RUNNING")
	s.write("keys", s.read("operator.pub")+`from="127.0.0.1" `+s.read("stranger.pub"))
	viewer.await("this key is no longer listed")
	viewer.finish(1)
	operator.await("options have changed")
	s.said(`line 2: beamtop cannot honour the option "from"`)
	s.refuses(s.ssh("viewer", nil, "status"), "Permission denied")
	s.refuses(s.ssh("stranger", nil, "status"), "Permission denied")
	if access := s.status().Access; access != "view-only" {
		t.Errorf("a demoted key has %s access", access)
	}
}

func TestOneServerHasTheStateFolderAndKeepsItsHostKey(t *testing.T) {
	t.Parallel()
	s := newSite(t).start(t, nil)
	s.status() // the client now knows the host key, and would refuse another
	second := startDaemon(t, nil, s.arguments()...)
	second.exits(1)
	second.said("another beamtop serve is using")
	_ = s.command.Process.Kill()
	s.exits(-1)
	s.start(t, nil).status()
	if mode := testkit.Must(os.Stat(s.path("state/host_key"))).Mode(); mode != 0o600 {
		t.Errorf("the host key's mode is %v", mode)
	}
}

func TestServeReportsItsSource(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	recording := s.path("short.sigmf-meta")
	if output, err := program(nil, "record", "--out", recording, "--dwells", "3").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	s.start(t, nil, recording).said("ended: the source has ended")
	if status := s.status(); status.Mode != "ended" || status.Why == "" || status.Last.Dwell != 2 {
		t.Errorf("the status is %+v", status)
	}
	misfit := startDaemon(t, nil, newSite(t).arguments(recording, "--elements", "3")...)
	misfit.exits(2)
}
