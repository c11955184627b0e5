package engine

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/dsp/fourier"

	"beamtop/internal/cmat"
	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/radar"
)

// airwaves makes what a half-wavelength line hears, with noise of power 1, apart from the scene generator.
type airwaves struct {
	radar.Snapshots
	rng *rand.Rand
}

func newAirwaves(n, count int) airwaves {
	a := airwaves{radar.Snapshots{N: n}, rand.New(rand.NewPCG(uint64(count), 5))}
	a.Data = a.gaussian(n*count, 0)
	return a
}

func (a airwaves) gaussian(count int, db float64) []complex128 {
	z, scale := make([]complex128, count), math.Sqrt(radar.FromDB(db)/2)
	for i := range z {
		z[i] = complex(scale*a.rng.NormFloat64(), scale*a.rng.NormFloat64())
	}
	return z
}

// add receives a waveform from an azimuth. Each channel has it late by up to maxDelay samples.
func (a airwaves) add(waveform []complex128, azimuth, maxDelay float64) {
	fft := fourier.NewCmplxFFT(len(waveform))
	spectrum := fft.Coefficients(nil, waveform)
	for channel := range a.N {
		late, delay := waveform, maxDelay*a.rng.Float64()
		if delay > 0 {
			late = make([]complex128, len(waveform))
			for k, z := range spectrum {
				late[k] = z * cmplx.Rect(1/float64(len(late)), -2*math.Pi*fft.Freq(k)*delay)
			}
			fft.Sequence(late, late)
		}
		phase := cmplx.Rect(1, math.Pi*float64(channel)*math.Sin(azimuth*math.Pi/180))
		for t, z := range late {
			a.At(t)[channel] += phase * z
		}
	}
}

func tone(count int, amplitude float64) []complex128 {
	z := make([]complex128, count)
	for t := range z {
		z[t] = cmplx.Rect(amplitude, 2*math.Pi*0.0371*float64(t))
	}
	return z
}

// listen runs to the end, and returns the beam and the frames. change may give new settings before a dwell.
func listen(t *testing.T, e *Engine, change map[int][]string) (beam []complex128, frames []*Frame) {
	t.Helper()
	e.BeamTap = func(b BeamBlock) {
		if b.Gap != nil {
			t.Errorf("a gap after %d samples: %+v", len(beam), *b.Gap)
		}
		beam = append(beam, b.Samples...)
	}
	for {
		if pairs := change[len(frames)]; pairs != nil {
			if err := e.adopt(testkit.Must(e.prepare(e.setup, values(pairs...)))); err != nil {
				t.Fatal(err)
			}
		}
		f, err := e.Next(t.Context())
		if errors.Is(err, io.EOF) {
			return beam, frames
		}
		frames = append(frames, testkit.Must(f, err))
	}
}

// gainAndSINR measures a beam against the waveform that it should hold.
func gainAndSINR(beam, waveform []complex128) (gain complex128, sinrDB float64) {
	gain = cmat.Dot(waveform, beam) / cmat.Real(cmat.Energy(waveform))
	wanted := cmat.Abs2(gain) * cmat.Energy(waveform)
	return gain, radar.DB(wanted / (cmat.Energy(beam) - wanted))
}

func TestAToneLeavesUnchangedAcrossDwellsAndFilters(t *testing.T) {
	testkit.Slow(t)
	const dwell, dwells = 4096, 8
	air, wanted := newAirwaves(6, dwell*dwells), tone(dwell*dwells, 3)
	air.add(wanted, 20, 0)
	air.add(air.gaussian(len(wanted), 30), -35, 0)
	file := fileOf(t, air.Snapshots)
	for _, subBands := range []int{1, 8} {
		with := func(filters string) []string {
			return []string{"look.azimuth=20", fmt.Sprint("dwell.snapshots=", dwell), fmt.Sprint("band.subbands=", subBands), "filters=" + filters}
		}
		beam, _ := listen(t, open(t, file, with("rsmi-opt")...), map[int][]string{3: with("auto,rsmi-opt"), 6: with("rsmi-fixed")})
		if len(beam) != len(wanted) {
			t.Fatalf("%d sub-bands: %d samples for %d", subBands, len(beam), len(wanted))
		}
		// These stretches straddle the joins between dwells.
		for start := dwell / 2; start+dwell < len(beam); start += dwell {
			gain, sinr := gainAndSINR(beam[start:][:dwell], wanted[start:][:dwell])
			if db := radar.DB(cmat.Abs2(gain)); math.Abs(db) > 0.1 && subBands == 1 || math.Abs(db) > 0.4 || math.Abs(cmplx.Phase(gain)) > 0.02 || sinr < 10 {
				t.Errorf("%d sub-bands, from %d: gain %.2f dB at %.3f rad, SINR %.1f dB", subBands, start, db, cmplx.Phase(gain), sinr)
			}
		}
	}
}

