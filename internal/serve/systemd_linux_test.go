package serve

import (
	"context"
	"fmt"
	"net"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"beamtop/internal/testkit"
)

func TestTheWatchdogIsFedOnlyWhileTheEngineMoves(t *testing.T) {
	socket := testkit.Must(net.ListenPacket("unixgram", fmt.Sprint("@beamtop-test-", os.Getpid())))
	defer func() { _ = socket.Close() }()
	t.Setenv("NOTIFY_SOCKET", socket.LocalAddr().String())
	t.Setenv("WATCHDOG_USEC", "4000")
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	// The engine moves for two rounds, and hangs for two.
	round := 0
	go FindSupervisor().Run(ctx, func() time.Duration {
		round++
		if round == 4 {
			stop()
		}
		return time.Duration(round/3) * time.Hour
	}, func() string { return "running" })
	var got []string
	for packet := make([]byte, 100); !slices.Contains(got, "STOPPING=1"); {
		n, _, err := socket.ReadFrom(packet)
		got = append(got, string(packet[:testkit.Must(n, err)]))
	}
	if want := strings.Fields("READY=1 STATUS=running WATCHDOG=1 WATCHDOG=1 STOPPING=1"); !slices.Equal(got, want) || os.Getenv("NOTIFY_SOCKET") != "" {
		t.Errorf("got %q, want %q", got, want)
	}
}
