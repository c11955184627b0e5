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

// ShellWords splits a line into words by a POSIX shell's rules of quoting, and expands nothing.
// It reports false if a quote is left open, or the line ends in a backslash.
func ShellWords(line string) (words []string, whole bool) {
	var word []byte
	var quote byte
	begun := false
	for i := 0; i < len(line); i++ {
		switch c := line[i]; {
		case quote != 0 && c == quote:
			quote = 0
		case quote == 0 && (c == '\'' || c == '"'):
			quote, begun = c, true
		case quote == 0 && (c == ' ' || c == '\t'):
			if begun {
				words = append(words, string(word))
			}
			word, begun = word[:0], false
		case c == '\\' && i+1 == len(line):
			return nil, false
		case c == '\\' && (quote == 0 || quote == '"' && strings.IndexByte("\"\\$`", line[i+1]) >= 0):
			i++
			word, begun = append(word, line[i]), true
		default:
			word, begun = append(word, c), true
		}
	}
	if begun {
		words = append(words, string(word))
	}
	return words, quote == 0
}
