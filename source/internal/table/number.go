package table

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// tidy rewrites what typists and spreadsheets put in a number.
var tidy = strings.NewReplacer("\u2212", "-", "\u2013", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u2019", "'", "\u200b", "", "\ufeff", "")

// ledger matches a negative number as a spreadsheet may format it: (12) or 12-.
var ledger = regexp.MustCompile(`^(?:\((\d[\d.,' ]*)\)|(\d[\d.,' ]*)-)$`)

var fortran = strings.NewReplacer("D", "e", "d", "e")

// grouped matches a number whose thousands are set apart, by its decimal mark.
var grouped = map[byte]*regexp.Regexp{
	'.': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?$`),
	',': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([. ']\d{3})+(,\d*)?$`),
}

// parseReal reads a number with a decimal mark.
func parseReal(s string, decimal byte) (float64, bool) {
	plain := s
	if decimal == ',' {
		plain = strings.Replace(s, ",", ".", 1)
	}
	// Go reads more than people write, such as 0x1p2 and 1_000.
	if !strings.ContainsAny(s, "xX_") && (decimal == '.' || !strings.Contains(s, ".")) {
		if x, err := strconv.ParseFloat(plain, 64); err == nil {
			return x, true
		}
		if x, err := strconv.ParseFloat(fortran.Replace(plain), 64); err == nil {
			return x, true
		}
	}
	if !grouped[decimal].MatchString(s) {
		return 0, false
	}
	x, err := strconv.ParseFloat(strings.Map(func(r rune) rune {
		switch {
		case r == rune(decimal):
			return '.'
		case strings.ContainsRune(".,' ", r):
			return -1
		}
		return r
	}, s), 64)
	return x, err == nil
}

// parseNumber reads a real number, or a complex one such as 1+2j, (1-2j) or 1 + 2i.
func parseNumber(s string, decimal byte) (z complex128, isComplex, ok bool) {
	if s == "" || len(s) > maxCell {
		return 0, false, false
	}
	if last := s[len(s)-1]; last == 'j' || last == 'i' {
		if z, ok := parseComplex(s, decimal); ok {
			return z, true, true
		}
	} else if x, ok := parseReal(s, decimal); ok {
		return complex(x, 0), false, true
	}
	if !utf8.ValidString(s) {
		s = strings.ReplaceAll(s, "\xa0", " ") // a code page's fixed space
	}
	// A spreadsheet keeps a number as text with a leading ' or as ="1".
	s = strings.TrimSpace(strings.Trim(width.Fold.String(tidy.Replace(s)), `='"`))
	if negative := ledger.FindStringSubmatch(s); negative != nil {
		s = "-" + negative[1] + negative[2]
	}
	if x, ok := parseReal(s, decimal); ok {
		return complex(x, 0), false, true
	}
	z, ok = parseComplex(s, decimal)
	return z, ok, ok
}

func parseComplex(s string, decimal byte) (complex128, bool) {
	inner := strings.ReplaceAll(strings.TrimSuffix(strings.TrimPrefix(s, "("), ")"), " ", "")
	body := strings.TrimSuffix(inner, "im")
	if body == inner {
		body = strings.TrimRight(inner, "ijIJ")
		if len(body) != len(inner)-1 {
			return 0, false
		}
	}
	body = strings.Replace(strings.TrimSuffix(body, "*"), "+-", "-", 1)
	sign := 0
	for i := 1; i < len(body); i++ {
		if (body[i] == '+' || body[i] == '-') && body[i-1]|0x20 != 'e' {
			sign = i
		}
	}
	re, reOK := 0.0, true
	if sign > 0 {
		re, reOK = parseReal(body[:sign], decimal)
	}
	part := body[sign:]
	if part == "+" || part == "-" { // a spreadsheet writes 2+i
		part += "1"
	}
	im, imOK := parseReal(part, decimal)
	return complex(re, im), reOK && imOK
}

// isMissing reports a cell that stands for no value.
func isMissing(cell string) bool {
	return cell == "" || sheetError.MatchString(cell) || slices.Contains([]string{"na", "n/a", "null", "none", "-", "--"}, strings.ToLower(cell))
}

var missing = complex(math.NaN(), 0)
