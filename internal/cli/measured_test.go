package cli

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/cmat"
	"beamtop/internal/testkit"
)

func TestMountaintopJammer(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs whole measured files")
	}
	lines := runJSON(t, testkit.Shared(t, "data/mountaintop-jammer/jammer_snapshots.npy"),
		"--spacing", "0.333m", "--carrier", "435MHz", "--snapshots", "404", "--training", "202")
	for filter, minDB := range map[string]float64{"rsmi-opt": 44, "rsmi-fixed": 44, "frost": 36, "quad-lms": 36} {
		var suppressions []float64
		for _, line := range lines {
			suppressions = append(suppressions, *line.Filters[filter].SuppressionDB)
			if math.Abs(line.Peaks[0]-42) > 1 {
				t.Fatalf("dwell %d has peaks %v", line.Dwell, line.Peaks)
			}
		}
		got := median(suppressions)
		t.Logf("%s: median suppression %.1f dB", filter, got)
		if got < minDB {
			t.Errorf("%s: want at least %g dB", filter, minDB)
		}
	}
}

// openRadar reads the cube of 128 pulses, 8 channels and 128 cells without the program's own reader.
type openRadar []byte

const (
	openRadarPath  = "data/openradar-two-movers/range_profiles.npy"
	openRadarFlags = "--domain time --axes pulse,channel,cell --pulses 16 --prf 5434.8 --look -255"
)

// gainOver returns the output power of w over that of the conventional filter, in dB, on some cells of a dwell.
func (cube openRadar) gainOver(w []complex128, dwell int, wanted func(cell int) bool) float64 {
	samples := cube[len(cube)-128*8*128*8:]
	var adapted, conventional float64
	for column := range 8 * 128 {
		var y, plain complex128
		for pulse := 0; pulse < 16 && wanted(column%128); pulse++ {
			raw := samples[((16*dwell+pulse)*8*128+column)*8:]
			x := complex128(complex(math.Float32frombits(binary.LittleEndian.Uint32(raw)), math.Float32frombits(binary.LittleEndian.Uint32(raw[4:]))))
			y += cmplx.Conj(w[pulse]) * x
			plain += cmplx.Rect(1.0/16, 2*math.Pi*255/5434.8*float64(pulse)) * x
		}
		adapted += math.Pow(cmplx.Abs(y), 2)
		conventional += math.Pow(cmplx.Abs(plain), 2)
	}
	return 10 * math.Log10(adapted/conventional)
}

func isClutterCell(cell int) bool { return cell < 30 || cell >= 85 }

func TestOpenRadarClutter(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs whole measured files")
	}
	path := testkit.Shared(t, openRadarPath)
	cube := openRadar(testkit.Must(os.ReadFile(path)))
	lines := runJSON(t, append(strings.Fields(openRadarFlags), path, "--training-cells", "0-29,85-127")...)
	var reductions, movers []float64
	for _, line := range lines {
		w := line.weights("rsmi-opt")
		reductions = append(reductions, -cube.gainOver(w, (line.Dwell+1)%len(lines), isClutterCell))
		movers = append(movers, cube.gainOver(w, line.Dwell, func(cell int) bool { return cell == 61 }))
	}
	t.Logf("clutter of the next dwell lowered by %.1f dB; mover changed by %.2f dB", reductions, movers)
	if median(reductions) < 20 || math.Abs(median(movers)) > 1 {
		t.Error("want a median of at least 20 dB, and within 1 dB")
	}
}

// The jammer's scatter from the ground reaches every look, and must not pass for a target that carries the jammer with it.
func TestAutoKeepsTheMeasuredJammerOutAtEveryLook(t *testing.T) {
	testkit.Slow(t)
	path := testkit.Shared(t, "data/mountaintop-jammer/jammer_snapshots.npy")
	var leads []float64
	for look := -80; look <= 80; look += 10 {
		if look == 40 {
			continue
		}
		for _, line := range runJSON(t, path, "--filter", "auto,rsmi-opt", "--spacing", "0.333m", "--carrier", "435MHz", "--snapshots", "404", "--look", fmt.Sprint(look)) {
			leads = append(leads, *line.Filters["auto"].SuppressionDB-*line.Filters["rsmi-opt"].SuppressionDB)
		}
	}
	t.Logf("auto suppresses it by a median of %.1f dB more than rsmi-opt, and at worst %.1f dB", median(leads), slices.Min(leads))
	if median(leads) < -0.5 || slices.Min(leads) < -20 {
		t.Error("want at least -0.5 dB, and -20 dB")
	}
}

