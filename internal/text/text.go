// Package text makes outside text safe to parse and to show.
package text

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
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
	s, whole := string(raw), true
	switch {
	case strings.HasPrefix(s, "\xff\xfe\x00\x00"), strings.HasPrefix(s, "\x00\x00\xfe\xff"):
		return "", errors.New("it is UTF-32 text; save it as UTF-8")
	case strings.HasPrefix(s, "\xff\xfe"), len(s) > 1 && s[0] != 0 && s[1] == 0:
		s, whole = fromUTF16(raw, binary.LittleEndian)
	case strings.HasPrefix(s, "\xfe\xff"), len(s) > 1 && s[0] == 0 && s[1] != 0:
		s, whole = fromUTF16(raw, binary.BigEndian)
	}
	if !whole {
		return "", errors.New("it is damaged UTF-16 text; save it as UTF-8")
	}
	s = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimLeft(s, "\ufeff"))
	number := 0
	for line := range strings.Lines(s) {
		// A NUL is valid UTF-8, but only ever comes from a binary file or a wider encoding.
		number++
		if !utf8.ValidString(line) || strings.ContainsRune(line, 0) {
			return "", fmt.Errorf("line %d is not UTF-8 text; save the file as UTF-8", number)
		}
	}
	return s, nil
}

// fromUTF16 reports whole as false if any part of raw is not a character.
func fromUTF16(raw []byte, order binary.ByteOrder) (s string, whole bool) {
	units := make([]uint16, len(raw)/2)
	for i := range units {
		units[i] = order.Uint16(raw[2*i:])
	}
	runes := utf16.Decode(units)
	return string(runes), len(raw)%2 == 0 && slices.Equal(utf16.Encode(runes), units)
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

// Join joins the parts that are not empty.
func Join(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(parts), func(part string) bool { return part == "" }), separator)
}
