// Package testkit gives tests their outside needs: reference data, other
// programs and sample files.
package testkit

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"testing"
)

// noSkip names the environment variable that turns every skip into a failure.
const noSkip = "BEAMTOP_NO_SKIP"

// startDir is where go test began, before any test could change directory.
var startDir, _ = os.Getwd()

// Shared returns the path of a file or folder under "shared", the folder of
// reference data beside the repository. It skips the test if that is absent.
func Shared(tb testing.TB, name string) string {
	tb.Helper()
	path := filepath.Join(filepath.Dir(repositoryRoot(tb)), "shared", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		skip(tb, "needs reference data: "+err.Error())
	}
	return path
}

// Program returns the path of an outside program. It skips the test if the
// program is not installed.
func Program(tb testing.TB, name string) string {
	tb.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		skip(tb, "needs an outside program: "+err.Error())
	}
	return path
}

// Python returns the path of Debian's Python. It skips the test if that cannot import some modules, such as "numpy, zmq".
func Python(tb testing.TB, modules string) string {
	tb.Helper()
	const python = "/usr/bin/python3"
	if exec.Command(python, "-c", "import "+modules).Run() != nil {
		skip(tb, "needs "+python+" with "+modules)
	}
	return python
}

// Slow skips the test in a short run.
func Slow(tb testing.TB) {
	tb.Helper()
	if testing.Short() {
		tb.Skip("too slow for -short")
	}
}

func skip(tb testing.TB, reason string) {
	tb.Helper()
	if _, set := os.LookupEnv(noSkip); set {
		tb.Fatalf("%s (%s forbids skipping)", reason, noSkip)
	}
	tb.Skip(reason)
}

func repositoryRoot(tb testing.TB) string {
	tb.Helper()
	for dir := startDir; ; dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		if dir == filepath.Dir(dir) {
			skip(tb, "needs the repository: no go.mod at or above "+startDir)
		}
	}
}

// Racing reports a build with the race detector, which is about ten times slower.
func Racing() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}
