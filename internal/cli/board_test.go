package cli

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/json"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
)

const boardConfig = `channelCfg 15 3 0
adcCfg 2 1
adcbufCfg -1 0 0 1 1
profileCfg 0 60 80 5 20 0 0 50 1 64 5000 0 0 30
chirpCfg 0 0 0 0 0 0 0 1
chirpCfg 1 1 0 0 0 0 0 2
frameCfg 0 1 32 0 100 1 0
`

type point struct {
	ID      int
	Range   float64 `json:"range_m"`
	Speed   float64 `json:"speed_mps"`
	Azimuth float64 `json:"azimuth_deg"`
}

// crossing holds two movers, at their first ranges, and a wall.
var crossing = []point{{Range: 3, Speed: 2.1, Azimuth: 25}, {Range: 5, Speed: -3.3, Azimuth: -40}, {Range: 4.2, Azimuth: 5}}

// boardCapture works each echo's phase out from its delay, for receivers with unequal gains.
func boardCapture(frames int, isReal bool) (raw []byte) {
	rng, gains := rand.New(rand.NewPCG(1, 2)), []complex128{1, 0.9 + 0.05i, 1.1, 1 - 0.06i}
	for i := range frames * 64 * 4 {
		frame, chirp, receiver := i/256, i/4%64, i%4
		var samples [64]complex128
		for k := range samples {
			samples[k] = complex(30*rng.NormFloat64(), 30*rng.NormFloat64())
			for target, p := range crossing {
				delay := 2 * (p.Range + p.Speed*(0.1*float64(frame)+100e-6*float64(chirp))) / 299792458
				cycles := delay*(60e9+50e12*(5e-6+float64(k)/5e6)) + float64(chirp%2*4+receiver)/2*math.Sin(p.Azimuth*math.Pi/180)
				samples[k] += gains[receiver] * cmplx.Rect([]float64{50, 70, 900}[target], 2*math.Pi*cycles)
			}
		}
		for pair := range slices.Chunk(samples[:], 2) {
			words := []int16{int16(real(pair[0])), int16(real(pair[1])), int16(imag(pair[0])), int16(imag(pair[1]))}
			if isReal {
				words = words[:2]
			}
			raw = testkit.Must(binary.Append(raw, binary.LittleEndian, words))
		}
	}
	return raw
}

type boardLine struct{ Detections, Tracks []point }

func boardLines(t *testing.T, args ...string) (lines []boardLine) {
	t.Helper()
	for line := range strings.Lines(succeed(t, append([]string{"run", "--format", "jsonl", "--filter", "rsmi-opt", "--set", "detect.movers_only=true"}, args...)...)) {
		lines = append(lines, boardLine{})
		if err := json.Unmarshal([]byte(line), &lines[len(lines)-1]); err != nil {
			t.Fatal(err)
		}
	}
	return lines
}

// checkCrossing wants each mover once in every frame, and one track of each from the third frame on.
func checkCrossing(t *testing.T, lines []boardLine, frames int) {
	t.Helper()
	if len(lines) != frames {
		t.Fatalf("%d frames, want %d", len(lines), frames)
	}
	for _, mover := range crossing[:2] {
		ids := map[int]bool{}
		for frame, line := range lines {
			isIt := func(p point) bool {
				return math.Abs(p.Range-mover.Range-mover.Speed*0.1*float64(frame)) < 0.1 && math.Abs(p.Speed-mover.Speed) < 0.05 && math.Abs(p.Azimuth-mover.Azimuth) < 2
			}
			i := slices.IndexFunc(line.Tracks, isIt)
			if len(line.Detections) != 2 || !slices.ContainsFunc(line.Detections, isIt) || frame >= 2 && i < 0 {
				t.Fatalf("frame %d lacks %v, or has more: %v", frame, mover, line)
			}
			if i >= 0 {
				ids[line.Tracks[i].ID] = true
			}
		}
		if len(ids) != 1 {
			t.Errorf("%v has the track numbers %v", mover, ids)
		}
	}
}

