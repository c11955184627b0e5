package cli

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/tui"
)

func TestServeDoesNotStartWithoutSoundKeys(t *testing.T) {
	state := filepath.Join(t.TempDir(), "state")
	keys := func(content string) []string {
		return []string{"--state", state, "--authorized-keys", testkit.WriteFile(t, "keys", []byte(content))}
	}
	for words, args := range map[string][]string{
		"give --authorized-keys":   {"--state", state},
		"give --state":             {"--authorized-keys", "keys"},
		"cannot read the key file": {"--state", state, "--authorized-keys", state + ".absent"},
		"lists no key":             keys("# nobody\n"),
		"holds a private key":      keys("-----BEGIN OPENSSH PRIVATE KEY-----\n"),
		"line 1":                   keys("ssh-ed25519 AAAA\n"),
	} {
		var stderr strings.Builder
		status := execute(t.Context(), append([]string{"serve", "--listen", "0"}, args...), io.Discard, &stderr)
		if status != exitUsage || !strings.Contains(stderr.String(), words) {
			t.Errorf("%v: status %d, %q; want %d and %q", args, status, stderr.String(), exitUsage, words)
		}
	}
	if _, err := os.Stat(state); err == nil {
		t.Error("a server that did not start made its state folder")
	}
}

func TestARemoteConsoleTakesOnlyScreenFlags(t *testing.T) {
	options := testkit.Must(remoteScreen([]string{"--braille", "--fps", "2", "--read-only"}))
	if options.Glyphs != tui.Braille || options.FPS != 2 || !options.ReadOnly {
		t.Errorf("got %+v", options)
	}
	for _, word := range []string{"--preset=x", "--help", "dwells.npy"} {
		_, err := remoteScreen([]string{word})
		testkit.WantError(t, err, "takes only")
	}
}
