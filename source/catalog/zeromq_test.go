package catalog

import (
	"bufio"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"beamtop/internal/testkit"
	"beamtop/source"
)

// heartbeat binds a PUSH socket that hangs up on a mute peer. It sends two snapshots after some heartbeats, unless the peer has been lost by then.
const heartbeat = `
import struct, sys, zmq
s = zmq.Context().socket(zmq.PUSH)
s.heartbeat_ivl, s.heartbeat_timeout = 100, 1500
events = s.get_monitor_socket(zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_DISCONNECTED)
s.bind(sys.argv[1])
print(s.last_endpoint.decode(), flush=True)
events.recv_multipart()
if not events.poll(2000):
    s.send(struct.pack("8f", *range(8)))
sys.stdin.read()
`

func TestZeroMQSendersAreReadAtTheAddressThatTheyShow(t *testing.T) {
	testkit.Slow(t)
	python := testkit.Python(t, "zmq")
	dir := testkit.Must(os.MkdirTemp("", "iq")) //nolint:usetesting // a socket's path must be short
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	for name, bind := range map[string]string{"tcp": "tcp://127.0.0.1:*", "ipc": "ipc://" + filepath.Join(dir, "s")} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
			sender := exec.CommandContext(ctx, python, "-c", heartbeat, bind)
			_, out := testkit.Must(sender.StdinPipe()), testkit.Must(sender.StdoutPipe())
			testkit.Must(0, sender.Start())
			defer func() { cancel(); _ = sender.Wait() }()
			opened := testkit.Must(Open(strings.TrimSpace(testkit.Must(bufio.NewReader(out).ReadString('\n')))))
			defer opened.Close()
			d, err := opened.Next(ctx, &source.Options{ChannelCount: 2, Snapshots: 2})
			if err != nil || d.Data[3] != 6+7i {
				t.Errorf("it gives %+v, with %+v: %v", d, opened.Status(), err)
			}
		})
	}
}
