package live

import (
	"context"
	"testing"

	"beamtop/internal/testkit"
)

// The end of a context reaches what is derived from it in no fixed order, so the listener may close first.
func TestServingEndsQuietlyWhenTheListenerClosesFirst(t *testing.T) {
	listening, stop := context.WithCancel(t.Context())
	listener := testkit.Must(Listen(listening, "127.0.0.1:0"))
	stop()
	if err := ServeOneAtATime(t.Context(), listener, func(*Conn) error { return nil }); err != nil {
		t.Error(err)
	}
}
