package text

import (
	"encoding/binary"
	"strings"
	"testing"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"beamtop/internal/testkit"
)

func asUTF16(s string, order binary.ByteOrder) []byte {
	return testkit.Must(binary.Append(nil, order, utf16.Encode([]rune(s))))
}

func TestDecodeReadsFilesAsPeopleSaveThem(t *testing.T) {
	const want = "look = \"-14°\"\n# λ 📡\n"
	for _, mark := range []string{"", "\ufeff"} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			s := mark + strings.ReplaceAll(want, "\n", end)
			for _, raw := range [][]byte{[]byte(s), asUTF16(s, binary.LittleEndian), asUTF16(s, binary.BigEndian)} {
				if got, err := Decode(raw); got != want || err != nil {
					t.Errorf("%q decodes to %q, %v", raw, got, err)
				}
			}
		}
	}
}

func TestDecodeRefusesToGuess(t *testing.T) {
	for raw, want := range map[string]string{
		"a = 1\r\nb = 14\xb0":           "line 2 is not UTF-8",
		"\xff\xfe\x00\x00a\x00\x00\x00": "UTF-32",
		"\x00\x00\xfe\xff\x00\x00\x00a": "UTF-32",
		"a\x00\x00\x00b\x00\x00\x00":    "line 1 is not UTF-8",
		"ab\n\x00":                      "line 2 is not UTF-8",
		"\xff\xfea\x00b":                "damaged UTF-16",
		"\xff\xfe\x3d\xd8a\x00":         "damaged UTF-16",
	} {
		_, err := Decode([]byte(raw))
		testkit.WantError(t, err, want)
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"", "a\r\nb", "\xff\xfea\x00", "\x00a\xd8\x3d", "\ufeff\ufeffa"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		s, err := Decode(raw)
		if err != nil {
			return
		}
		if again, err := Decode([]byte(s)); again != s || err != nil || !utf8.ValidString(s) || strings.ContainsAny(s, "\r\x00") {
			t.Errorf("%q decodes to %q, and that to %q, %v", raw, s, again, err)
		}
	})
}

func TestPrintable(t *testing.T) {
	for s, want := range map[string]string{
		"α −14° 東": "α −14° 東", "a\x1b[2Jb": "a?[2Jb", "a\r\n\tb": "a   b",
		"\u009b\x9b\x7f": "???", "a\u202eb": "a?b", "a\u2028b": "a b",
	} {
		if got := Printable(s); got != want {
			t.Errorf("%q becomes %q, want %q", s, got, want)
		}
	}
}

func FuzzPrintable(f *testing.F) {
	f.Add("a\x1b]0;title\a\xff\u0085")
	f.Fuzz(func(t *testing.T, s string) {
		if got := Printable(s); !utf8.ValidString(got) || strings.ContainsFunc(got, unicode.IsControl) || Printable(got) != got {
			t.Errorf("%q becomes %q", s, got)
		}
	})
}

func TestNearest(t *testing.T) {
	keys := []string{"domain", "array.elements", "array.spacing", "look.azimuth", "lms.step"}
	for word, want := range map[string]string{
		"domian": "domain", "ARRAY.SPACEING": "array.spacing", "azimuth": "look.azimuth",
		"rsmi.step": "lms.step", "array.el": "array.elements",
	} {
		if got := Nearest(word, keys); got != want {
			t.Errorf("nearest to %q is %q, want %q", word, got, want)
		}
	}
	if got := Nearest(strings.Repeat("é", 1e5), nil); got != "" {
		t.Errorf("with no choices the nearest is %q", got)
	}
}

func TestCount(t *testing.T) {
	if got := Count(0, "dwell") + ", " + Count(1, "dwell") + ", " + Count(int64(2), "frame"); got != "0 dwells, 1 dwell, 2 frames" {
		t.Error(got)
	}
}
