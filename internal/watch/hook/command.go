package hook

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"time"
)

const (
	commandTimeout = 30 * time.Second
	// maxComplaint is how many bytes of a failed program's standard error are reported.
	maxComplaint = 200
)

// Command returns a hook that runs a program for each message, with the message on its standard input.
// There is no shell, and a program that fails is not run again, since it may have done its work.
func Command(words []string, report func(error)) *Hook {
	if _, err := exec.LookPath(words[0]); err != nil {
		report(cannotRun(words[0], err))
	}
	return start(func(ctx context.Context, content []byte) error {
		ctx, cancel := context.WithTimeout(ctx, commandTimeout)
		defer cancel()
		command, complaint := exec.CommandContext(ctx, words[0], words[1:]...), new(head)
		// A program may leave children behind, which keep its standard error open.
		command.Stdin, command.Stderr, command.WaitDelay = bytes.NewReader(content), complaint, time.Second
		isolate(command)
		err := command.Run()
		_, exited := errors.AsType[*exec.ExitError](err)
		switch {
		case err == nil, errors.Is(err, exec.ErrWaitDelay):
			return nil
		case ctx.Err() != nil:
			return fmt.Errorf("%s was ended after %v; make it return sooner", words[0], commandTimeout)
		case exited:
			return errors.New(strings.TrimSuffix(fmt.Sprintf("%s failed (%v): %s", words[0], err, complaint), ": "))
		}
		return cannotRun(words[0], err)
	}, report)
}

func cannotRun(program string, err error) error {
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return fmt.Errorf("cannot run %s (%w); give the whole path of a program", program, err)
}

// head keeps the start of what is written to it.
type head struct{ kept []byte }

func (h *head) Write(p []byte) (int, error) {
	h.kept = append(h.kept, p[:min(len(p), maxComplaint-len(h.kept))]...)
	return len(p), nil
}

func (h *head) String() string {
	return strings.Join(strings.Fields(strings.ToValidUTF8(string(h.kept), "")), " ")
}
