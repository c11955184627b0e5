package usage

import (
	"errors"
	"fmt"
	"io/fs"
	"testing"

	"beamtop/source"
)

func TestUsageErrorsAreKnownByTypeAndKeepTheirCause(t *testing.T) {
	for _, err := range []error{Wrap(fs.ErrNotExist), Errorf("preset: %w", fs.ErrNotExist), fmt.Errorf("run: %w", Wrap(fs.ErrNotExist))} {
		if !Is(err) || !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("%v has lost its kind or its cause", err)
		}
	}
	if !Is(source.Mismatch("too few channels")) || Is(fs.ErrNotExist) || Is(nil) || Wrap(nil) != nil {
		t.Error("an error is of the wrong kind")
	}
	if mismatch, ok := errors.AsType[*source.MismatchError](Errorf("%d%%", 5)); !ok || mismatch.Error() != "5%" {
		t.Errorf("as a mismatch it is %v", mismatch)
	}
}