func TestANewLookKeepsTheWantedSignalsPhase(t *testing.T) {
	const dwell = 1024
	air, wanted := newAirwaves(8, 3*dwell), tone(3*dwell, 30)
	air.add(wanted, 3, 0)
	look := func(azimuth int) []string {
		return []string{fmt.Sprint("look.azimuth=", azimuth), fmt.Sprint("dwell.snapshots=", dwell), "filters=conventional"}
	}
	beam, _ := listen(t, open(t, fileOf(t, air.Snapshots), look(0)...), map[int][]string{1: look(3), 2: look(7)})
	first, _ := gainAndSINR(beam[:dwell], wanted[:dwell])
	for k := 1; k < 3; k++ {
		if gain, _ := gainAndSINR(beam[k*dwell:][:dwell], wanted[k*dwell:][:dwell]); math.Abs(cmplx.Phase(gain/first)) > 0.01 {
			t.Errorf("dwell %d: the phase has moved by %.3f rad", k, cmplx.Phase(gain/first))
		}
	}
}

func TestSubBandsNullJammersThatComeThroughUnequalDelays(t *testing.T) {
	testkit.Slow(t)
	const count = 1 << 15
	air := newAirwaves(5, count)
	wanted := air.gaussian(count, 0)
	air.add(wanted, 10, 0)
	fft := fourier.NewCmplxFFT(count)
	for _, azimuth := range []float64{-60, -25, 50} {
		spectrum := air.gaussian(count, 40-radar.DB(count))
		clear(spectrum[count*2/5 : count*3/5])
		air.add(fft.Sequence(nil, spectrum), azimuth, 0.5)
	}
	file := fileOf(t, air.Snapshots)
	sinrWith := func(subBands int) (float64, *Frame) {
		beam, frames := listen(t, open(t, file, "look.azimuth=10", "filters=rsmi-opt,conventional", "dwell.snapshots=16384", fmt.Sprint("band.subbands=", subBands)), nil)
		_, sinr := gainAndSINR(beam, wanted)
		return sinr, frames[1]
	}
	one, _ := sinrWith(1)
	many, f := sinrWith(64)
	g := f.Filter("rsmi-opt")
	t.Logf("output SINR %.1f dB in one band and %.1f dB in 64, where it reads %.1f dB (%s), suppression %.1f dB", one, many, g.SINRDB, g.Uncertain, g.SuppressionDB)
	if one > -10 || many < 1 || g.Uncertain == "" && math.Abs(g.SINRDB-many) > 3 || g.SuppressionDB < 25 {
		t.Error("want under -10 dB, then over 1 dB, and figures that agree")
	}
	// The edges of the band hold no jammer to suppress.
	if edge, middle := f.SubBands[0], f.SubBands[32]; edge.Offset != -0.5 || middle.Offset != 0 ||
		edge.Filters[0].SuppressionDB > 3 || middle.Filters[0].SuppressionDB < 25 || !slices.Equal(middle.Filters[0].Weights, g.Weights) {
		t.Errorf("the edge has %+v, and the middle %+v", edge, middle)
	}
}

func TestSubBandsReadTheSINROfTheirOutput(t *testing.T) {
	testkit.Slow(t)
	const count = 1 << 14
	for name, wanted := range map[string][]complex128{"a tone": tone(count, 2), "noise": newAirwaves(1, count).gaussian(count, 6)} {
		air := newAirwaves(6, count)
		air.add(wanted, 0, 0)
		air.add(air.gaussian(count, 30), 40, 0)
		beam, frames := listen(t, open(t, fileOf(t, air.Snapshots), "filters=rsmi-fixed", "dwell.snapshots=16384", "band.subbands=16"), nil)
		_, sinr := gainAndSINR(beam[count/2:], wanted[count/2:])
		if f := frames[0]; f.SINRKind != radar.SINRMeasured || math.Abs(f.Filters[0].SINRDB-sinr) > 1.5 {
			t.Errorf("%s: read %.1f dB (%s) for %.1f dB", name, f.Filters[0].SINRDB, f.SINRKind, sinr)
		}
	}
}

func TestEachSubBandIsSteeredAtItsOwnFrequency(t *testing.T) {
	file := fileOf(t, newAirwaves(4, 2048).Snapshots)
	f := next(t, open(t, file, "band.subbands=4", "filters=conventional", "look.azimuth=30", "array.carrier=4kHz", "input.sample_rate=2kHz"))
	// At 3 kHz of 4, half a wavelength has become three eighths.
	if w := f.SubBands[0].Filters[0].Weights; math.Abs(cmplx.Phase(w[1]/w[0])-2*math.Pi*3/8*0.5) > 1e-9 {
		t.Errorf("weights %v", w)
	}
}

