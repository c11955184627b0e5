package hook

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"syscall"
	"time"
)

const postTimeout = 10 * time.Second

// Webhook returns a hook that posts each message as JSON, and tries again while the failure may pass.
func Webhook(address string, report func(error)) *Hook {
	// Following a redirect would turn the post into a get, and lose the message.
	client := &http.Client{Timeout: postTimeout, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	return start(func(ctx context.Context, content []byte) error {
		request, err := http.NewRequestWithContext(ctx, http.MethodPost, address, bytes.NewReader(content))
		if err != nil {
			return errors.New("its address cannot be used; check it")
		}
		request.Header.Set("Content-Type", "application/json")
		request.Header.Set("User-Agent", "beamtop")
		request.Close = true // alarms are rare, and an idle connection goes stale
		reply, err := client.Do(request)
		if err != nil {
			return transient{withoutAddress(err)}
		}
		_ = reply.Body.Close()
		return ofStatus(reply.StatusCode)
	}, report)
}

func ofStatus(code int) error {
	answer := fmt.Errorf("the server answers %d %s", code, http.StatusText(code))
	switch {
	case code/100 == 2:
		return nil
	case code/100 == 5, code == http.StatusRequestTimeout, code == http.StatusTooManyRequests:
		return transient{answer}
	case code/100 == 3:
		return fmt.Errorf("%w; give the address that it redirects to", answer)
	}
	return fmt.Errorf("%w; check the address", answer)
}

// withoutAddress words a failure afresh, since the library's own messages name the host and the path.
func withoutAddress(err error) error {
	if _, is := errors.AsType[*net.DNSError](err); is {
		return errors.New("the server's name cannot be looked up")
	}
	if _, is := errors.AsType[*tls.CertificateVerificationError](err); is {
		return errors.New("the server's certificate is not trusted")
	}
	if failure, is := errors.AsType[net.Error](err); is && failure.Timeout() {
		return fmt.Errorf("the server gives no answer in %v", postTimeout)
	}
	if number, is := errors.AsType[syscall.Errno](err); is {
		return fmt.Errorf("the server cannot be reached (%w)", number)
	}
	return errors.New("the connection to the server broke, or it does not speak the address's protocol")
}
