package wire

import (
	"bytes"
	"strings"
	"testing"
)

func TestAPingIsAnsweredWithItsContext(t *testing.T) {
	var out bytes.Buffer
	w := &ZMTP{In: strings.NewReader("\x04\x0a\x04PING\x00\x0aabc" + "\x00\x02iq"), Out: &out}
	if _, body, err := w.ReadMessage(); string(body) != "iq" || out.String() != "\x04\x08\x04PONGabc" {
		t.Errorf("the message is %q, and the answer %q: %v", body, out.String(), err)
	}
}

func TestAStarIsEveryInterface(t *testing.T) {
	if address, _, err := (URL{}).Parse("zmq://*:5555"); address != "0.0.0.0:5555" {
		t.Errorf("the address is %q: %v", address, err)
	}
}
