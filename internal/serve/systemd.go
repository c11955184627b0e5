package serve

import (
	"context"
	"net"
	"os"
	"strconv"
	"time"
)

// Supervisor is systemd, if that has started the process with Type=notify. The zero Supervisor is told nothing.
type Supervisor struct {
	socket string
	// watchdog is how long systemd waits for a sign of life, or 0.
	watchdog time.Duration
}

// FindSupervisor reads systemd's variables, and removes them so that no hook's program can speak for the station.
func FindSupervisor() Supervisor {
	take := func(name string) string {
		defer func() { _ = os.Unsetenv(name) }()
		return os.Getenv(name)
	}
	s, pid := Supervisor{socket: take("NOTIFY_SOCKET")}, take("WATCHDOG_PID")
	if microseconds, err := strconv.ParseUint(take("WATCHDOG_USEC"), 10, 48); err == nil && (pid == "" || pid == strconv.Itoa(os.Getpid())) {
		s.watchdog = time.Duration(microseconds) * time.Microsecond
	}
	return s
}

// Run says that the station is ready, and then that it is alive and what it is doing, until ctx ends.
// It leaves out the sign of life while the engine has been at one step for the watchdog's time, so that systemd restarts it.
func (s Supervisor) Run(ctx context.Context, busy func() time.Duration, doing func() string) {
	interval := time.Second
	if s.watchdog > 0 {
		interval = min(interval, s.watchdog/4)
	}
	s.tell("READY=1")
	for said := ""; pause(ctx, interval); {
		if now := doing(); now != said {
			said = now
			s.tell("STATUS=" + now)
		}
		if s.watchdog > 0 && busy() < s.watchdog {
			s.tell("WATCHDOG=1")
		}
	}
	s.tell("STOPPING=1")
}

// tell is sd_notify(3). If a message is lost, systemd's own timeouts report that.
func (s Supervisor) tell(message string) {
	if s.socket == "" {
		return
	}
	conn, err := net.Dial("unixgram", s.socket)
	if err != nil {
		return
	}
	defer conn.Close()
	_ = conn.SetWriteDeadline(time.Now().Add(time.Second))
	_, _ = conn.Write([]byte(message))
}
