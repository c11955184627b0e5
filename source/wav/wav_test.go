package wav

import (
	"bytes"
	"math"
	"math/cmplx"
	"os"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/source"
	"beamtop/source/internal/cube"
	"beamtop/source/internal/filetest"
)

var little, big = filetest.Little, filetest.Big

func parseBytes(content []byte) (cube.Array, error) {
	return parsePaired(content, int64(len(content)), source.Paired)
}

func parsePaired(content []byte, size int64, pairing source.Pairing) (cube.Array, error) {
	build, err := parse(bytes.NewReader(content), size)
	if err != nil {
		return cube.Array{}, err
	}
	return build(pairing)
}

func TestFilesFromOtherWriters(t *testing.T) {
	first24 := []complex128{-8388608, -8388607, -2}
	for name, c := range map[string]struct {
		rate, frames, frame int
		want                []complex128
		refusal             string
	}{
		"8000Hz-le-3ch-5S-24bit":           {8000, 5, 0, first24, "3 WAV channels, an odd number"},
		"8000Hz-be-3ch-5S-24bit":           {8000, 5, 4, []complex128{8388607, 8388607, 2}, "odd number"},
		"8000Hz-le-3ch-5S-24bit-rf64":      {8000, 5, 0, first24, "odd number"},
		"8000Hz-le-4ch-9S-12bit":           {8000, 9, 1, []complex128{23168, 32752, 23168, 0}, ""},
		"44100Hz-2ch-32bit-float-le":       {44100, 441, 1, []complex128{0.0501187, 0.0501187}, "one channel of samples"},
		"48000Hz-2ch-64bit-float-le-wavex": {48000, 480, 1, []complex128{0.0460512, 0.0460512}, "one channel of samples"},
		"8000Hz-le-2ch-1byteu":             {8000, 800, 1, []complex128{189, 189}, "one channel of samples"},
	} {
		content := testkit.Must(os.ReadFile(testkit.Shared(t, "data/format-wav/test-"+name+".wav")))
		h := testkit.Must(readHeader(bytes.NewReader(content), int64(len(content))))
		got, block := make([]complex128, h.channels), h.channels*h.format.Size()
		h.format.Decode(got, 1, content[int(h.start)+c.frame*block:][:block])
		near := func(a, b complex128) bool { return cmplx.Abs(a-b) < 1e-7 }
		if !slices.EqualFunc(got, c.want, near) || int(h.rate) != c.rate || int(h.size) != c.frames*block || h.note != "" {
			t.Errorf("%s has %+v and the frame %v", name, h, got)
		}
		array, err := parseBytes(content)
		if c.refusal != "" {
			if err == nil {
				_, err = cube.New(array).Next(t.Context(), nil)
			}
			testkit.WantError(t, err, c.refusal)
		} else if dwell := testkit.Must(cube.New(array).Next(t.Context(), new(source.Options))); dwell.FullScale != 32752.0/32768 ||
			!slices.Equal(dwell.At(1), []complex128{(23168 + 32752i) / 32768, 23168.0 / 32768}) {
			t.Errorf("%s gives %+v", name, dwell)
		}
	}
}

var (
	shorts = []int16{-32768, 16384, 0, -8192}
	plain  = little.WAV(1, 4, 16, shorts)
	format = plain[12:36]
)

func sized(riff, data uint32, after string) []byte {
	return little.Pack("RIFF", riff, "WAVE", format, "data", data, shorts, after)
}

func rf64(size uint64) []byte {
	return little.Pack("RF64", int32(-1), "WAVEds64", uint32(28), uint64(88), size, uint64(1), uint32(0), format, "data", int32(-1), shorts, "LIST", uint32(0))
}

// ways holds one snapshot saved in many ways, and what is said of each.
var ways = map[string]struct {
	content []byte
	note    string
}{
	"8-bit":   {content: little.WAV(1, 4, 8, []uint8{0, 192, 128, 96})},
	"16-bit":  {content: plain},
	"24-bit":  {content: big.WAV(1, 4, 24, "\x80\x00\x00\x40\x00\x00\x00\x00\x00\xe0\x00\x00")},
	"32-bit":  {content: little.WAV(1, 4, 32, []int32{math.MinInt32, 1 << 30, 0, -1 << 29})},
	"doubles": {content: big.WAV(3, 4, 64, []float64{-1, 0.5, 0, -0.25})},
	"extensible": {content: little.Pack("RIFF", uint32(68), "WAVEfmt ", uint32(40), uint16(0xFFFE), format[10:], []uint16{22, 12}, uint32(0),
		uint32(1), "\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71", plain[36:])},
	"RF64":           {content: rf64(8)},
	"odd chunk":      {content: little.Pack("RIFF", uint32(54), "WAVEJUNK", uint32(1), "x\x00", plain[12:])},
	"chunk after":    {content: sized(52, 8, "LIST\x00\x00\x00\x00")},
	"stream of 0":    {content: sized(36, 0, "")},
	"stream of ones": {content: sized(math.MaxUint32, math.MaxUint32, "")},
	"truncated":      {sized(836, 800, "abc"), "holds 11 of the 800 bytes"},
	"stale size":     {sized(44, 8, "12345678"), "8 bytes left out"},
}

func TestEveryWayOfSavingGivesTheSameSnapshot(t *testing.T) {
	for name, c := range ways {
		s := cube.New(testkit.Must(parseBytes(c.content)))
		dwell, note := testkit.Must(s.Next(t.Context(), new(source.Options))), s.Status().Detail
		if !slices.Equal(dwell.Data, []complex128{-1 + 0.5i, -0.25i}) || dwell.SampleRate != 48000 ||
			!strings.Contains(note, c.note) || (note == "") != (c.note == "") {
			t.Errorf("%s gives %+v, %q", name, dwell, note)
		}
	}
}

func TestBadHeadersAreNamed(t *testing.T) {
	for want, content := range map[string][]byte{
		"compressed": little.WAV(7, 4, 8, shorts), "0 channels": little.WAV(1, 0, 16, shorts), "of 16 bits": little.WAV(3, 4, 16, shorts),
		"promises 4398046511104 bytes": rf64(1 << 42), "no format": slices.Concat(plain[:12], plain[36:]),
		"no samples": sized(44, 0, ""), "truncated": plain[:40], "4096 chunks": slices.Concat(plain[:12], make([]byte, 1<<16)),
	} {
		_, err := parseBytes(content)
		testkit.WantError(t, err, want)
	}
}

func TestASizeThatHasWrappedIsReadInFull(t *testing.T) {
	const held = 1<<32 + 8
	if array := testkit.Must(parsePaired(plain, 44+held, source.Paired)); array.Shape[0] != held/8 {
		t.Errorf("the shape is %v", array.Shape)
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range ways {
		f.Add(c.content)
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		if array, err := parseBytes(content); err == nil {
			if err := array.Values.ReadValues(make([]complex128, array.Shape[0]*array.Shape[1]), 0); err != nil {
				t.Errorf("an array of shape %v is not all there: %v", array.Shape, err)
			}
		}
	})
}
