// Package usage marks the errors that other flags or settings would cure. A command exits with status 2 for them,
// and a console undoes the change that caused one.
package usage

import (
	"errors"
	"fmt"

	"beamtop/source"
)

// Error is a fault of the command line or the settings.
type Error struct{ Cause error }

func (e *Error) Error() string { return e.Cause.Error() }

func (e *Error) Unwrap() error { return e.Cause }

// As lets programs that cannot import this package find the error as a *source.MismatchError.
func (e *Error) As(target any) bool {
	mismatch, ok := target.(**source.MismatchError)
	return ok && errors.As(source.Mismatch("%v", e.Cause), mismatch)
}

// Errorf is fmt.Errorf for a usage error.
func Errorf(format string, args ...any) error { return &Error{fmt.Errorf(format, args...)} }

// Wrap marks err as a usage error. It returns nil for nil.
func Wrap(err error) error {
	if err == nil {
		return nil
	}
	return &Error{err}
}

// Is reports whether err is a usage error, or a source's refusal of its options.
func Is(err error) bool {
	_, ok := errors.AsType[*source.MismatchError](err)
	return ok
}
