package table

import (
	"bufio"
	"bytes"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Decoded returns a file's text without any byte-order mark, and as UTF-8 if it was UTF-16.
// A code page is left as it is, since every one of them spells numbers alike.
func Decoded(r io.Reader) io.Reader {
	in := bufio.NewReader(r)
	lead, _ := in.Peek(4) // a fault is met again by the next read
	fallback := transform.Transformer(transform.Nop)
	switch {
	case len(lead) < 4:
	case lead[0] != 0 && lead[1] == 0 && lead[2] != 0 && lead[3] == 0:
		fallback = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	case lead[0] == 0 && lead[1] != 0 && lead[2] == 0 && lead[3] != 0:
		fallback = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	}
	return transform.NewReader(in, unicode.BOMOverride(fallback))
}

// fromLatin1 returns a heading as it is if it is UTF-8, and otherwise as the commonest code page has it.
func fromLatin1(s string) string {
	if utf8.ValidString(s) {
		return s
	}
	runes := make([]rune, len(s))
	for i := range runes {
		runes[i] = rune(s[i])
	}
	return string(runes)
}

// listStart matches the start of JSON.
var listStart = regexp.MustCompile(`^\s*(\{\s*"|\[[-\[\s\d{])`)

// Text returns the text that a file starts with, and whether it is text at all. Samples of one byte can pass for letters, so more is asked than that.
func Text(lead []byte) (string, bool) {
	decoded, _ := io.ReadAll(Decoded(bytes.NewReader(lead))) // a fault leaves less text to judge by
	s := strings.TrimRight(string(decoded), "\x1a")
	var digits, foreign int
	for _, r := range s {
		switch {
		case r < ' ' && !strings.ContainsRune("\t\n\r\f", r), r == 0x7f:
			return "", false
		case r >= '0' && r <= '9':
			digits++
		case r > '~':
			foreign++
		}
	}
	count := utf8.RuneCountInString(s)
	switch {
	case bytes.HasPrefix(lead, []byte("\ufeff")):
		return s, true
	case 2*foreign > count:
		return "", false
	case bytes.IndexByte(lead, 0) >= 0 && 20*digits < count: // small samples of two bytes can pass for UTF-16
		return "", false
	}
	return s, strings.ContainsAny(s, "\r\n") || listStart.MatchString(s) || 5*digits > count && strings.ContainsAny(s, ",;\t")
}

// maxLine and maxColumns bound a line, which may be a whole channel. maxCell bounds a number.
const maxLine, maxColumns, maxCell = 8 << 20, 1 << 19, 256

// newLines returns a scanner of lines that end in LF, CR LF or CR.
func newLines(r io.Reader) *bufio.Scanner {
	lines := bufio.NewScanner(Decoded(r))
	lines.Buffer(nil, maxLine)
	searched := 0 // so that a long line is not searched from its start after every read
	lines.Split(func(data []byte, atEnd bool) (int, []byte, error) {
		end := len(data)
		if i := bytes.IndexAny(data[searched:], "\r\n"); i >= 0 {
			end = searched + i
		}
		ending := data[end:]
		if len(data) == 0 || !atEnd && len(ending) < 3 {
			searched = end
			return 0, nil, nil
		}
		searched = 0
		switch {
		case bytes.HasPrefix(ending, []byte("\r\r\n")): // as Python writes on Windows
			return end + 3, data[:end], nil
		case bytes.HasPrefix(ending, []byte("\r\n")):
			return end + 2, data[:end], nil
		}
		return min(end+1, len(data)), data[:end], nil
	})
	return lines
}

// isComment reports a line that is marked as no data. A spreadsheet's error starts alike.
func isComment(line string) bool {
	line = strings.TrimLeft(line, " \t")
	return strings.HasPrefix(line, "%") || strings.HasPrefix(line, "#") && !sheetError.MatchString(line)
}

var sheetError = regexp.MustCompile(`^#(N/A|NV|[A-Z/0]+[!?])`)
