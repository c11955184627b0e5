package beam

import (
	"encoding/binary"
	"io"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/cmat"
	"beamtop/internal/dsp"
	"beamtop/internal/testkit"
)

func commands(rate, centre uint32) []byte {
	raw := binary.BigEndian.AppendUint32([]byte{2}, rate)
	return binary.BigEndian.AppendUint32(append(raw, 3, 0, 0, 0, 0, 1), centre)
}

func fromBytes(raw []byte) (y []complex128) {
	for pair := range slices.Chunk(raw, 2) {
		y = append(y, complex(float64(pair[0])-127.5, float64(pair[1])-127.5))
	}
	return y
}

func addNoise(random *rand.Rand, x []complex128, rms float64) []complex128 {
	for i := range x {
		x[i] += complex(random.NormFloat64(), random.NormFloat64()) * cmat.Real(rms/math.Sqrt2)
	}
	return x
}

// toneShare returns the share of the power of y that is in a tone.
func toneShare(y []complex128, cycles float64) float64 {
	return cmat.Abs2(cmat.Dot(tone(0, len(y), cycles, 1), y)) / float64(len(y)) / cmat.Energy(y)
}

func TestEachClientGetsItsOwnRateAndCentre(t *testing.T) {
	testkit.Slow(t)
	const centre, frequency = 433.9e6, 433.92e6
	r := open(t, Options{}, "rtltcp://:0")
	asked := [][2]uint32{{250_000, 433_900_000}, {48_001, 433_930_000}, {1_024_000, 433_600_000}, {0, 0}}
	var streams []<-chan []byte
	for _, a := range asked {
		streams = append(streams, collect(r.connect(commands(a[0], a[1]))))
	}
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 5 {
		x := addNoise(random, tone(5000*i, 5000, (frequency-centre)/250e3, 1e-3), 1e-5)
		r.Write(Block{Samples: x, Rate: 250e3, Centre: centre, Width: 200e3})
	}
	r.wantTold("asks for 1.024 MHz around 433.6 MHz, more than the beam's 200 kHz around 433.9 MHz")
	r.finish()
	asked[3] = asked[0]
	for i, a := range asked {
		raw, rate := <-streams[i], float64(a[0])
		y := fromBytes(raw[12:])
		share := toneShare(y[200:], (frequency-float64(a[1]))/rate)
		if seconds := float64(len(y)) / rate; string(raw[:4]) != "RTL0" || share < 0.995 || math.Abs(seconds-0.1) > 1e-3 {
			t.Errorf("client %d got %g s, with %g of its power in the tone", i, seconds, share)
		}
	}
}

func TestClientKeepsItsRateWhenTheBeamChanges(t *testing.T) {
	r := open(t, Options{}, "rtltcp://:0")
	conn := r.connect(commands(100_000, 1_000_000))
	testkit.Must(io.ReadFull(conn, make([]byte, 12)))
	for _, b := range []Block{{Rate: 50e3, Centre: 1.01e6}, {Rate: 200e3, Centre: 0.95e6}, {Rate: 100e3}} {
		offset := 5e3
		if b.Centre > 0 {
			offset += 1e6 - b.Centre
		}
		b.Samples = tone(0, int(b.Rate/10), offset/b.Rate, 1)
		b.Samples[0] = cmplx.NaN()
		r.Write(b)
		raw := make([]byte, 2*9800)
		testkit.Must(io.ReadFull(conn, raw))
		if share := toneShare(fromBytes(raw)[1000:], 0.05); share < 0.95 {
			t.Errorf("at %g Hz the tone has %g of the power", b.Rate, share)
		}
	}
	r.wantTold("the beam's frequency is not known")
	conn.Close()
	r.wantTold("has gone")
}

func TestShortfallsAreNamed(t *testing.T) {
	for asked, words := range map[request]string{
		{}: "", {250e3, 1e8}: "", {100e3, 100.05e6}: "", {250e3, 100.05e6}: "more than", {1e6, 0}: "more than",
		{250e3, 101e6}: "outside", {1, 0}: "out of reach", {4e9, 0}: "out of reach",
	} {
		if got := (tuning{asked, 250e3, 1e8, 200e3}).shortfall(); !strings.Contains(got, words) || (got == "") != (words == "") {
			t.Errorf("%v: got %q", asked, got)
		}
	}
}

func TestLevelFollowsTheNoiseAndNeverClips(t *testing.T) {
	const rate, piece = 100e3, 1000
	for _, rms := range []float64{1e-9, 3e4} {
		random := rand.New(rand.NewPCG(3, 4))
		var l level
		// play returns the RMS, in steps, of the last of some pieces of a tone in noise.
		play := func(pieces int, amplitude float64) float64 {
			var y []complex128
			for range pieces {
				x := addNoise(random, tone(0, piece, 0.1, amplitude*rms), rms)
				l.measure(x, rate, rate)
				y = fromBytes(l.quantize(nil, x, rate, piece/rate))
				if match := cmat.Abs2(cmat.Dot(x, y)) / cmat.Energy(x) / cmat.Energy(y); amplitude > 0 && match < 0.999 {
					t.Fatalf("a tone of %g is distorted: %g", amplitude, match)
				}
			}
			return math.Sqrt(cmat.Energy(y) / piece)
		}
		quiet, weak, strong, after, later := play(20, 0), play(100, 3), play(5, 100), play(1, 0), play(400, 0)
		for i, ratio := range []float64{quiet / 12, weak / 12 / math.Sqrt(10), strong / 125, after / 1.3, later / 12} {
			if math.Abs(20*math.Log10(ratio)) > 1 {
				t.Errorf("noise of %g: level %d is %.2f of what it should be", rms, i, ratio)
			}
		}
	}
}

func FuzzCommands(f *testing.F) {
	f.Add(commands(250_000, 433_920_000), uint8(3))
	f.Add(commands(1, 1), uint8(0))
	f.Fuzz(func(t *testing.T, raw []byte, cut uint8) {
		var whole, pieces commandReader
		testkit.Must(whole.Write(raw))
		for piece := range slices.Chunk(raw, 1+int(cut)) {
			testkit.Must(pieces.Write(piece))
		}
		if whole.request() != pieces.request() || len(pieces.partial) != len(raw)%5 {
			t.Fatalf("whole it is %v, and in pieces %v", whole.request(), pieces.request())
		}
		tuned := tuning{whole.request(), 250e3, 433.92e6, 200e3}
		rate, possible := tuned.clientRate()
		if y := dsp.NewRetuner(tuned.rate, rate, tuned.offset()).Apply(ramp(0, 100)); len(y) > 4001 || !possible && tuned.shortfall() == "" {
			t.Errorf("%+v gave %d samples and %q", tuned, len(y), tuned.shortfall())
		}
	})
}