// bursts has a 20 dB signal at the look in one fifth of each dwell, at a different place in each, and nothing in the last.
func bursts(t *testing.T, jammed bool) string {
	const dwell, dwells = 2000, 6
	air, wanted := newAirwaves(5, dwell*dwells), make([]complex128, dwell*dwells)
	for k := range dwells - 1 {
		copy(wanted[k*dwell+k*dwell/5:], air.gaussian(dwell/5, 20))
	}
	air.add(wanted, 0, 0)
	if jammed {
		air.add(air.gaussian(len(wanted), 30), 40, 0)
	}
	return fileOf(t, air.Snapshots)
}

func TestInterleavingSteadiesABurstsSINR(t *testing.T) {
	spread := func(split presets.Split) float64 {
		_, frames := listen(t, open(t, bursts(t, true), "dwell.snapshots=2000", "filters=conventional", "dwell.split="+string(split)), nil)
		var readings []float64
		for _, f := range frames[:5] {
			if f.Training != 1000 || f.Snapshots != 2000 {
				t.Errorf("%s: %d of %d train", split, f.Training, f.Snapshots)
			}
			readings = append(readings, f.Filters[0].SINRDB)
		}
		return slices.Max(readings) - slices.Min(readings)
	}
	if first, interleaved := spread(presets.SplitFirst), spread(presets.SplitInterleaved); first < 6 || interleaved > 2 {
		t.Errorf("the SINR spreads over %.1f dB, and over %.1f dB when interleaved", first, interleaved)
	}
}

func TestTheSquelchKeepsOnlyTheBurstAndThenTheWeights(t *testing.T) {
	for _, subBands := range []string{"1", "4"} {
		e := open(t, bursts(t, false), "dwell.snapshots=2000", "filters=conventional,rsmi-opt", "dwell.split=interleaved", "band.squelch_db=6", "band.subbands="+subBands)
		beam, frames := listen(t, e, nil)
		for _, f := range frames[:5] {
			// While it lasts, the burst has 20 dB and the array's 7 dB.
			if sinr := f.Filter("conventional").SINRDB; f.Squelched || math.Abs(float64(f.Snapshots)-400) > 32 || math.Abs(sinr-27) > 1.5 {
				t.Errorf("%s sub-bands, dwell %d: %d snapshots, SINR %.1f dB", subBands, f.Dwell, f.Snapshots, sinr)
			}
		}
		last, quiet := frames[4].Filter("rsmi-opt"), frames[5].Filter("rsmi-opt")
		if !frames[5].Squelched || !slices.Equal(last.Weights, quiet.Weights) || !math.IsNaN(quiet.SINRDB) || frames[5].SINRReason == "" || len(beam) != 12000 {
			t.Errorf("%s sub-bands: the quiet dwell has %+v, and the beam %d samples", subBands, quiet, len(beam))
		}
	}
}

func TestTheBeamCarriesGapsAndTimes(t *testing.T) {
	start := time.Unix(1000, 0)
	for _, subBands := range []int{1, 8} {
		settings := testkit.Must(presets.Resolve(presets.Values{"band.subbands": fmt.Sprint(subBands)}))
		layout := testkit.Must(settings.Layout(2, 0))
		var p processor
		var b beamformer
		var got []string
		given := 0
		note := func(block BeamBlock) {
			if block.Gap != nil {
				got = append(got, fmt.Sprint(given, " ", block.Gap.Kind, " ", block.Start.Sub(start)))
			}
			given += len(block.Samples)
		}
		for _, index := range []int{0, 1, 5} {
			d := &presets.Dwell{Settings: settings, Layout: layout, Dwell: &radar.Dwell{
				Snapshots: newAirwaves(2, 100).Snapshots, SampleRate: 100, Time: start.Add(time.Duration(index) * time.Second),
			}}
			d.Report.Index = index
			if index == 1 {
				d.Gaps = []radar.Gap{{At: 30, Missing: 20, Kind: radar.GapUpstream}}
			}
			p.fit(d)
			p.subBands.split(d.Snapshots, false)
			b.write(&p, d, note)
		}
		b.flush(&p.subBands, note)
		if want := []string{"130 upstream 1.5s", "200 settings 5s"}; !slices.Equal(got, want) || given != 300 {
			t.Errorf("%d sub-bands: %d samples with gaps %q, want %q", subBands, given, got, want)
		}
	}
}
