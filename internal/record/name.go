package record

import (
	"os"
	"path/filepath"
	"strings"
	"time"

	"beamtop/internal/safefile"
	"beamtop/internal/usage"
	"beamtop/source/catalog"
	"beamtop/source/sigmf"
)

func metaPath(base string) string { return base + sigmf.MetaEnding }

func dataPath(base string) string { return base + sigmf.DataEnding }

// Files returns the two files that a recording started with a path begins in.
func Files(path string) []string {
	base := sigmf.BaseName(path)
	return []string{metaPath(base), dataPath(base)}
}

// IsSource reports whether a path is a file that a source reads.
func IsSource(path string, opened *catalog.Opened) bool {
	file, err := os.Stat(path)
	if err != nil {
		return false
	}
	input, _ := os.Stat(opened.Name)
	if opened.Name == catalog.Standard {
		input, _ = os.Stdin.Stat()
	}
	several, ok := opened.Source.(interface{ Reads(os.FileInfo) bool })
	return os.SameFile(file, input) || ok && several.Reads(file)
}

func taken(base string) bool { return safefile.Taken(base, sigmf.MetaEnding, sigmf.DataEnding) }

func freeName(base string) string { return safefile.FreeName(base, sigmf.MetaEnding, sigmf.DataEnding) }

// chooseName returns the base name of a recording, having checked that it can be written.
func chooseName(path string, options Options, now time.Time) (string, error) {
	base := sigmf.BaseName(path)
	switch _, name := filepath.Split(base); {
	case path == "":
		base = freeName(filepath.Join(options.Folder, now.UTC().Format("beamtop-20060102-150405Z")))
	case strings.Trim(name, ".") == "":
		return "", usage.Errorf("%s is not a name for a recording; give one such as %s", path, filepath.Join(base, "mast"))
	case taken(base) && !options.Overwrite:
		return "", usage.Errorf("the recording %s exists; choose another name, or add --force to replace it", base)
	}
	return base, safefile.Explain(base, safefile.Probe(base))
}
