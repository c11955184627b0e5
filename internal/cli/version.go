package cli

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"

	"beamtop/internal/cmat"
)

// releaseVersion is set by the linker: -X beamtop/internal/cli.releaseVersion=1.2.3.
var releaseVersion string

// version names this build in one word.
func version() string {
	info, _ := debug.ReadBuildInfo()
	return cmp.Or(releaseVersion, recordedVersion(info), "from source")
}

// recordedVersion returns the module's version, or else its revision, or "" if Go recorded neither.
func recordedVersion(info *debug.BuildInfo) string {
	if info == nil {
		return ""
	}
	if v := info.Main.Version; v != "" && v != "(devel)" {
		return v
	}
	var revision, dirty string
	for _, setting := range info.Settings {
		switch {
		case setting.Key == "vcs.revision":
			revision = fmt.Sprintf("%.12s", setting.Value)
		case setting.Key == "vcs.modified" && setting.Value == "true":
			dirty = "+dirty"
		}
	}
	if revision == "" {
		return ""
	}
	return revision + dirty
}

// versionLine is what --version says of this build.
func versionLine() string {
	return fmt.Sprintf("%s (%s, %s/%s, %s kernels)", version(), runtime.Version(), runtime.GOOS, runtime.GOARCH, cmat.Kernels())
}
