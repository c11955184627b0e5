package serve

import (
	"bytes"
	"crypto/ed25519"
	"errors"
	"maps"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	gossh "golang.org/x/crypto/ssh"

	"beamtop/internal/testkit"
)

// sampleKey returns a key, and its "TYPE KEY" text.
func sampleKey(seed byte) (gossh.PublicKey, string) {
	key := testkit.Must(gossh.NewPublicKey(ed25519.NewKeyFromSeed(bytes.Repeat([]byte{seed}, ed25519.SeedSize)).Public()))
	return key, strings.TrimSpace(string(gossh.MarshalAuthorizedKey(key)))
}

var (
	firstKey, firstText   = sampleKey(1)
	secondKey, secondText = sampleKey(2)
)

func TestKeyFilesAsPeopleSaveThem(t *testing.T) {
	clean := "# the site\nControl,no-port-forwarding " + firstText + " night desk\n\n  restrict " + secondText + "\n"
	want := map[string]grant{
		gossh.FingerprintSHA256(firstKey):  {"night desk", rights{control: true, terminal: true}},
		gossh.FingerprintSHA256(secondKey): {gossh.FingerprintSHA256(secondKey), rights{}},
	}
	wide := []byte{0xff, 0xfe}
	for _, b := range []byte(clean) {
		wide = append(wide, b, 0)
	}
	for name, content := range map[string]string{
		"clean": clean, "no last newline": strings.TrimSpace(clean), "UTF-16": string(wide), "joined": "\ufeff" + clean + "\ufeff" + clean,
		"BOM and CRLF": "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"), "CR": strings.ReplaceAll(clean, "\n", "\r"),
	} {
		if got, err := parseKeys([]byte(content)); err != nil || !maps.Equal(got, want) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestAFaultyLineGrantsNothingAndSparesTheRest(t *testing.T) {
	for line, words := range map[string]string{
		`from="127.0.0.1" ` + firstText:                    `line 2: beamtop cannot honour the option "from"`,
		`control,command="a b" ` + firstText:               `"command"`,
		`expiry-time="20200101" ` + firstText:              `"expiry-time"`,
		"cert-authority " + firstText:                      `"cert-authority"`,
		"control=no " + firstText:                          "cannot honour",
		"control " + strings.Fields(firstText)[1]:          "not a public key",
		firstText[:40] + "\xff" + firstText[41:]:           "not a public key",
		firstText[:40]:                                     "not a public key",
		firstText + " desk" + firstText + " lab":           "two keys",
		"control " + firstText + "\n" + firstText:          "line 3: this key is listed above",
		firstText + "\n" + `from="127.0.0.1" ` + firstText: `"from"`,
	} {
		grants, err := parseKeys([]byte(secondText + "\n" + line))
		testkit.WantError(t, err, words)
		if _, spared := grants[gossh.FingerprintSHA256(secondKey)]; !spared || len(grants) != 1 {
			t.Errorf("%s: granted %v", line, grants)
		}
	}
}

func TestAKeyFileThatGoesGrantsNothing(t *testing.T) {
	path := testkit.WriteFile(t, "keys", []byte(firstText))
	keys := testkit.Must(OpenKeys(path))
	testkit.Must(0, os.Remove(path))
	testkit.WantError(t, keys.reload(), "cannot read the key file")
	if _, listed := keys.find(firstKey); listed {
		t.Error("the key still works")
	}
	testkit.Must(0, os.WriteFile(path, []byte(firstText), 0o600))
	if err := keys.reload(); err != nil {
		t.Error(err)
	} else if _, listed := keys.find(firstKey); !listed {
		t.Error("the key did not come back")
	}
}

func FuzzKeys(f *testing.F) {
	f.Add([]byte("control " + firstText + " desk\r\n" + `from="a,b" ` + secondText))
	f.Fuzz(func(t *testing.T, raw []byte) {
		grants, err := parseKeys(raw)
		if err == nil && len(grants) == 0 {
			t.Error("no key, and no error")
		}
		for _, g := range grants {
			if g.name == "" || strings.ContainsAny(g.name, "\x1b\r\n") {
				t.Errorf("a key is named %q", g.name)
			}
		}
	})
}

func TestAPortAloneIsOnLoopback(t *testing.T) {
	for _, address := range []string{"0", ":0", "127.0.0.1:0"} {
		listener := testkit.Must(Listen(address))
		if !listener.Addr().(*net.TCPAddr).IP.IsLoopback() {
			t.Errorf("%q listens on %v", address, listener.Addr())
		}
		listener.Close()
	}
	for _, address := range []string{"", "localhost", "127.0.0.1", "::1", "70000"} {
		_, err := Listen(address)
		testkit.WantError(t, err, "give PORT or HOST:PORT")
	}
}

func TestAnUnsoundHostKeyIsSetAsideAndReplaced(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "host_key")
	reopen := func(damage string) string {
		t.Helper()
		f := testkit.Must(OpenFolder(folder))
		if !strings.Contains(f.Damage, damage) || (damage == "") != (f.Damage == "") || f.saveHostKey() != nil || f.Close() != nil {
			t.Errorf("the damage is %q, want %q", f.Damage, damage)
		}
		return f.Fingerprint()
	}
	testkit.Must(0, os.WriteFile(path, []byte("cut short"), 0o600))
	fresh := reopen("is kept as host_key.damaged")
	if string(testkit.Must(os.ReadFile(path+".damaged"))) != "cut short" {
		t.Error("the file was not kept")
	}
	if runtime.GOOS != "windows" {
		testkit.Must(0, os.Chmod(path, 0o644))
		reopen("other users had access")
	}
	if reopen("") != fresh {
		t.Error("the new key did not last")
	}
}

func TestAHostKeyIsSavedOnceItCanBe(t *testing.T) {
	blocker := testkit.WriteFile(t, "parent", nil)
	folder := filepath.Join(blocker, "state")
	f := testkit.Must(OpenFolder(folder))
	testkit.WantError(t, f.saveHostKey(), "will change at the next start")
	testkit.Must(0, errors.Join(os.Remove(blocker), os.MkdirAll(folder, 0o700), f.saveHostKey(), f.Close()))
	again := testkit.Must(OpenFolder(folder))
	if again.Fingerprint() != f.Fingerprint() || again.Close() != nil {
		t.Error("the key has changed")
	}
}
