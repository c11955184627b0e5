package text

import (
	"regexp"
	"strings"
)

var plainWord = regexp.MustCompile(`^[\w.,:/=+@%-]+$`)

// ShellWord quotes s for a POSIX shell, if it needs quoting.
func ShellWord(s string) string {
	if plainWord.MatchString(s) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}
