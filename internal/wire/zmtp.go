package wire

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"sync"
)

const (
	flagMore    = 1
	flagLong    = 2
	flagCommand = 4

	greetingBytes = 64
	maxFrameBytes = 256 << 20
	readyPrefix   = "\x05READY"
	pingPrefix    = "\x04PING"
	pongPrefix    = "\x04PONG"
	socketType    = "Socket-Type"
	subscribe     = "\x01"
)

// Partners gives the socket that receives from each kind of sink.
var Partners = map[string]string{"PUB": "SUB", "XPUB": "SUB", "PUSH": "PULL"}

// ProtocolError reports a peer that cannot be understood.
type ProtocolError string

func (e ProtocolError) Error() string { return string(e) }

const errDamaged = ProtocolError("the ZeroMQ stream is damaged; reconnecting")

// ZMTP is one ZeroMQ connection, in version 3.0 of its protocol.
//
// A ZeroMQ library's socket has its type before it connects. Here the type is chosen after the peer
// has named its own, every size is bounded, and the reason for a failure reaches the user.
type ZMTP struct {
	In   io.Reader
	Out  io.Writer
	body bytes.Buffer
	// maxFrame, if set, is a lower limit than maxFrameBytes.
	maxFrame uint64
	// sending keeps the answer to a command from between the frames of a message.
	sending sync.Mutex
}

// SignatureBytes is how much of its greeting a ZeroMQ peer sends before it waits for the other's.
const SignatureBytes = 10

// StartsSignature reports whether some first bytes agree, as far as they go, with a ZeroMQ peer's greeting.
func StartsSignature(lead []byte) bool {
	lead = lead[:min(len(lead), SignatureBytes)]
	libzmq, specified := [SignatureBytes]byte{0: 0xff, 8: 1, 9: 0x7f}, [SignatureBytes]byte{0: 0xff, 9: 0x7f}
	return bytes.Equal(lead, libzmq[:len(lead)]) || bytes.Equal(lead, specified[:len(lead)])
}

// Greet exchanges greetings, with no security.
func (w *ZMTP) Greet() error {
	greeting := [greetingBytes]byte{0: 0xff, 9: 0x7f, 10: 3, 12: 'N', 'U', 'L', 'L'}
	if _, err := w.Out.Write(greeting[:]); err != nil {
		return err
	}
	var peer [greetingBytes]byte
	// Another kind of server may send little, so each part is judged as it comes.
	for _, part := range [][2]int{{0, 1}, {1, 11}, {11, greetingBytes}} {
		if _, err := io.ReadFull(w.In, peer[part[0]:part[1]]); err != nil {
			return err
		}
		if peer[0] != 0xff || part[0] > 0 && (peer[9]&1 == 0 || peer[10] < 3) {
			return ProtocolError("the sender does not speak ZeroMQ 4; check the port, or use tcp:// for bare samples")
		}
	}
	if mechanism := bytes.TrimRight(peer[12:32], "\x00"); string(mechanism) != "NULL" {
		return ProtocolError(fmt.Sprintf("the sender wants %q security, which beamtop lacks; turn it off", mechanism))
	}
	return nil
}

// readFrame returns the next frame, whose body is valid until the next call.
func (w *ZMTP) readFrame() (flags byte, body []byte, err error) {
	var head [9]byte
	if _, err := io.ReadFull(w.In, head[:2]); err != nil {
		return 0, nil, err
	}
	flags, size := head[0], uint64(head[1])
	if flags > flagMore|flagLong|flagCommand {
		return 0, nil, errDamaged
	}
	if flags&flagLong != 0 {
		if _, err := io.ReadFull(w.In, head[2:]); err != nil {
			return 0, nil, err
		}
		size = binary.BigEndian.Uint64(head[1:])
	}
	if w.maxFrame > 0 && size > w.maxFrame {
		return 0, nil, errDamaged
	}
	if size > maxFrameBytes {
		return 0, nil, ProtocolError(fmt.Sprintf("a message claims more than %d MiB; the stream is damaged, or needs smaller messages", maxFrameBytes>>20))
	}
	w.body.Reset()
	_, err = io.CopyN(&w.body, w.In, int64(size)) // memory grows with what arrives, not with the claim
	return flags, w.body.Bytes(), err
}

func (w *ZMTP) writeFrame(flags byte, body []byte) error {
	head := []byte{flags, byte(len(body))}
	if len(body) > 255 {
		head = binary.BigEndian.AppendUint64([]byte{flags | flagLong}, uint64(len(body)))
	}
	_, err := w.Out.Write(append(head, body...))
	return err
}

// ReadMessage returns the last frame of the next message, and the first as its key if there are several.
func (w *ZMTP) ReadMessage() (key string, body []byte, err error) {
	for first := true; ; {
		flags, body, err := w.readFrame()
		switch {
		case err != nil:
			return "", nil, err
		case flags&flagCommand != 0:
			if err := w.answer(body); err != nil {
				return "", nil, err
			}
		case flags&flagMore == 0:
			return key, body, nil
		case first:
			key, first = string(body), false
		default:
			return "", nil, ProtocolError("a message has more parts than a key and samples; use a GNU Radio stream sink")
		}
	}
}

// answer replies to a command that asks whether this end is alive. A peer with a heartbeat hangs up otherwise.
func (w *ZMTP) answer(command []byte) error {
	const ttlBytes, maxContext = 2, 16
	ping, ok := bytes.CutPrefix(command, []byte(pingPrefix))
	if !ok || len(ping) < ttlBytes {
		return nil
	}
	w.sending.Lock()
	defer w.sending.Unlock()
	return w.writeFrame(flagCommand, append([]byte(pongPrefix), ping[ttlBytes:min(len(ping), ttlBytes+maxContext)]...))
}

// Subscribe asks a publisher for the messages whose key starts with a prefix.
func (w *ZMTP) Subscribe(prefix string) error { return w.writeFrame(0, []byte(subscribe+prefix)) }

// WriteReady names this end's socket type.
func (w *ZMTP) WriteReady(socket string) error {
	body := append([]byte(readyPrefix), byte(len(socketType)))
	body = binary.BigEndian.AppendUint32(append(body, socketType...), uint32(len(socket)))
	return w.writeFrame(flagCommand, append(body, socket...))
}

// ReadReady returns the peer's socket type.
func (w *ZMTP) ReadReady() (string, error) {
	flags, body, err := w.readFrame()
	if err != nil {
		return "", err
	}
	properties, ready := bytes.CutPrefix(body, []byte(readyPrefix))
	for c := (cursor{rest: properties}); ready && flags&flagCommand != 0 && len(c.rest) > 0; {
		name, value := c.take(c.bigEndian(1)), c.take(c.bigEndian(4))
		if !c.failed && bytes.EqualFold(name, []byte(socketType)) {
			return string(value), nil
		}
	}
	return "", errDamaged
}
