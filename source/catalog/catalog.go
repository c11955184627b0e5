// Package catalog opens any source by name. A new format or protocol is one row in its tables.
package catalog

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/url"
	"strconv"
	"strings"

	"beamtop/source"
	"beamtop/source/kraken"
	"beamtop/source/synth"
)

// Class is how a source relates to time.
type Class int

// The classes.
const (
	// Synthetic sources are endless, and give a dwell whenever asked.
	Synthetic Class = iota
	// File sources end, and give a dwell whenever asked.
	File
	// Live sources give dwells at their own pace.
	Live
)

// Opened is an open source.
type Opened struct {
	source.Source
	// Name is how the user wrote it.
	Name  string
	Class Class
}

type protocol struct {
	scheme, form, summary string
	defaultPort           string
	dial                  func(address string) source.Source
	serve                 func(ctx context.Context, address string, emission *source.Emission) error
}

var protocols = []protocol{
	{"kraken", "kraken://HOST[:PORT]", "a KrakenSDR or KerberosSDR, through its DAQ", kraken.DefaultPort, kraken.Dial, kraken.Serve},
}

// Open opens a file or a live URL. The empty name is the generator.
func Open(name string) (*Opened, error) {
	switch {
	case name == "":
		return &Opened{new(synth.Generator), "synthetic", Synthetic}, nil
	case strings.Contains(name, "://"):
		p, address, err := parseURL(name)
		if err != nil {
			return nil, err
		}
		if strings.HasSuffix(address, ":0") { // only a listener can leave its port to the system
			return nil, p.badPort(name)
		}
		return &Opened{p.dial(address), name, Live}, nil
	}
	opened, err := openFile(name)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err // without the system call, or the name a second time
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return &Opened{opened, name, File}, nil
}

// Emit serves an emission at a live URL until ctx ends.
func Emit(ctx context.Context, name string, emission *source.Emission) error {
	p, address, err := parseURL(name)
	if err != nil {
		return err
	}
	return p.serve(ctx, address, emission)
}

// parseURL returns the protocol and host:port of a URL. With no host it means loopback.
func parseURL(name string) (protocol, string, error) {
	scheme, _, _ := strings.Cut(name, "://")
	var forms []string
	for _, p := range protocols {
		if forms = append(forms, p.form); !strings.EqualFold(scheme, p.scheme) {
			continue
		}
		u, err := url.Parse(name)
		if err != nil || u.User != nil || strings.Trim(u.Path, "/") != "" || u.RawQuery+u.Fragment != "" {
			return p, "", source.Mismatch("%q is not an address; write it as %s", name, p.form)
		}
		host, port := u.Hostname(), u.Port()
		if strings.ContainsAny(host, "[]") || strings.Contains(host, ":") && !strings.HasPrefix(u.Host, "[") {
			return p, "", source.Mismatch("%q has a malformed host; write it as %s, with an IPv6 address in brackets", name, p.form)
		}
		if host == "" {
			host = "127.0.0.1"
		}
		if port == "" {
			port = p.defaultPort
		}
		number, err := strconv.ParseUint(port, 10, 16)
		if err != nil {
			return p, "", p.badPort(name)
		}
		return p, net.JoinHostPort(host, strconv.FormatUint(number, 10)), nil
	}
	return protocol{}, "", source.Mismatch("%q is not a known kind of address; use %s", name, strings.Join(forms, ", "))
}

func (p protocol) badPort(name string) error {
	return source.Mismatch("%q needs a port from 1 to 65535; write it as %s", name, p.form)
}

// Help returns each way to name a source, and what it is.
func Help() [][2]string {
	rows := [][2]string{{"(none)", "the synthetic generator"}}
	for _, f := range formats {
		rows = append(rows, [2]string{f.form, f.summary})
	}
	for _, p := range protocols {
		rows = append(rows, [2]string{p.form, p.summary})
	}
	return rows
}