func TestABoardsCaptureGivesMoversAndTracks(t *testing.T) {
	const frames = 7
	raw, config := boardCapture(frames, false), testkit.WriteFile(t, "board.cfg", []byte(boardConfig))
	maps := filepath.Join(t.TempDir(), "maps.npy")
	checkCrossing(t, boardLines(t, testkit.WriteFile(t, "adc_data.bin", raw), "--ti-config", config, "--beam", maps), frames)
	// The first mover is in cell 13 at bin +5, and the bins rise from −16.
	saved := testkit.Must(os.ReadFile(maps))
	values := make([]complex64, frames*32*64)
	if _, err := binary.Decode(saved[128:], binary.LittleEndian, values); err != nil || !bytes.Contains(saved[:128], []byte("(7, 32, 64)")) {
		t.Fatalf("%q: %v", saved[:128], err)
	}
	if peak, noise := cmplx.Abs(complex128(values[21*64+13])), cmplx.Abs(complex128(values[21*64+40])); peak < 10*noise {
		t.Errorf("the map has %g at the mover, and %g away from it", peak, noise)
	}
	if testing.Short() {
		return
	}
	var packed bytes.Buffer
	zipper := gzip.NewWriter(&packed)
	testkit.Must(zipper.Write(raw))
	testkit.Must(0, zipper.Close())
	checkCrossing(t, boardLines(t, testkit.WriteFile(t, "adc_data.bin.gz", packed.Bytes()), "--ti-config", config), frames)
	checkCrossing(t, boardLines(t, testkit.WriteFile(t, "a1.bin", raw[:70001]), testkit.WriteFile(t, "a2.bin", raw[70001:]), "--ti-config", config), frames)
	// Real samples have no mirror image among the detections.
	config = testkit.WriteFile(t, "real.cfg", []byte(strings.Replace(boardConfig, "adcCfg 2 1", "adcCfg 2 0", 1)))
	checkCrossing(t, boardLines(t, testkit.WriteFile(t, "adc_data.bin", boardCapture(frames, true)), "--ti-config", config), frames)
}

func TestTheFMCWSceneGivesItsOwnTargets(t *testing.T) {
	found := boardLines(t, "--preset", "fmcw", "--dwells", "1")[0].Detections
	for _, want := range []point{{0, 3, 1.2, 20}, {0, 15, -1.8, -30}, {0, 9, 2.6, -5}} {
		if len(found) != 3 || !slices.ContainsFunc(found, func(p point) bool {
			return math.Abs(p.Range-want.Range) < 0.05 && math.Abs(p.Speed-want.Speed) < 0.05 && math.Abs(p.Azimuth-want.Azimuth) < 2
		}) {
			t.Errorf("%v is not among %v, or there are more", want, found)
		}
	}
}

func TestTIsOwnConfigGivesItsStatedResolutions(t *testing.T) {
	out := succeed(t, "run", "--ti-config", testkit.Shared(t, "data/ti-dca1000/xwr18xx.cfg"), "--dwells", "1")
	for _, want := range []string{"a cell is 0.0435", "speeds reach ±0.97", "in steps of 0.12"} {
		if !strings.Contains(out, want) {
			t.Errorf("no %q in\n%s", want, out)
		}
	}
}

func TestRadarCasesGiveTheirCellsAndBins(t *testing.T) {
	testkit.Slow(t)
	const cube = "--domain time --pulses 32 --axes pulse,channel,cell "
	for file, c := range map[string]struct {
		flags string
		want  [][2]int
	}{
		"c3_padded.npy":  {cube, [][2]int{{160, 6}}},
		"e3_tdm.npy":     {cube + "--range fft --set pulses.transmitters=2", [][2]int{{20, 0}, {40, 6}}},
		"e2_dca1000.bin": {"--elements 4 --domain time --fold 128 --pulses 32 --range fft --set input.layout=dca1000-2lane", [][2]int{{2, 0}, {20, 0}, {40, 6}}},
	} {
		found := detectionsOf(t, testkit.Shared(t, "cases/"+file), c.flags)
		if !slices.EqualFunc(found, c.want, func(d detection, want [2]int) bool { return [2]int{d.Cell, d.Bin} == want }) {
			t.Errorf("%s: %v, want %v", file, found, c.want)
		}
	}
}
