"""Runs a GNU Radio flowgraph into each kind of sink, and checks what beamtop finds. Usage: flowgraph.py BEAMTOP"""

import cmath
import json
import math
import socket
import subprocess
import sys

from gnuradio import analog, blocks, gr, network, zeromq

CHANNELS = 4
RATE = 100e3
DWELLS = 5
TOLERANCE = 1.0  # degrees
ITEM = gr.sizeof_gr_complex


def array(graph, azimuth):
    """Returns the channels of a half-wavelength line that hears one emitter, 20 dB over the noise."""
    emitter = blocks.throttle(ITEM, RATE)
    graph.connect(analog.noise_source_c(analog.GR_GAUSSIAN, 0.1, 1), emitter)
    channels = []
    for m in range(CHANNELS):
        phase = blocks.multiply_const_cc(cmath.exp(1j * math.pi * m * math.sin(math.radians(azimuth))))
        total = blocks.add_cc()
        graph.connect(emitter, phase, total)
        graph.connect(analog.noise_source_c(analog.GR_GAUSSIAN, 0.01, 1000 * (m + 1)), (total, 1))
        channels.append(total)
    return channels


def zmq(make, vectors=True, tags=False, key=None):
    """Returns a function that builds a ZeroMQ sink, and gives its merging block, itself and its URL."""

    def build():
        extra = (-1, key) if key else ()
        sink = make(ITEM, CHANNELS if vectors else 1, "tcp://127.0.0.1:*", 100, tags, *extra)
        merge = blocks.streams_to_vector(ITEM, CHANNELS) if vectors else blocks.interleave(ITEM)
        return merge, sink, sink.last_endpoint().rstrip("\0").replace("tcp:", "zmq:")

    return build


def udp(header, size):
    """The same for a UDP sink."""

    def build():
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
        sink = network.udp_sink(ITEM, 1, "127.0.0.1", port, header, size, False)
        return blocks.interleave(ITEM), sink, f"udp://127.0.0.1:{port}"

    return build


CASES = [
    ("ZeroMQ PUB", 25, zmq(zeromq.pub_sink)),
    ("ZeroMQ PUB, tags, key", -40, zmq(zeromq.pub_sink, tags=True, key="iq")),
    ("ZeroMQ PUB, tags, Interleave", 12, zmq(zeromq.pub_sink, vectors=False, tags=True)),
    ("ZeroMQ PUSH", -8, zmq(zeromq.push_sink)),
    ("ZeroMQ PUSH, tags", 51, zmq(zeromq.push_sink, tags=True)),
    ("UDP, no header", 33, udp(0, 1472)),
    ("UDP, sequence, split snapshots", -17, udp(1, 1472)),
    ("UDP, sequence, whole snapshots", -55, udp(1, 1448)),
    # The sequence-and-size header is absent because GNU Radio 3.10.5.1's sink crashes with it, whatever receives.
]


def check(beamtop, name, azimuth, build):
    graph = gr.top_block()
    merge, sink, url = build()
    for m, channel in enumerate(array(graph, azimuth)):
        graph.connect(channel, (merge, m))
    graph.connect(merge, sink)
    graph.start()
    command = [beamtop, "run", url, "--elements", str(CHANNELS), "--dwells", str(DWELLS), "--timeout", "10s", "--format", "jsonl"]
    try:
        run = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    finally:
        graph.stop()
        graph.wait()
    found = [(json.loads(line)["peaks"] or [math.nan])[0] for line in run.stdout.splitlines()]
    passed = run.returncode == 0 and len(found) == DWELLS and all(abs(x - azimuth) <= TOLERANCE for x in found)
    print(f"{'ok  ' if passed else 'FAIL'} {name:40} planted {azimuth:4}, found", *(f"{x:.2f}" for x in found), flush=True)
    if not passed:
        print(run.stderr, file=sys.stderr)
    return passed


if __name__ == "__main__":
    print("GNU Radio", gr.version())
    results = [check(sys.argv[1], *case) for case in CASES]
    sys.exit(0 if all(results) else 1)
