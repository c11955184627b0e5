package serve

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"

	gossh "golang.org/x/crypto/ssh"

	"beamtop/internal/text"
)

// grant is what one line of the key file allows.
type grant struct {
	// name is the line's comment, or else the key's fingerprint.
	name string
	rights
}

type rights struct{ control, terminal bool }

func (r rights) String() string {
	if r.control {
		return "control"
	}
	return "view-only"
}

// Keys is a file in OpenSSH's authorized_keys format. It is safe for concurrent use.
type Keys struct {
	path string

	mu sync.Mutex
	// grants is keyed by fingerprint.
	grants map[string]grant
}

// OpenKeys reads a key file. The error, which comes with a Keys that lets nobody in, says why it has no key that works.
func OpenKeys(path string) (*Keys, error) {
	k := &Keys{path: path}
	if err := k.reload(); len(k.grants) == 0 {
		return k, err
	}
	return k, nil
}

// reload reads the file again, and returns its first fault. A faulty line grants nothing, and nor does a file that cannot be read.
func (k *Keys) reload() error {
	grants, err := readKeys(k.path)
	k.mu.Lock()
	defer k.mu.Unlock()
	k.grants = grants
	if err != nil && len(grants) == 0 {
		return fmt.Errorf("%w; until then, nobody can log in", err)
	}
	if err != nil {
		return fmt.Errorf("%w; until then, that key does not work", err)
	}
	return nil
}

func (k *Keys) find(key gossh.PublicKey) (grant, bool) {
	k.mu.Lock()
	defer k.mu.Unlock()
	g, listed := k.grants[gossh.FingerprintSHA256(key)]
	return g, listed
}

func readKeys(path string) (map[string]grant, error) {
	const maxBytes = 1 << 20
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, fmt.Errorf("cannot read the key file %s: %w; put each user's public key in it, one a line", path, errors.Unwrap(err))
	case !info.Mode().IsRegular() || info.Size() > maxBytes:
		return nil, fmt.Errorf("%s is not a file of at most 1 MiB; give one of public keys, one a line", path)
	case runtime.GOOS != "windows" && info.Mode()&0o002 != 0:
		return nil, fmt.Errorf("anyone can add a key to %s; run chmod o-w on it", path)
	}
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	grants, err := parseKeys(raw)
	if err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return grants, err
}

// parseKeys returns the grants of the sound lines, and the first fault.
func parseKeys(raw []byte) (map[string]grant, error) {
	document, err := text.Decode(raw)
	if err != nil { // one damaged byte spoils only its own line
		document = strings.ToValidUTF8(string(raw), "\ufffd")
	}
	var fault error
	if strings.Contains(document, "PRIVATE KEY-----") {
		return nil, errors.New("it holds a private key; give the public one, whose file ends in .pub")
	}
	grants, disputed := map[string]grant{}, []string{}
	for i, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(document), "\n") {
		// Joined files have a byte order mark at the start of each.
		line = strings.TrimSpace(strings.TrimPrefix(line, "\ufeff"))
		if line == "" || line[0] == '#' {
			continue
		}
		fingerprint, g, err := parseKey(line)
		earlier, repeated := grants[fingerprint]
		if err == nil && repeated && earlier.rights != g.rights {
			err = errors.New("this key is listed above with other options; keep one line")
		}
		if err != nil {
			fault, disputed = cmp.Or(fault, fmt.Errorf("line %d: %w", i+1, err)), append(disputed, fingerprint)
		} else if !repeated {
			grants[fingerprint] = g
		}
	}
	for _, fingerprint := range disputed {
		delete(grants, fingerprint)
	}
	if fault == nil && len(grants) == 0 {
		fault = errors.New("it lists no key; add a line such as the one in a user's id_ed25519.pub")
	}
	return grants, fault
}

// parseKey reads one line. It gives the fingerprint of a key even if it refuses the line.
func parseKey(line string) (fingerprint string, g grant, err error) {
	key, comment, options, _, err := gossh.ParseAuthorizedKey([]byte(line))
	if err != nil || !slices.Contains(strings.Fields(line), key.Type()) {
		return "", g, errors.New("it is not a public key; write [control] TYPE KEY NAME on one line")
	}
	fingerprint = gossh.FingerprintSHA256(key)
	if _, certificate := key.(*gossh.Certificate); certificate || key.Type() == "ssh-dss" {
		return fingerprint, g, fmt.Errorf("%s is not accepted; list a plain Ed25519, ECDSA or RSA key", key.Type())
	}
	if strings.Contains(comment, " AAAA") { // every key starts so
		return fingerprint, g, errors.New("it holds two keys; give each its own line")
	}
	g = grant{cmp.Or(text.Printable(fmt.Sprintf("%.64s", comment)), fingerprint), rights{terminal: true}}
	for _, option := range options {
		switch name, _, _ := strings.Cut(option, "="); strings.ToLower(option) {
		case "control":
			g.control = true
		case "restrict", "no-pty":
			g.terminal = false
		case "pty":
			g.terminal = true
		case "no-port-forwarding", "no-agent-forwarding", "no-x11-forwarding", "no-user-rc": // true of every key
		default:
			return fingerprint, grant{}, fmt.Errorf("beamtop cannot honour the option %.40q; remove it, or write control to let the key change settings", name)
		}
	}
	return fingerprint, g, nil
}
