package serve

import (
	"cmp"
	"fmt"
	"net"
	"strconv"
	"strings"

	"beamtop/internal/usage"
)

// Listen listens on HOST:PORT. An address with no host means loopback.
func Listen(address string) (net.Listener, error) {
	whole := address
	if !strings.Contains(whole, ":") {
		whole = ":" + whole
	}
	host, port, err := net.SplitHostPort(whole)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil {
		return nil, usage.Errorf("%q is not an address to listen on; give PORT or HOST:PORT", address)
	}
	listener, err := net.Listen("tcp", net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port))
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address or port", err)
	}
	return listener, nil
}
