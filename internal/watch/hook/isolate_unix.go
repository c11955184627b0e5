//go:build unix

package hook

import (
	"os/exec"
	"syscall"
)

// isolate gives a command a session of its own, so that it cannot write on a console, and so that its children end with it at a timeout.
func isolate(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
}
