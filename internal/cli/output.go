package cli

import (
	"fmt"
	"os"

	"beamtop/internal/usage"
)

// output is a file that is not touched until there is something to write, so
// that a run that fails at once leaves no empty file and spoils no old one.
type output struct {
	path string
	file *os.File
}

func newOutput(path, input string, force bool) (*output, error) {
	if old, err := os.Stat(path); err == nil && old.Mode().IsRegular() && old.Size() > 0 {
		if in, err := os.Stat(input); err == nil && os.SameFile(in, old) {
			return nil, usage.Errorf("--out %s is the source itself; choose another name", path)
		}
		if !force {
			return nil, usage.Errorf("%s exists; choose another name, or add --force to replace it", path)
		}
	}
	return &output{path: path}, nil
}

func (o *output) Write(p []byte) (int, error) {
	if o.file == nil {
		var err error
		if o.file, err = os.Create(o.path); err != nil {
			return 0, fmt.Errorf("cannot write --out: %w", err)
		}
	}
	return o.file.Write(p)
}

func (o *output) Close() error {
	if o.file == nil {
		return nil
	}
	return o.file.Close()
}
