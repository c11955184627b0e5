//go:build unix

package e2e

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"beamtop/internal/testkit"
	"beamtop/internal/testkit/heimdall"
)

func eventually(t *testing.T, done func() bool) {
	t.Helper()
	for start := time.Now(); !done(); time.Sleep(2 * time.Millisecond) {
		if time.Since(start) > patience {
			t.Fatal("it never happened")
		}
	}
}

func begin(t *testing.T, command *exec.Cmd) {
	t.Helper()
	command.Dir = t.TempDir()
	testkit.Must(0, command.Start())
	t.Cleanup(func() { _ = command.Process.Kill() })
}

func exitStatus(command *exec.Cmd) int {
	defer time.AfterFunc(patience, func() { _ = command.Process.Kill() }).Stop()
	_ = command.Wait()
	return command.ProcessState.ExitCode()
}

func TestEveryWayOutLeavesTheDAQRunning(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		args    string
		signals []os.Signal
		status  int
	}{
		{"run --dwells 2", nil, 0},
		{"doctor", nil, 0},
		{"record --out r --dwells 2", nil, 0},
		{"run --elements 7", nil, 2},
		{"run --snapshots 100000 --timeout 500ms", nil, 1},
		{"run", []os.Signal{syscall.SIGINT}, 0},
		{"run", []os.Signal{syscall.SIGHUP}, 0},
		{"run", []os.Signal{syscall.SIGQUIT}, 2},
		{"record --out r", []os.Signal{syscall.SIGTERM}, 0},
		{"run", []os.Signal{syscall.SIGINT, syscall.SIGTERM}, 0},
	} {
		daq := heimdall.Start(t, 150*time.Millisecond, nil)
		command, stderr := program(nil, append(strings.Fields(c.args), "kraken://"+daq.Address, "--preset", "kraken")...), new(bytes.Buffer)
		command.Stderr = stderr
		begin(t, command)
		for _, signal := range c.signals {
			eventually(t, func() bool { return daq.Requests() > 4 })
			_ = command.Process.Signal(signal)
		}
		if status := exitStatus(command); status != c.status || !daq.Survived() {
			t.Errorf("%s, %v: status %d, survived %v: %s", c.args, c.signals, status, daq.Survived(), stderr)
		}
	}
}

func TestAClosedPipeLeavesTheDAQRunning(t *testing.T) {
	t.Parallel()
	daq := heimdall.Start(t, 150*time.Millisecond, nil)
	command := program(nil, "run", "kraken://"+daq.Address, "--preset", "kraken", "--format", "jsonl")
	stdout := testkit.Must(command.StdoutPipe())
	begin(t, command)
	testkit.Must(bufio.NewReader(stdout).ReadString('\n'))
	_ = stdout.Close()
	if status := exitStatus(command); status != 128+int(syscall.SIGPIPE) || !daq.Survived() {
		t.Errorf("status %d, survived %v", status, daq.Survived())
	}
}

func TestQuittingTheConsoleLeavesTheDAQRunning(t *testing.T) {
	t.Parallel()
	daq := heimdall.Start(t, 150*time.Millisecond, nil)
	c := launch(t, 80, 24, program(nil, "kraken://"+daq.Address, "--preset", "kraken"))
	c.await("LIVE")
	c.press("q")
	c.finish(0)
	if !daq.Survived() {
		t.Error("the DAQ died")
	}
}

func TestARecordingStartsAtItsFirstSample(t *testing.T) {
	t.Parallel()
	const period = 250 * time.Millisecond
	ends := make(chan time.Time, 100)
	daq := heimdall.Start(t, period, func(_ int, frame []byte) {
		ends <- time.UnixMilli(int64(binary.LittleEndian.Uint64(frame[72:])))
	})
	command := program(nil, "record", "kraken://"+daq.Address, "--preset", "kraken", "--out", "r", "--dwells", "1")
	begin(t, command)
	exitStatus(command)
	var meta struct {
		Captures []struct {
			Time time.Time `json:"core:datetime"`
		}
	}
	testkit.Must(0, json.Unmarshal(testkit.Must(os.ReadFile(filepath.Join(command.Dir, "r.sigmf-meta"))), &meta))
	_, _ = <-ends, <-ends // the stale frames
	if want := (<-ends).Add(-period); !meta.Captures[0].Time.Equal(want) {
		t.Errorf("core:datetime is %v, want %v", meta.Captures[0].Time, want)
	}
}
