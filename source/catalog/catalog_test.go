package catalog

import (
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/source"
)

func TestOpenGivesEachClass(t *testing.T) {
	for name, want := range map[string]Class{"": Synthetic, "kraken://127.0.0.1:1": Live, testkit.WriteNPY(t, []int{1}, []complex128{0}): File} {
		if opened := testkit.Must(Open(name)); opened.Class != want || opened.Close() != nil {
			t.Errorf("%q opens as %+v", name, opened)
		}
	}
}

func TestAFileIsKnownByItsContent(t *testing.T) {
	values := []complex128{1, 2i, 3, 4i, 5, 6i}
	content := testkit.Must(os.ReadFile(testkit.WriteNPY(t, []int{3, 2}, values)))
	opened := testkit.Must(Open(testkit.WriteFile(t, "mast 2 é.dat", content)))
	defer func() { _ = opened.Close() }()
	if dwell := testkit.Must(opened.Next(t.Context(), new(source.Options))); !slices.Equal(dwell.Data, values) {
		t.Errorf("the file holds %v", dwell.Data)
	}
}

func TestBadFilesAreNamedOnce(t *testing.T) {
	file := func(content string) string { return testkit.WriteFile(t, "x.npy", []byte(content)) }
	for path, want := range map[string]string{
		filepath.Join(t.TempDir(), "absent"): "no such file", filepath.Join(file("x"), "below"): "below: ",
		t.TempDir(): "it is a folder", file(""): "empty", file("\x93NUM"): "truncated",
		file("PK\x03\x04"): "zip archive is damaged", file("\xd4\xc3\xb2\xa1\x02\x00"): "pcap",
	} {
		_, err := Open(path)
		testkit.WantError(t, err, want)
		if err != nil && strings.Count(err.Error(), path) != 1 {
			t.Errorf("%v does not name the file once", err)
		}
	}
}

func TestAddresses(t *testing.T) {
	for name, want := range map[string]string{
		"kraken://": "127.0.0.1:5000", "kraken://:6000": "127.0.0.1:6000", "KRAKEN://localhost/": "localhost:5000",
		"kraken://[::1]:07": "[::1]:7", "kraken://localhost:0": "localhost:0",
	} {
		if _, got, err := parseURL(name); got.Address != want || err != nil {
			t.Errorf("%s is %v, %v; want %q", name, got, err, want)
		}
	}
	for _, name := range []string{
		"krakn://localhost", "kraken://localhost:65536", "kraken://localhost:0", "kraken://localhost:x", "kraken://::1",
		"kraken://localhost/iq", "kraken://me@localhost", "kraken://localhost?a", "kraken://localhost#2",
	} {
		_, err := Open(name)
		testkit.WantError(t, err, "kraken://HOST[:PORT]")
	}
	testkit.WantError(t, Emit(t.Context(), "out.npy", nil), "kraken://HOST[:PORT]")
}

func TestParameters(t *testing.T) {
	if _, at, err := parseURL("ZMQ://:9?Socket=PUSH&key=Iq"); err != nil || at.Parameters["socket"] != "push" || at.Parameters["key"] != "Iq" {
		t.Errorf("got %+v, %v", at, err)
	}
	for name, want := range map[string]string{
		"zmq://localhost": "needs a port", "zmq://:9?socket=rep": "pub, push", "udp://?tags=on": "takes header",
		"tcp://:9?listen=no": "takes no value", "zmq://:9?tags=on&TAGS=off": "twice",
	} {
		_, _, err := parseURL(name)
		testkit.WantError(t, err, want)
	}
}

func FuzzParseURL(f *testing.F) {
	f.Add("kraken://[::1]:5000/")
	f.Add("zmq://:5555?key=iq&tags=on")
	f.Fuzz(func(t *testing.T, name string) {
		if _, at, err := parseURL(name); err == nil {
			if host, port, err := net.SplitHostPort(at.Address); host == "" || port == "" || err != nil {
				t.Errorf("%q becomes %q: %v", name, at.Address, err)
			}
		}
	})
}
