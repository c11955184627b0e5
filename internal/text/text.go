// Package text makes outside text safe to parse and to show.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
	xunicode "golang.org/x/text/encoding/unicode"
)

// Printable replaces whatever could command a terminal with '?', and line breaks with spaces.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsPrint(r) && r != utf8.RuneError:
			return r
		}
		return '?'
	}, s)
}

// Decode returns a text file as UTF-8 with LF line ends. It reads UTF-8 and
// UTF-16, with or without a byte-order mark, and refuses to guess a code page.
func Decode(raw []byte) (string, error) {
	var err error
	switch {
	case bytes.HasPrefix(raw, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(raw, []byte("\x00\x00\xfe\xff")):
		return "", errors.New("it is UTF-32 text; save it as UTF-8")
	case bytes.HasPrefix(raw, []byte("\xff\xfe")), len(raw) > 1 && raw[0] != 0 && raw[1] == 0:
		raw, err = xunicode.UTF16(xunicode.LittleEndian, xunicode.UseBOM).NewDecoder().Bytes(raw)
	case bytes.HasPrefix(raw, []byte("\xfe\xff")), len(raw) > 1 && raw[0] == 0 && raw[1] != 0:
		raw, err = xunicode.UTF16(xunicode.BigEndian, xunicode.UseBOM).NewDecoder().Bytes(raw)
	}
	if err != nil {
		return "", fmt.Errorf("it is damaged UTF-16 text; save it as UTF-8: %w", err)
	}
	s := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimLeft(string(raw), "\ufeff"))
	number := 0
	for line := range strings.Lines(s) {
		if number++; !utf8.ValidString(line) {
			return "", fmt.Errorf("line %d is not UTF-8 text; save the file as UTF-8", number)
		}
	}
	return s, nil
}

// Nearest returns the choice that word most probably meant.
func Nearest(word string, choices []string) string {
	word = strings.ToLower(word[:min(len(word), 100)])
	best, bestCost := "", 0
	for _, choice := range choices {
		cost := 2 * levenshtein.ComputeDistance(word, choice)
		// A key typed without its section, or under the wrong one, is a near miss.
		if _, leaf, ok := strings.Cut(choice, "."); ok {
			cost = min(cost, 3+2*levenshtein.ComputeDistance(word[strings.LastIndex(word, ".")+1:], leaf))
		}
		if len(word) > 2 && strings.HasPrefix(choice, word) {
			cost = min(cost, 2)
		}
		if best == "" || cost < bestCost {
			best, bestCost = choice, cost
		}
	}
	return best
}

// Count returns "1 dwell" or "2 dwells".
func Count[T int | int64](n T, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
