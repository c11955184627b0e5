package testkit

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// WriteFile puts content in a new temporary folder and returns its path.
func WriteFile(tb testing.TB, name string, content []byte) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	if err := os.WriteFile(path, content, 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

// WriteNPY saves values as a C-order complex128 array in a new temporary
// folder and returns the path of the file.
func WriteNPY(tb testing.TB, shape []int, values []complex128) string {
	tb.Helper()
	count, lengths := 1, ""
	for _, n := range shape {
		count *= n
		lengths += fmt.Sprintf("%d, ", n)
	}
	if count != len(values) {
		tb.Fatalf("shape %v holds %d values, not %d", shape, count, len(values))
	}
	header := fmt.Sprintf("{'descr': '<c16', 'fortran_order': False, 'shape': (%s), }", lengths)
	content, err := binary.Append(NPYHeader(header), binary.LittleEndian, values)
	if err != nil {
		tb.Fatal(err)
	}
	return WriteFile(tb, "samples.npy", content)
}

// NPYHeader wraps a Python dictionary as the head of a version 1.0 .npy file.
func NPYHeader(dictionary string) []byte {
	const magic, alignment = "\x93NUMPY\x01\x00", 64
	used := len(magic) + 2 + len(dictionary) + 1
	padded := dictionary + strings.Repeat(" ", -used&(alignment-1)) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(magic), uint16(len(padded))), padded...)
}
