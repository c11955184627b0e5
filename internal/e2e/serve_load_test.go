//go:build unix

package e2e

import (
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"beamtop/internal/testkit"
)

// gauge reads one of the server's metrics.
func (s *site) gauge(name string) float64 {
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	response := testkit.Must(client.Get(s.said(`metrics on (\S+)`)[1]))
	defer func() { _ = response.Body.Close() }()
	found := regexp.MustCompile(`(?m)^` + name + ` (\S+)$`).FindSubmatch(testkit.Must(io.ReadAll(response.Body)))
	return testkit.Must(strconv.ParseFloat(string(found[1]), 64))
}

// background starts a client that has no terminal of its own.
func (s *site) background(key string, options ...string) *exec.Cmd {
	command := s.ssh(key, options)
	testkit.Must(command.StdinPipe())
	testkit.Must(0, command.Start())
	s.t.Cleanup(func() { _, _ = command.Process.Kill(), command.Wait() })
	return command
}

func TestACrowdCostsNoDwellAndLeavesNothingBehind(t *testing.T) {
	const crowd, replaced, slackBytes = 20, 20, 6 << 20
	receiver := startDaemon(t, nil, "emit", "zmq://127.0.0.1:0", "--elements", "4", "--rate", "5")
	address := receiver.said(`emitting on (?:zmq://)?(127\.0\.0\.1:\d+)`)[1]
	s := newSite(t).start(t, []string{"GOGC=50"}, "zmq://"+address, "--elements", "4", "--metrics", "0", "--drop-after", "6s")
	const goroutines, heap = "go_goroutines", "go_memstats_heap_alloc_bytes"
	idle := s.gauge(goroutines)
	s.until("the lead-in fill", func() bool { return s.status().Last.Dwell >= 25 })
	before, heapBefore := s.status(), s.gauge(heap)
	idle = max(idle, s.gauge(goroutines))

	var clients []*exec.Cmd
	for range crowd {
		clients = append(clients, s.background("viewer", "-tt"))
	}
	s.until("every client", func() bool { return strings.Count(s.log(), "attached") == crowd })
	busy, heapBusy := s.gauge(goroutines), s.gauge(heap)
	_ = clients[0].Process.Signal(syscall.SIGSTOP)
	others, random := clients[1:], rand.New(rand.NewPCG(8, 8))
	for range replaced {
		time.Sleep(time.Duration(random.IntN(300)) * time.Millisecond)
		i := random.IntN(len(others))
		_ = others[i].Process.Kill()
		others[i] = s.background("viewer", "-tt")
	}
	// This one leaves with keys still on their way.
	hasty := s.ssh("viewer", []string{"-tt"})
	hasty.Stdin = strings.NewReader("q" + strings.Repeat("\t", 100))
	if err := hasty.Run(); err != nil {
		t.Error(err)
	}
	s.said("viewer was detached: stalled")
	for _, client := range others {
		_ = client.Process.Kill()
	}

	var left, heapAfter float64
	s.until("goroutines and memory at their level", func() bool {
		left, heapAfter = s.gauge(goroutines), s.gauge(heap)
		return left <= idle && heapAfter <= heapBefore+slackBytes
	})
	after := s.status()
	// Twenty consoles under the race detector can outrun a small machine.
	if after.LostHere != before.LostHere && !testkit.Racing() || after.LostUpstream != 0 || after.Mode != "running" || after.Consoles != 0 || after.Last.Dwell < before.Last.Dwell+20 {
		t.Errorf("the status went from %+v to %+v", before, after)
	}
	t.Logf("%d dwells, %d lost; goroutines %v, %v, %v; heap %.1f, %.1f, %.1f MB", after.Last.Dwell-before.Last.Dwell, after.LostHere,
		idle, busy, left, heapBefore/1e6, heapBusy/1e6, heapAfter/1e6)
}

func TestViewersCannotTakeAnOperatorsPlace(t *testing.T) {
	const places = 32
	s := newSite(t).start(t, nil, "--rate", "0.1")
	var last *exec.Cmd
	for range places {
		last = s.background("viewer", "-tt")
	}
	s.until("every client", func() bool { return strings.Count(s.log(), "attached") == places })
	s.refuses(s.ssh("viewer", []string{"-oLogLevel=INFO"}, "status"), "32 view-only clients are attached already")
	if consoles := s.status().Consoles; consoles != places {
		t.Errorf("the operator sees %d consoles, want %d", consoles, places)
	}
	_ = last.Process.Kill()
	s.until("a place come free", func() bool { return s.ssh("viewer", nil, "status").Run() == nil })
}

func TestHandshakesAreBoundedInNumberAndTime(t *testing.T) {
	t.Parallel()
	const places, extra = 32, 3
	s := newSite(t).start(t, nil, "--drop-after", "3s")
	var silent []net.Conn
	for range places + extra {
		silent = append(silent, testkit.Must(net.Dial("tcp", "127.0.0.1:"+s.port)))
	}
	greeted := 0
	for _, conn := range silent {
		_ = conn.SetDeadline(time.Now().Add(patience))
		if len(testkit.Must(io.ReadAll(conn))) > 0 { // the server closes each in the end
			greeted++
		}
		conn.Close()
	}
	if greeted != places {
		t.Errorf("the server greeted %d connections at once, want %d", greeted, places)
	}
	s.status()
}
