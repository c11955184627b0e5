//go:build linux

package e2e

import (
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"beamtop/internal/testkit"
)

const (
	trialFaults = 200
	// ownMounts marks a test process that has a mount namespace of its own.
	ownMounts = "BEAMTOP_TEST_OWN_MOUNTS"
)

// trial is a site that faults happen to.
type trial struct {
	*trialSite
	random *rand.Rand
	// mounted means that the state folder is a small file system of its own.
	mounted bool
}

// TestAStationWatchesThroughRandomFaults runs itself again in a namespace, where it can mount a small disk.
// Where the system allows neither, a limit on the size of files stands in for a full disk.
func TestAStationWatchesThroughRandomFaults(t *testing.T) {
	t.Parallel()
	if os.Getenv(ownMounts) == "" && runInOwnMounts(t) {
		return
	}
	state := filepath.Join(t.TempDir(), "state")
	testkit.Must(0, os.Mkdir(state, 0o700))
	tr := trial{random: rand.New(rand.NewPCG(18, 200))}
	if tr.mounted = os.Getenv(ownMounts) != "" && unix.Mount("small", state, "tmpfs", 0, "size=12m") == nil; tr.mounted {
		t.Cleanup(func() { _ = unix.Unmount(state, unix.MNT_DETACH) })
	}
	tr.trialSite = newTrialSite(t, state)
	faults := map[string]func(){
		"kill": tr.kill, "stop": tr.stop, "kill during an alarm": tr.killDuringAnAlarm, "damaged file": tr.damageAFile, "damaged key": tr.damageAKey,
		"full disk": tr.fillTheDisk, "read-only disk": tr.protectTheDisk, "vanished source": tr.loseTheRadio, "other radio": tr.swapTheRadio,
		"retune": tr.retune, "hold": tr.hold, "hung clients": tr.hang, "webhook down": tr.refusePosts,
	}
	names, counts := slices.Sorted(maps.Keys(faults)), map[string]int{}
	for number := range trialFaults {
		name := names[tr.random.IntN(len(names))]
		counts[name]++
		_, _ = fmt.Fprintf(tr.log, "---- fault %d: %s\n", number, name)
		faults[name]()
		tr.checks(0, "watching")
		tr.probe()
		if t.Failed() {
			t.Fatalf("in fault %d, %s; the log is:\n%s", number, name, tr.log)
		}
	}
	tr.wantNoSecret()
	t.Logf("faults: %v; a real small disk: %v; the longest wait: %v", counts, tr.mounted, tr.slowest)
}

// runInOwnMounts runs the calling test in a new process, and reports false if the system will not start it.
func runInOwnMounts(t *testing.T) bool {
	command := exec.CommandContext(t.Context(), testkit.Must(os.Executable()), "-test.run=^"+t.Name()+"$", "-test.v")
	command.Env = append(os.Environ(), ownMounts+"=1")
	command.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNS,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}}, GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
	}
	output, err := command.CombinedOutput()
	if command.ProcessState == nil {
		return false
	}
	t.Logf("%s", output)
	if err != nil {
		t.Error(err)
	}
	return true
}

// probe proves that the station is watching.
func (tr *trial) probe() {
	tr.t.Helper()
	tr.plant(tr.random.IntN(5))()
}

func (tr *trial) sometimes() bool { return tr.random.IntN(3) == 0 }

func (tr *trial) kill() {
	tr.end(os.Kill)
	tr.start()
}

func (tr *trial) stop() {
	if status := tr.end(syscall.SIGTERM); status != 0 {
		tr.t.Errorf("SIGTERM gives status %d", status)
	}
	tr.logs("stopped: on request")
	tr.start()
	tr.logs("started: beamtop")
	if strings.Contains(tr.log.String(), "unclean") {
		tr.t.Error("a clean stop passes for an unclean one")
	}
	tr.kill()
	tr.logs("unclean exit")
}

func (tr *trial) killDuringAnAlarm() {
	repair := tr.plant(tr.random.IntN(5))
	tr.ask("acknowledge")
	tr.kill()
	tr.checks(2, "seen by desk")
	repair()
}

func (tr *trial) damageAFile() {
	if tr.sometimes() {
		tr.hold()
		tr.ask("keep")
	}
	tr.end(os.Kill)
	paths := slices.Concat(testkit.Must(filepath.Glob(tr.state+"/*.json*")), []string{tr.state + "/host_key"})
	paths = slices.DeleteFunc(paths, func(path string) bool { return strings.Contains(path, ".damaged") || strings.HasSuffix(path, ".tmp") })
	path := paths[tr.random.IntN(len(paths))]
	content := testkit.Must(os.ReadFile(path))
	// The last line is left alone, where damage can pass for a torn write.
	content[tr.random.IntN(max(strings.LastIndexByte(strings.TrimSpace(string(content)), '\n'), 20))] = 1
	testkit.Must(0, os.WriteFile(path, content, 0o600))
	tr.start()
	tr.logs("damaged: " + path)
	if kept := testkit.Must(os.ReadFile(path + ".damaged")); string(kept) != string(content) {
		tr.t.Errorf("%s was not kept whole", path)
	}
	testkit.Must(0, os.Remove(path+".damaged"))
}

