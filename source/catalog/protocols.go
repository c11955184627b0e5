package catalog

import (
	"context"
	"maps"
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"beamtop/source"
	"beamtop/source/internal/live"
	"beamtop/source/kraken"
	"beamtop/source/stream"
	"beamtop/source/udp"
	"beamtop/source/zmq"
)

type protocol struct {
	scheme, form, summary string
	defaultPort           string
	parameters            live.Choices
	dial                  func(live.Endpoint) source.Source
	serve                 func(context.Context, live.Endpoint, *source.Emission) error
}

var protocols = []protocol{
	{
		"kraken", "kraken://HOST[:PORT]", "a KrakenSDR or KerberosSDR, through its DAQ", kraken.DefaultPort, nil,
		func(at live.Endpoint) source.Source { return kraken.Dial(at.Address) },
		func(ctx context.Context, at live.Endpoint, e *source.Emission) error {
			return kraken.Serve(ctx, at.Address, e)
		},
	},
	{"zmq", "zmq://HOST:PORT", "a GNU Radio ZeroMQ PUB or PUSH sink", "", zmq.Parameters, zmq.Dial, zmq.Serve},
	{"udp", "udp://[HOST][:PORT]", "a GNU Radio UDP sink that sends to this address", udp.DefaultPort, udp.Parameters, udp.Listen, udp.Send},
	{"tcp", "tcp://HOST:PORT", "raw interleaved samples over TCP", "", stream.Parameters, stream.Dial, stream.Serve},
}

// parseURL returns the protocol and endpoint of a URL. With no host it means loopback.
func parseURL(name string) (protocol, live.Endpoint, error) {
	scheme, _, _ := strings.Cut(name, "://")
	var forms []string
	for _, p := range protocols {
		forms = append(forms, p.form)
		if strings.EqualFold(scheme, p.scheme) {
			at, err := p.endpoint(name)
			return p, at, err
		}
	}
	return protocol{}, live.Endpoint{}, source.Mismatch("%q is not a known kind of address; use %s", name, strings.Join(forms, ", "))
}

func (p protocol) endpoint(name string) (at live.Endpoint, err error) {
	u, err := url.Parse(name)
	if err != nil || u.User != nil || strings.Trim(u.Path, "/") != "" || u.Fragment != "" || u.RawQuery != "" && p.parameters == nil {
		return at, source.Mismatch("%q is not an address; write it as %s", name, p.form)
	}
	host, port := u.Hostname(), u.Port()
	if strings.ContainsAny(host, "[]") || strings.Contains(host, ":") && !strings.HasPrefix(u.Host, "[") {
		return at, source.Mismatch("%q has a malformed host; write it as %s, with an IPv6 address in brackets", name, p.form)
	}
	if host == "" {
		host = "127.0.0.1"
	}
	if port == "" {
		port = p.defaultPort
	}
	number, err := strconv.ParseUint(port, 10, 16)
	if err != nil {
		return at, p.badPort(name)
	}
	at.Address = net.JoinHostPort(host, strconv.FormatUint(number, 10))
	at.Parameters, err = p.parseQuery(u.RawQuery)
	return at, err
}

func (p protocol) parseQuery(query string) (map[string]string, error) {
	given, err := url.ParseQuery(query)
	if err != nil {
		return nil, source.Mismatch("?%s is malformed; write ?NAME=VALUE&NAME=VALUE", query)
	}
	parameters := map[string]string{}
	for _, written := range slices.Sorted(maps.Keys(given)) {
		key, value := strings.ToLower(written), given[written][0]
		choices, known := p.parameters[key]
		if choices != nil {
			value = strings.ToLower(value)
		}
		switch _, again := parameters[key]; {
		case !known:
			return nil, source.Mismatch("%s:// has no parameter %q; it takes %s",
				p.scheme, written, strings.Join(slices.Sorted(maps.Keys(p.parameters)), ", "))
		case again || len(given[written]) > 1:
			return nil, source.Mismatch("?%s is given twice; keep one", key)
		case choices == nil || slices.Contains(choices, value):
			parameters[key] = value
		case choices[0] == "":
			return nil, source.Mismatch("?%s takes no value", key)
		default:
			return nil, source.Mismatch("?%s cannot be %q; use one of %s", key, value, strings.Join(choices, ", "))
		}
	}
	return parameters, nil
}

func (p protocol) badPort(name string) error {
	return source.Mismatch("%q needs a port from 1 to 65535; write it as %s", name, p.form)
}
