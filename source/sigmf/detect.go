// Package sigmf reads SigMF recordings, collections and archives, and defines
// the metadata that beamtop writes.
package sigmf

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// The endings of SigMF's file names.
const (
	MetaEnding       = ".sigmf-meta"
	DataEnding       = ".sigmf-data"
	collectionEnding = ".sigmf-collection"
	archiveEnding    = ".sigmf"
)

// Detect reports whether a path is for Open. The lead is the file's first 512
// bytes or fewer, or nil if there is no such file, as with a recording's base name.
func Detect(path string, lead []byte) bool {
	if lead == nil {
		return completed(path) != ""
	}
	name := plainName(strings.ToLower(filepath.Base(path)))
	return BaseName(name) != name || strings.Contains(name, archiveEnding+".") || isTar(lead) || isMetadata(lead)
}

// BaseName returns a path without its SigMF ending, which may be in any letter case.
func BaseName(path string) string {
	for _, ending := range []string{MetaEnding, DataEnding, collectionEnding, archiveEnding} {
		if hasEnding(path, ending) {
			return path[:len(path)-len(ending)]
		}
	}
	return path
}

func hasEnding(name, ending string) bool {
	return len(name) >= len(ending) && strings.EqualFold(name[len(name)-len(ending):], ending)
}

// completed returns the file that a name which does not exist stands for, or "".
func completed(path string) string {
	for _, ending := range []string{collectionEnding, MetaEnding, archiveEnding, DataEnding} {
		for _, name := range []string{BaseName(path) + ending, BaseName(path) + strings.ToUpper(ending)} {
			if _, err := os.Stat(name); err == nil {
				return name
			}
		}
	}
	return ""
}

func isTar(lead []byte) bool {
	const magicAt = 257
	return len(lead) > magicAt && bytes.HasPrefix(lead[magicAt:], []byte("ustar"))
}

// isMetadata looks for a JSON object that starts with one of SigMF's keys, in UTF-8 or UTF-16.
func isMetadata(lead []byte) bool {
	plain := slices.DeleteFunc(slices.Clone(lead), func(b byte) bool { return b <= ' ' || b > '~' })
	return slices.ContainsFunc([]string{"global", "captures", "annotations", "collection"}, func(key string) bool {
		return bytes.HasPrefix(bytes.ToLower(plain), []byte(`{"`+key+`":`))
	})
}
