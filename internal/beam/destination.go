package beam

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"beamtop/internal/usage"
	"beamtop/internal/wire"
	"beamtop/source/sigmf"
)

// kind is a file's ending, a URL's scheme, or "-".
type kind string

const (
	kindPipe   kind = "-"
	kindSigMF  kind = sigmf.MetaEnding
	kindWAV    kind = ".wav"
	kindNPY    kind = ".npy"
	kindCF32   kind = ".cf32"
	kindZMQ    kind = "zmq"
	kindUDP    kind = "udp"
	kindTCP    kind = "tcp"
	kindRTLTCP kind = "rtltcp"
)

// Forms lists the ways to write a destination.
const Forms = "NAME.sigmf-meta, NAME.wav, NAME.npy, NAME.cf32, -, or zmq://, udp://, tcp:// or rtltcp://HOST:PORT"

var urls = map[kind]wire.URL{
	kindZMQ:    {Scheme: "zmq", Form: "zmq://[HOST]:PORT", Parameters: map[string][]string{"socket": {"pub", "push"}, "key": nil, "tags": {"on", "off"}}},
	kindUDP:    {Scheme: "udp", Form: "udp://[HOST]:PORT", Parameters: map[string][]string{"header": slices.Sorted(maps.Keys(wire.Headers))}},
	kindTCP:    {Scheme: "tcp", Form: "tcp://[HOST]:PORT"},
	kindRTLTCP: {Scheme: "rtltcp", Form: "rtltcp://[HOST][:PORT]", DefaultPort: "1234"},
}

// Destination is a place to send the beam.
type Destination struct {
	kind kind
	// A file has a base and an ending, and a URL an address and parameters.
	base, ending string
	address      string
	parameters   map[string]string
}

// Parse reads a destination as the user writes it. It touches no file and no port.
func Parse(name string) (Destination, error) {
	if name == string(kindPipe) {
		return Destination{kind: kindPipe}, nil
	}
	if scheme, _, isURL := strings.Cut(name, "://"); isURL {
		return parseURL(kind(strings.ToLower(scheme)), name)
	}
	ending := filepath.Ext(name)
	d := Destination{kind: kind(strings.ToLower(ending)), base: strings.TrimSuffix(name, ending), ending: ending}
	if d.kind == sigmf.DataEnding || d.kind == kindSigMF {
		d.kind, d.ending = kindSigMF, sigmf.MetaEnding
	}
	if _, file := filepath.Split(d.base); file == "" || !slices.Contains([]kind{kindSigMF, kindWAV, kindNPY, kindCF32}, d.kind) {
		return Destination{}, unknownDestination(name)
	}
	return d, nil
}

func parseURL(scheme kind, name string) (d Destination, err error) {
	url, known := urls[scheme]
	if !known {
		return d, unknownDestination(name)
	}
	d.kind = scheme
	d.address, d.parameters, err = url.Parse(name)
	switch {
	case err != nil:
		return d, usage.Wrap(err)
	case scheme == kindUDP && strings.HasSuffix(d.address, ":0"):
		return d, usage.Errorf("udp:// sends to a port; give the one that the receiver listens on")
	case d.parameters["key"] != "" && d.parameters["socket"] == "push":
		return d, usage.Errorf("only a PUB socket has a key; remove ?key or ?socket")
	}
	return d, nil
}

func unknownDestination(name string) error {
	return usage.Errorf("%q is not a place for the beam; use %s", name, Forms)
}

// IsStandardOutput reports that the destination is "-".
func (d Destination) IsStandardOutput() bool { return d.kind == kindPipe }

// IsNetwork reports that the destination is a URL.
func (d Destination) IsNetwork() bool { return d.address != "" }

// Files returns the paths that the destination begins in, if it is a file.
func (d Destination) Files() (paths []string) {
	for _, ending := range d.endings() {
		paths = append(paths, d.base+ending)
	}
	return paths
}

// endings has that of the samples' file first.
func (d Destination) endings() []string {
	switch {
	case d.kind == kindSigMF:
		return []string{sigmf.DataEnding, sigmf.MetaEnding}
	case d.ending != "":
		return []string{d.ending}
	}
	return nil
}
