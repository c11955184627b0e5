package wire

import "strings"

// Sink is the sending end of a ZeroMQ stream.
type Sink struct {
	// Socket is PUB or PUSH. A PUB sink may have a Key, which it sends before each message.
	Socket, Key string
}

// Welcome makes the handshake, and returns once the client wants the stream.
func (s Sink) Welcome(w *ZMTP) error {
	if err := w.Greet(); err != nil {
		return err
	}
	if err := w.WriteReady(s.Socket); err != nil {
		return err
	}
	peer, err := w.ReadReady()
	if err != nil {
		return err
	}
	if strings.TrimPrefix(peer, "X") != Partners[s.Socket] {
		return ProtocolError("the client is not a " + Partners[s.Socket] + " socket")
	}
	for s.Socket == "PUB" {
		_, body, err := w.ReadMessage()
		if err != nil {
			return err
		}
		if prefix, ok := strings.CutPrefix(string(body), subscribe); ok && strings.HasPrefix(s.Key, prefix) {
			break
		}
	}
	return nil
}

// Hear answers a client's heartbeat, and passes over all else that it sends, until that fails. It may run at the same time as Send.
func (s Sink) Hear(w *ZMTP) error {
	for w.maxFrame = 64 << 10; ; {
		if _, _, err := w.ReadMessage(); err != nil {
			return err
		}
	}
}

// Send sends one message.
func (s Sink) Send(w *ZMTP, body []byte) error {
	w.sending.Lock()
	defer w.sending.Unlock()
	if s.Key != "" {
		if err := w.writeFrame(flagMore, []byte(s.Key)); err != nil {
			return err
		}
	}
	return w.writeFrame(0, body)
}
