// Package wire holds what the receivers and the senders of live streams share:
// their URLs, and the framing of GNU Radio's ZeroMQ and UDP blocks.
package wire

import (
	"fmt"
	"maps"
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"
)

// URL is the grammar of one protocol's addresses.
type URL struct {
	// Form shows how to write one, such as tcp://HOST:PORT.
	Scheme, Form, DefaultPort string
	// Parameters gives the values that each may have. A nil list allows any.
	Parameters map[string][]string
}

// Parse checks a URL, and returns its HOST:PORT and its parameters. With no host it means loopback.
// The host * is every interface to a listener, as in ZeroMQ, and so this machine to one that dials.
func (p URL) Parse(name string) (address string, parameters map[string]string, err error) {
	u, err := url.Parse(name)
	if err != nil || u.User != nil || strings.Trim(u.Path, "/") != "" || u.Fragment != "" || u.RawQuery != "" && p.Parameters == nil {
		return "", nil, fmt.Errorf("%q is not an address; write it as %s", name, p.Form)
	}
	host, port := u.Hostname(), u.Port()
	if strings.ContainsAny(host, "[]") || strings.Contains(host, ":") && !strings.HasPrefix(u.Host, "[") {
		return "", nil, fmt.Errorf("%q has a malformed host; write it as %s, with an IPv6 address in brackets", name, p.Form)
	}
	switch host {
	case "":
		host = "127.0.0.1"
	case "*":
		host = "0.0.0.0"
	}
	if port == "" {
		port = p.DefaultPort
	}
	number, err := strconv.ParseUint(port, 10, 16)
	if err != nil {
		return "", nil, p.BadPort(name)
	}
	parameters, err = p.parseQuery(u.RawQuery)
	return net.JoinHostPort(host, strconv.FormatUint(number, 10)), parameters, err
}

// ParsePath is Parse for a URL that names a socket in the file system, such as ipc:///tmp/iq. The path is taken as it is written.
func (p URL) ParsePath(name string) (path string, parameters map[string]string, err error) {
	_, rest, _ := strings.Cut(name, "://")
	path, query, _ := strings.Cut(rest, "?")
	if path == "" || path == "*" {
		return "", nil, fmt.Errorf("%q names no socket; write it as %s", name, p.Form)
	}
	parameters, err = p.parseQuery(query)
	return path, parameters, err
}

func (p URL) parseQuery(query string) (map[string]string, error) {
	given, err := url.ParseQuery(query)
	if err != nil {
		return nil, fmt.Errorf("?%s is malformed; write ?NAME=VALUE&NAME=VALUE", query)
	}
	parameters := map[string]string{}
	for _, written := range slices.Sorted(maps.Keys(given)) {
		key, value := strings.ToLower(written), given[written][0]
		choices, known := p.Parameters[key]
		if choices != nil {
			value = strings.ToLower(value)
		}
		switch _, again := parameters[key]; {
		case !known:
			return nil, fmt.Errorf("%s:// has no parameter %q; it takes %s",
				p.Scheme, written, strings.Join(slices.Sorted(maps.Keys(p.Parameters)), ", "))
		case again || len(given[written]) > 1:
			return nil, fmt.Errorf("?%s is given twice; keep one", key)
		case choices == nil || slices.Contains(choices, value):
			parameters[key] = value
		case choices[0] == "":
			return nil, fmt.Errorf("?%s takes no value", key)
		default:
			return nil, fmt.Errorf("?%s cannot be %q; use one of %s", key, value, strings.Join(choices, ", "))
		}
	}
	return parameters, nil
}

// BadPort is the error for a URL whose port cannot be used.
func (p URL) BadPort(name string) error {
	return fmt.Errorf("%q needs a port from 1 to 65535; write it as %s", name, p.Form)
}
