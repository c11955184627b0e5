package catalog

import (
	"context"
	"strings"

	"beamtop/internal/wire"
	"beamtop/source"
	"beamtop/source/internal/dca1000"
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
	{"ipc", "ipc://PATH", "the same, on a socket in the file system", "", zmq.Parameters, zmq.Dial, zmq.Serve},
	{"udp", "udp://[HOST][:PORT]", "a GNU Radio UDP sink that sends to this address", udp.DefaultPort, udp.Parameters, udp.Listen, udp.Send},
	{"tcp", "tcp://HOST:PORT", "raw interleaved samples over TCP, or a ZeroMQ sink", "", stream.Parameters, stream.Dial, stream.Serve},
	{"dca1000", "dca1000://[HOST][:PORT]", "a TI DCA1000 that sends to this address, with --ti-config", dca1000.DefaultPort, nil, dca1000.Listen, dca1000.Send},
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
	parse := p.url().Parse
	if at.IsPath = p.scheme == "ipc"; at.IsPath {
		parse = p.url().ParsePath
	}
	if at.Address, at.Parameters, err = parse(name); err != nil {
		return at, source.Mismatch("%v", err)
	}
	return at, nil
}

func (p protocol) url() wire.URL {
	return wire.URL{Scheme: p.scheme, Form: p.form, DefaultPort: p.defaultPort, Parameters: p.parameters}
}

func (p protocol) badPort(name string) error { return source.Mismatch("%v", p.url().BadPort(name)) }