func (tr *trial) damageAKey() {
	tr.write("keys.new", "ssh-ed25519 AAAA\xff\n"+tr.keyLine())
	testkit.Must(0, os.Rename(tr.path("keys.new"), tr.path("keys")))
	tr.kill()
	tr.checks(1, "line 1: it is not a public key")
	tr.probe()
	tr.write("keys.new", tr.keyLine())
	testkit.Must(0, os.Rename(tr.path("keys.new"), tr.path("keys")))
}

// wantDiskTrouble checks that every way of asking tells of the disk, and that the watch goes on.
func (tr *trial) wantDiskTrouble(words string) {
	tr.checks(1, words)
	tr.logs(words)
	tr.within("the disk in /healthz and the status", func() bool {
		code, body := tr.healthy()
		status, _ := tr.ask("status")
		return code == http.StatusServiceUnavailable && strings.HasPrefix(body, "disk: ") && strings.Contains(status, `"subject":"disk"`)
	})
	tr.probe()
}

func (tr *trial) fillTheDisk() {
	if !tr.mounted {
		var usual unix.Rlimit
		testkit.Must(0, unix.Prlimit(tr.server.Process.Pid, unix.RLIMIT_FSIZE, nil, &usual))
		testkit.Must(0, unix.Prlimit(tr.server.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Max: usual.Max}, nil))
		tr.checks(1, "cannot write the state folder")
		testkit.Must(0, unix.Prlimit(tr.server.Process.Pid, unix.RLIMIT_FSIZE, &usual, nil))
		return
	}
	filler := testkit.Must(os.Create(tr.state + "/filler"))
	fill := func() {
		for page := make([]byte, 4096); ; {
			if _, err := filler.Write(page); err != nil {
				return
			}
		}
	}
	fill()
	if tr.sometimes() {
		tr.kill()
	}
	tr.within("a disk that stays full", func() bool {
		fill() // a recording may have been removed meanwhile
		line, _ := tr.ask("check")
		return strings.Contains(line, "is full")
	})
	tr.wantDiskTrouble("is full")
	_, _ = filler.Close(), os.Remove(filler.Name())
}

func (tr *trial) protectTheDisk() {
	if !tr.mounted {
		tr.kill()
		return
	}
	tr.end(os.Kill)
	testkit.Must(0, unix.Mount("", tr.state, "", unix.MS_REMOUNT|unix.MS_RDONLY, ""))
	tr.start()
	tr.wantDiskTrouble("read-only file system")
	testkit.Must(0, unix.Mount("", tr.state, "", unix.MS_REMOUNT, ""))
}

func (tr *trial) loseTheRadio() {
	tr.radio.stop()
	if tr.sometimes() {
		tr.kill()
	}
	tr.checks(1, "not watching")
	tr.logs("disconnected")
	tr.radio.start(tr.t)
}

func (tr *trial) swapTheRadio() {
	tr.radio.channels.Store(4)
	if tr.sometimes() {
		tr.kill()
	}
	tr.checks(1, "4 channels")
	tr.radio.channels.Store(5)
}

func (tr *trial) retune() {
	tr.logs(fmt.Sprintf("MHz to %d MHz", tr.radio.megahertz.Add(1)))
}

func (tr *trial) isHeld() bool {
	status, _ := tr.ask("status")
	return strings.Contains(status, `"held":true`)
}

func (tr *trial) hold() {
	client, keyboard := tr.console()
	testkit.Must(io.WriteString(keyboard, rightArrow+"h"))
	tr.within("the hold", tr.isHeld)
	tr.probe()
	_ = client.Close()
	tr.within("the hold end", func() bool { return !tr.isHeld() })
}

// hang leaves clients that say nothing, and one that reads nothing, for the server to drop.
func (tr *trial) hang() {
	client, _ := tr.console()
	tr.t.Cleanup(func() { _ = client.Close() })
	for _, address := range []string{tr.port, strings.Split(tr.healthz, "/")[2]} {
		conn := testkit.Must(net.Dial("tcp", address))
		tr.t.Cleanup(func() { _ = conn.Close() })
	}
}

func (tr *trial) refusePosts() {
	tr.refusals.Store(1)
	tr.probe()
	tr.logs("alarm.webhook: the server answers 503")
}

// wantNoSecret looks for the webhook's address in all that the station has stored.
func (tr *trial) wantNoSecret() {
	paths := slices.Concat(testkit.Must(filepath.Glob(tr.state+"/*.json*")), testkit.Must(filepath.Glob(tr.state+"/recordings/*-meta")))
	for _, path := range paths {
		if content, _ := os.ReadFile(path); strings.Contains(string(content), webhookSecret) {
			tr.t.Errorf("the webhook's address is in %s", path)
		}
	}
}