// The jammer, its scatter and the noise are measured. The target is added, with a pointing error and gain errors of its own.
func TestAutoKeepsATargetAddedToTheMeasuredJammer(t *testing.T) {
	testkit.Slow(t)
	const n, length, dwells, noiseDB = 14, 404, 12, 51
	file := testkit.Must(os.ReadFile(testkit.Shared(t, "data/mountaintop-jammer/jammer_snapshots.npy")))
	measured := make([]complex128, n*length*dwells)
	cmat.Widen(measured, file[len(file)-8*n*12928:])
	rng, path := rand.New(rand.NewPCG(1, 2)), filepath.Join(t.TempDir(), "added.bin")
	gaussian := func() complex128 { return complex(rng.NormFloat64(), rng.NormFloat64()) / math.Sqrt2 }
	for _, c := range []struct{ snrDB, lead float64 }{{0, -0.5}, {10, -0.5}, {25, 12}} {
		losses := map[string]float64{}
		looks := []float64{-60, -30, -10, 10, 25, 60}
		for _, look := range looks {
			s, sine := make([]complex128, n), math.Sin((look+2*rng.Float64()-1)*math.Pi/180)
			for i := range s {
				s[i] = cmplx.Rect(math.Pow(10, (noiseDB+c.snrDB)/20), 2*math.Pi*0.333*435e6/299792458*float64(i)*sine) * (1 + 0.05*gaussian())
			}
			x := slices.Clone(measured)
			for at := 0; at < len(x); at += n {
				cmat.Axpy(x[at:], gaussian(), s)
			}
			if err := os.WriteFile(path, testkit.Must(binary.Append(nil, binary.LittleEndian, x)), 0o600); err != nil {
				t.Fatal(err)
			}
			for _, line := range runJSON(t, path, "--datatype", "cf64_le", "--elements", "14", "--filter", "auto,rsmi-opt",
				"--spacing", "0.333m", "--carrier", "435MHz", "--snapshots", "404", "--look", fmt.Sprint(look)) {
				var held cmat.Hermitian
				var cholesky cmat.Cholesky
				held.Reset(n)
				held.AddOuter(2.0/length, measured[(line.Dwell*length+length/2)*n:][:length/2*n], n)
				cholesky.Factorize(&held, 0)
				best := slices.Clone(s)
				cholesky.Solve(best)
				for filter := range line.Filters {
					w := line.weights(filter)
					losses[filter] += 10 * math.Log10(real(cmat.Dot(s, best))*held.Form(w)/cmat.Abs2(cmat.Dot(w, s))) / float64(dwells*len(looks))
				}
			}
		}
		t.Logf("SNR %g dB: mean losses %.1f", c.snrDB, []float64{losses["auto"], losses["rsmi-opt"]})
		if !(losses["rsmi-opt"]-losses["auto"] > c.lead) {
			t.Errorf("want auto to lead by %g dB", c.lead)
		}
	}
}

func TestAutoOnMeasuredData(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs whole measured files")
	}
	jammer := []string{
		testkit.Shared(t, "data/mountaintop-jammer/jammer_snapshots.npy"), "--filter", "auto",
		"--spacing", "0.333m", "--carrier", "435MHz", "--snapshots", "404",
	}
	suppressions := func(look string) (values []float64) {
		for _, line := range runJSON(t, append(jammer, "--look", look)...) {
			values = append(values, *line.Filters["auto"].SuppressionDB)
		}
		return values
	}
	beside, aimed := median(suppressions("0")), suppressions("41.8")
	t.Logf("jammer: %.1f dB at look 0°; aimed at it, %.2f to %.2f dB", beside, slices.Min(aimed), slices.Max(aimed))
	if beside < 44 || slices.Min(aimed) < -3 || slices.Max(aimed) > 3 {
		t.Error("want at least 44 dB, and within 3 dB")
	}

	path := testkit.Shared(t, openRadarPath)
	cube := openRadar(testkit.Must(os.ReadFile(path)))
	lines := runJSON(t, append(strings.Fields(openRadarFlags), path, "--training-cells", "0-127", "--filter", "auto,rsmi-opt")...)
	reductions, movers := map[string][]float64{}, []float64{}
	for _, line := range lines {
		for filter := range line.Filters {
			reductions[filter] = append(reductions[filter], -cube.gainOver(line.weights(filter), line.Dwell, isClutterCell))
		}
		movers = append(movers, cube.gainOver(line.weights("auto"), line.Dwell, func(cell int) bool { return cell == 61 }))
	}
	t.Logf("clutter lowered by %.1f dB, against %.1f; mover changed by %.2f dB", reductions["auto"], reductions["rsmi-opt"], movers)
	if median(reductions["auto"]) < median(reductions["rsmi-opt"])-1 || slices.Min(movers) < -2 || slices.Max(movers) > 2 {
		t.Error("want at most 1 dB under rsmi-opt, and within 2 dB")
	}
}
