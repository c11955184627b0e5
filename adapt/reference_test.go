package adapt

import (
	"encoding/csv"
	"encoding/json"
	"flag"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/radar"
)

var full = flag.Bool("full", false, "check every row of testdata/loading.csv")

type pairs [][2]float64

func (p pairs) values(scale float64) []complex128 {
	x := make([]complex128, len(p))
	for i, z := range p {
		x[i] = complex(z[0]*scale, z[1]*scale)
	}
	return x
}

func mustAdapt(t testing.TB, name string, in *Input) Result {
	t.Helper()
	kind, _ := Lookup(name)
	result, err := kind.New().Adapt(in)
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	return result
}

// distance is the largest difference, relative to the largest entry of want.
func distance(got, want []complex128) float64 {
	worst, size := 0.0, 0.0
	for i := range want {
		worst, size = max(worst, cmplx.Abs(got[i]-want[i])), max(size, cmplx.Abs(want[i]))
	}
	return worst / size
}

func TestReferenceVectorsAtEveryScale(t *testing.T) {
	var cases []struct {
		Name      string
		Noise     float64 `json:"noise_power"`
		Steering  pairs
		Snapshots []pairs
		Alphas    []float64 `json:"alpha_trace"`
		Weights   map[string]pairs
	}
	text, err := os.ReadFile("testdata/vectors.json")
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(text, &cases); err != nil || len(cases) == 0 {
		t.Fatalf("%d cases: %v", len(cases), err)
	}
	worst := 0.0
	for _, c := range cases {
		for exponent := -12; exponent <= 12; exponent++ {
			scale := math.Pow10(exponent)
			x := radar.Snapshots{N: len(c.Steering)}
			for _, snapshot := range c.Snapshots {
				x.Data = append(x.Data, snapshot.values(scale)...)
			}
			for name, want := range c.Weights {
				in := Input{Steering: c.Steering.values(1), Noise: c.Noise * scale * scale, Params: DefaultParams()}
				in.SetTraining(x)
				if name == "quad-lms, damping 1" {
					name, in.Params.Damping = "quad-lms", 1
				}
				got := mustAdapt(t, name, &in)
				miss := distance(got.Weights, want.values(1))
				if name == "rsmi-opt" {
					for i, alpha := range c.Alphas {
						miss = max(miss, math.Abs(got.Alphas[i]/(alpha*scale*scale)-1))
					}
				}
				worst = max(worst, miss)
				if !(miss < 1e-9) {
					t.Errorf("%s, %s, scale %g: off by %g", c.Name, name, scale, miss)
				}
			}
		}
	}
	t.Logf("largest relative error %.1e", worst)
}

func TestMeanSINROnReferenceClutter(t *testing.T) {
	testkit.Slow(t)
	file, err := os.Open("testdata/loading.csv")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	worst := 0.0
	for index, record := range records[1:] {
		var row [8]float64
		for i, field := range record {
			row[i], _ = strconv.ParseFloat(field, 64)
		}
		n, m, trials := int(row[0]), int(row[1]), 2000
		if !*full && (n > 32 || index%5 != 0) {
			continue
		}
		scene := radar.Scene{SNRDB: 10, SIRDB: row[2], Contamination: row[3], Clutter: []radar.ClutterMode{
			{Doppler: 0, Width: 500, Share: 1}, {Doppler: 1003, Width: 500, Share: 1},
		}}
		manifold, look := radar.Temporal(n, 20e3), radar.Direction{Doppler: 4e3}
		truth := scene.At(manifold, look, 0)
		if got := radar.DB(truth.Optimum()); math.Abs(got-row[4]) > 0.011 {
			t.Errorf("%v: optimum %.3f dB", record, got)
		}
		rng := rand.New(rand.NewPCG(1, uint64(index)))
		in := Input{Steering: manifold.Steer(nil, look), Noise: 1, Params: DefaultParams()}
		x := radar.Snapshots{N: n, Data: make([]complex128, n*m)}
		filters := []Filter{new(rsmiFixed), new(rsmiOpt)}
		var sums [2]float64
		for range trials {
			truth.Draw(x, rng)
			in.SetTraining(x)
			for i, filter := range filters {
				result, _ := filter.Adapt(&in)
				sums[i] += truth.SINR(result.Weights)
			}
		}
		for i, sum := range sums {
			miss := math.Abs(radar.DB(sum/float64(trials)) - row[5+i])
			worst = max(worst, miss)
			if !(miss <= 0.5+2*row[7]) {
				t.Errorf("%v: filter %d is off by %.2f dB", record, i, miss)
			}
		}
	}
	t.Logf("largest difference %.2f dB", worst)
}
