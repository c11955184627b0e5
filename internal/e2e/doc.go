// Package e2e holds the tests that run the whole program: on a pseudo-terminal,
// over SSH and under signals. The -short flag leaves them all out.
package e2e
