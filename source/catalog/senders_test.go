package catalog

import (
	"encoding/binary"
	"io"
	"net"
	"testing"
	"time"

	"beamtop/internal/testkit"
)

// These senders are written from the protocols' descriptions, and share no code with the emitters.
// Snapshot n of channel c is n + jc, so a dwell shows both its gaps and any rotation.

// unitBytes is the size of the samples in one frame, message or datagram, unless a test splits snapshots.
const (
	testChannels  = 4
	unitSnapshots = 8
	unitBytes     = unitSnapshots * testChannels * 8
)

// ramp returns size bytes of the interleaved stream from a position.
func ramp(channels, position, size int) []byte {
	var values []float32
	for i := position / 8; i <= (position+size)/8; i++ {
		values = append(values, float32(i/channels), float32(i%channels))
	}
	return testkit.Must(binary.Append(nil, binary.LittleEndian, values))[position%8:][:size]
}

// wireFormat is one way to send the ramp.
type wireFormat struct {
	name, scheme string
	// hello starts a connection.
	hello []byte
	unit  func(channels, index int) []byte
	// What the protocol can show: loss, garbage, and a changed channel count. reorders is set if it restores order.
	numbered, framed, shaped, reorders bool
}

func krakenUnit(channels, index int) []byte {
	raw := make([]byte, 1024)
	for offset, value := range map[int]int{0: 0x2BF7B95A, 28: channels, 64: unitSnapshots, 84: index, 100: 32, 236: 1, 240: 1, 1020: 7} {
		binary.LittleEndian.PutUint32(raw[offset:], uint32(value))
	}
	for i := range channels * unitSnapshots {
		raw = testkit.Must(binary.Append(raw, binary.LittleEndian, complex(float32(index*unitSnapshots+i%unitSnapshots), float32(i/unitSnapshots))))
	}
	return raw
}

func bareUnit(channels, index int) []byte {
	size := unitSnapshots * channels * 8
	return ramp(channels, index*size, size)
}

func zmtpHello(socket string) []byte {
	raw := make([]byte, 64)
	copy(raw, "\xff\x00\x00\x00\x00\x00\x00\x00\x01\x7f\x03\x01NULL")
	body := "\x05READY\x0bSocket-Type\x00\x00\x00" + string(rune(len(socket))) + socket
	return append(append(raw, 4, byte(len(body))), body...)
}

func zmtpFrame(body []byte) []byte {
	return append(binary.BigEndian.AppendUint64([]byte{2}, uint64(len(body))), body...)
}

func tagged(item int, samples []byte) []byte {
	return zmtpFrame(append(testkit.Must(binary.Append([]byte{0xf0, 0x5f, 1}, binary.LittleEndian, []uint64{uint64(item), 0})), samples...))
}

func numberedDatagram(header, index int, samples []byte) []byte {
	raw := binary.LittleEndian.AppendUint64(nil, uint64(index+1))
	raw = append(binary.LittleEndian.AppendUint16(raw, uint16(header+len(samples))), "junk!!"...)
	return append(raw[:header], samples...)
}

// splitBytes cuts snapshots, and even samples, in two.
const splitBytes = unitBytes + 12

var wireFormats = []wireFormat{
	{name: "kraken", scheme: "kraken", hello: append(krakenUnit(2, 90), krakenUnit(2, 91)...), // stale frames
		unit: krakenUnit, numbered: true, framed: true, shaped: true},
	{name: "tcp", scheme: "tcp", unit: bareUnit},
	{name: "zmq pub", scheme: "zmq", hello: zmtpHello("PUB"), framed: true, shaped: true,
		unit: func(m, i int) []byte { return zmtpFrame(bareUnit(m, i)) }},
	{name: "zmq push tags", scheme: "zmq", hello: zmtpHello("PUSH"), numbered: true, framed: true, shaped: true,
		unit: func(m, i int) []byte { return tagged(i*unitSnapshots, bareUnit(m, i)) }},
	{name: "zmq pub key tags split", scheme: "zmq", hello: zmtpHello("PUB"), numbered: true, framed: true,
		unit: func(m, i int) []byte { return append([]byte("\x01\x02iq"), tagged(i*33, ramp(m, i*33*8, 33*8))...) }},
	{name: "udp", scheme: "udp", unit: bareUnit, framed: true, shaped: true},
	{name: "udp seq", scheme: "udp", numbered: true, framed: true, reorders: true,
		unit: func(m, i int) []byte { return numberedDatagram(8, i, bareUnit(m, i)) }},
	{name: "udp seqsize split", scheme: "udp", numbered: true, framed: true, reorders: true,
		unit: func(m, i int) []byte { return numberedDatagram(16, i, ramp(m, i*splitBytes, splitBytes)) }},
}

// freeAddress returns a loopback address that was free a moment ago.
func freeAddress(network string) string {
	if network == "udp" {
		socket := testkit.Must(net.ListenPacket(network, "127.0.0.1:0"))
		defer func() { _ = socket.Close() }()
		return socket.LocalAddr().String()
	}
	listener := testkit.Must(net.Listen("tcp", "127.0.0.1:0"))
	defer listener.Close()
	return listener.Addr().String()
}

// link is a source with a test's sender at the other end.
type link struct {
	*reader
	wireFormat
	address  string
	listener *net.TCPListener
	conn     net.Conn
}

func newLink(t *testing.T, format wireFormat, query string) *link {
	l := &link{wireFormat: format}
	if format.scheme == "udp" {
		l.address = freeAddress("udp")
	} else {
		l.listener = testkit.Must(net.Listen("tcp", "127.0.0.1:0")).(*net.TCPListener)
		t.Cleanup(func() { _ = l.listener.Close() })
		l.address = l.listener.Addr().String()
	}
	l.reader = read(t, format.scheme+"://"+l.address+query)
	l.poll()
	if format.scheme == "udp" {
		l.await("listening")
	}
	l.connect()
	return l
}

// connect ends the sender's connection, if it has one, and starts another.
func (l *link) connect() {
	if tcp, ok := l.conn.(*net.TCPConn); ok {
		_ = tcp.CloseWrite()
	}
	if l.listener == nil {
		l.conn = testkit.Must(net.Dial("udp", l.address))
	} else {
		_ = l.listener.SetDeadline(time.Now().Add(patience))
		conn := testkit.Must(l.listener.Accept())
		go func() {
			_, _ = io.Copy(io.Discard, conn)
			_ = conn.(*net.TCPConn).CloseWrite()
		}()
		l.conn = conn
		l.write(l.hello)
	}
	conn := l.conn
	l.t.Cleanup(func() { _ = conn.Close() })
}

func (l *link) write(raw []byte) { _, _ = l.conn.Write(raw) }

func (l *link) send(channels int, indices ...int) {
	for _, index := range indices {
		l.write(l.unit(channels, index))
	}
}

func span(from, to int) (indices []int) {
	for i := from; i < to; i++ {
		indices = append(indices, i)
	}
	return indices
}
