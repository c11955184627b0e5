//go:build unix

package e2e

import (
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/charmbracelet/x/vt"
	"github.com/creack/pty"
	"golang.org/x/term"

	"beamtop/internal/cli"
	"beamtop/internal/testkit"
)

const (
	asProgram = "BEAMTOP_TEST_AS_PROGRAM"
	patience  = 30 * time.Second
)

// TestMain lets the test binary stand in for beamtop itself.
func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		os.Exit(cli.Main(os.Args[1:], os.Stdout, os.Stderr))
	}
	flag.Parse()
	if testing.Short() {
		fmt.Println("skipped: the end-to-end tests are slow")
		return
	}
	if signal.Ignored(syscall.SIGHUP) { // the programs under test would inherit that
		signal.Notify(make(chan os.Signal, 1), syscall.SIGHUP)
	}
	m.Run()
}

func program(env []string, args ...string) *exec.Cmd {
	command := exec.Command(testkit.Must(os.Executable()), args...)
	command.Env = append([]string{asProgram + "=1", "TERM=xterm-256color", "LANG=C.UTF-8"}, env...)
	return command
}

// terminal is beamtop on a real pseudo-terminal, with an emulator for a screen.
type terminal struct {
	t       testing.TB
	command *exec.Cmd
	pty     *os.File
	cooked  *term.State
	drained chan struct{}

	mu       sync.Mutex
	emulator *vt.Emulator
	raw      []byte
}

func launch(t testing.TB, width, height int, command *exec.Cmd) *terminal {
	t.Helper()
	spare, other, err := pty.Open()
	if err != nil {
		t.Skipf("no pseudo-terminal: %v", err)
	}
	c := &terminal{t: t, command: command, drained: make(chan struct{}), emulator: vt.NewEmulator(width, height)}
	c.cooked = testkit.Must(term.GetState(int(spare.Fd())))
	_, _ = spare.Close(), other.Close()
	c.pty = testkit.Must(pty.StartWithSize(command, &pty.Winsize{Cols: uint16(width), Rows: uint16(height)}))
	go func() { _, _ = io.Copy(io.Discard, c.emulator) }() // a terminal that answers no query
	go func() {
		defer close(c.drained)
		_, _ = io.Copy(c, c.pty)
	}()
	t.Cleanup(func() {
		_ = command.Process.Kill()
		_ = command.Wait()
		_ = c.pty.Close()
	})
	return c
}

func (c *terminal) Write(p []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.raw = append(c.raw, p...)
	return c.emulator.Write(p)
}

func (c *terminal) screen() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	lines := strings.Split(c.emulator.String(), "\n")
	for i := range lines {
		lines[i] = strings.TrimRight(lines[i], " ")
	}
	return strings.Join(lines, "\n") + "\n"
}

func (c *terminal) resize(width, height int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.emulator.Resize(width, height)
	if err := pty.Setsize(c.pty, &pty.Winsize{Cols: uint16(width), Rows: uint16(height)}); err != nil {
		c.t.Fatal(err)
	}
}

func (c *terminal) sent() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return string(c.raw)
}

func (c *terminal) press(keys string) {
	c.t.Helper()
	if _, err := io.WriteString(c.pty, keys); err != nil {
		c.t.Fatal(err)
	}
}

// await waits for a screen that matches every pattern, and returns the groups of the last.
func (c *terminal) await(patterns ...string) []string {
	c.t.Helper()
	for start := time.Now(); ; time.Sleep(2 * time.Millisecond) {
		screen := c.screen()
		if !slices.ContainsFunc(patterns, func(p string) bool { return !regexp.MustCompile(p).MatchString(screen) }) {
			return regexp.MustCompile(patterns[len(patterns)-1]).FindStringSubmatch(screen)
		}
		if time.Since(start) > patience {
			c.t.Fatalf("never saw %q; the screen is:\n%s", patterns, screen)
		}
	}
}

// settled waits until nothing more is being sent, and returns the screen.
func (c *terminal) settled() string {
	for before := ""; before != c.sent(); time.Sleep(400 * time.Millisecond) {
		before = c.sent()
	}
	return c.screen()
}

// finish waits for the exit, and checks that the terminal is as it was found.
func (c *terminal) finish(status int) {
	c.t.Helper()
	defer time.AfterFunc(patience, func() { _ = c.command.Process.Kill() }).Stop()
	_ = c.command.Wait()
	<-c.drained
	c.mu.Lock()
	defer c.mu.Unlock()
	if got := c.command.ProcessState.ExitCode(); got != status {
		c.t.Errorf("exit status %d, want %d:\n%s", got, status, c.emulator.String())
	}
	if now, err := term.GetState(int(c.pty.Fd())); c.emulator.IsAltScreen() || c.emulator.CursorHidden() || err == nil && *now != *c.cooked {
		c.t.Error("the terminal was not restored")
	}
}
