package testkit

import (
	"strings"
	"testing"
)

// WantError fails the test unless err is an error whose message contains words.
func WantError(tb testing.TB, err error, words string) {
	tb.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		tb.Errorf("the error is %v, want one that says %q", err, words)
	}
}

// Must returns value, and panics if the step of a test's setup that made it failed.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
