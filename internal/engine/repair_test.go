package engine

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"beamtop/internal/cmat"
	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/catalog"
)

// lateJammer returns a white jammer at 25 degrees, 40 dB over the noise, that reaches each element of a
// half-wavelength line late by its delay. The delays are exact, being phase slopes across the whole record.
func lateJammer(count int, delays ...float64) radar.Snapshots {
	rng, fft := rand.New(rand.NewPCG(5, 6)), fourier.NewCmplxFFT(count)
	white := func() complex128 { return complex(rng.NormFloat64(), rng.NormFloat64()) / math.Sqrt2 }
	spectrum, column := make([]complex128, count), make([]complex128, count)
	for k := range spectrum {
		spectrum[k] = white() * cmat.Real(100/math.Sqrt(float64(count)))
	}
	var x radar.Snapshots
	x.Resize(len(delays), count)
	for c, delay := range delays {
		for k, z := range spectrum {
			column[k] = z * cmplx.Rect(1, math.Pi*float64(c)*math.Sin(25*math.Pi/180)-2*math.Pi*fft.Freq(k)*delay)
		}
		for k, z := range fft.Sequence(column, column) {
			x.At(k)[c] = z + white()
		}
	}
	return x
}

// wantNulled checks a frame of lateJammer's four elements, whose best suppression is 31.5 dB.
func wantNulled(t *testing.T, f *Frame) {
	t.Helper()
	if got := f.Filters[0].SuppressionDB; !(got > 30.5) || len(f.Peaks) != 1 || math.Abs(f.Peaks[0].At-25) > 0.2 {
		t.Errorf("dwell %d: suppression %.1f dB, peaks %v", f.Dwell, got, f.Peaks)
	}
}

func TestRepairsRestoreTheNull(t *testing.T) {
	for name, c := range map[string]struct {
		delays   []float64
		settings []string
	}{
		"whole":              {[]float64{0, 0, 1, 1}, []string{"input.delays=0,0,1,1"}},
		"fractional":         {[]float64{0, -0.5, 130.25, 2.9}, []string{"input.delays=0,-0.5,130.25,2.9"}},
		"one dwell":          {[]float64{0, 900, -7.5, 0}, []string{"input.delays=0,900,-7.5,0", "dwell.snapshots=4096"}},
		"from a calibration": {[]float64{0, 3, 0, 0.5}, []string{"input.calibration=0: 0 dB 0 deg; 1: 0 dB 0 deg 3 samples; 2: 0 dB 0 deg; 3: 0 dB 0 deg 0.5 samples"}},
	} {
		t.Run(name, func(t *testing.T) {
			// The file has the elements in reverse, an offset on each channel, and channel 1 mirrored.
			slices.Reverse(c.delays)
			x := lateJammer(4096, c.delays...)
			for k := range x.Len() {
				slices.Reverse(x.At(k))
				x.At(k)[1] = cmplx.Conj(x.At(k)[1])
				cmat.Axpy(x.At(k), 300, []complex128{1, 1i, -2, 0.5})
			}
			e := open(t, fileOf(t, x), append(c.settings, "filters=rsmi-opt", "input.channels=3-0", "input.conjugate_channels=1", "input.remove_dc=true")...)
			for wantNulled(t, next(t, e)); e.next < e.Status().Length; {
				f := next(t, e)
				wantNulled(t, f)
				if f.Snapshots != 1024 {
					t.Errorf("dwell %d has %d snapshots", f.Dwell, f.Snapshots)
				}
			}
		})
	}
}

func TestRepairedSamplesDoNotDependOnTheCut(t *testing.T) {
	testkit.Slow(t)
	file := fileOf(t, lateJammer(600, 0, 0, 0, 0))
	var whole []complex128
	for _, size := range []string{"600", "100", "3"} {
		e := open(t, file, "filters=conventional", "dwell.snapshots="+size, "input.delays=0,7.5,-120,0", "input.remove_dc=true", "input.conjugate_channels=2")
		var samples []complex128
		for e.next == 0 || e.next < e.Status().Length {
			next(t, e)
			samples = append(samples, e.last.Data...)
		}
		if whole == nil {
			whole = samples
		}
		if len(samples) != 4*(600-127-63-1) || !slices.Equal(samples, whole) {
			t.Errorf("dwells of %s give %d values, or other ones", size, len(samples))
		}
	}
}

func TestADelayLongerThanADwell(t *testing.T) {
	e := open(t, fileOf(t, lateJammer(8192, 0, 0, 2500, 0)), "filters=rsmi-opt", "input.delays=0,0,2500,0")
	for range 2 {
		if f := next(t, e); f.SINRReason != stillAligning || len(f.Health) > 0 || f.Filters[0].Weights != nil {
			t.Errorf("dwell %d: %q, %v", f.Dwell, f.SINRReason, f.Health)
		}
	}
	for range 6 {
		wantNulled(t, next(t, e))
	}
}

func TestRepairsRepeatWhenHeldAndRestartAtASeek(t *testing.T) {
	e := open(t, fileOf(t, lateJammer(8192, 0, 200.5, 0, 0)), "filters=rsmi-opt", "input.delays=0,200.5,0,0", "input.remove_dc=true")
	for range 3 {
		f := next(t, e)
		for range 2 {
			if again := testkit.Must(e.again(context.Background())); !slices.Equal(again.Filters[0].Weights, f.Filters[0].Weights) {
				t.Errorf("dwell %d differs when run again", f.Dwell)
			}
		}
	}
	if err := e.seek(6); err != nil {
		t.Fatal(err)
	}
	wantNulled(t, next(t, e))
}

// scripted is a link that gives some dwells.
type scripted struct {
	source.Source
	dwells []*radar.Dwell
}

func (s *scripted) Next(context.Context, *source.Options) (d *radar.Dwell, _ error) {
	d, s.dwells = s.dwells[0], s.dwells[1:]
	return d, nil
}

func (*scripted) Status() source.Status { return source.Status{} }

func TestAlignmentRestartsAtEveryBreak(t *testing.T) {
	x := lateJammer(4096, 0, 0, 200, 0)
	for name, mark := range map[string]func(*radar.Dwell){
		"gap":    func(d *radar.Dwell) { d.Gaps = []radar.Gap{{}} },
		"retune": func(d *radar.Dwell) { d.Tuning++ },
		"gap within": func(d *radar.Dwell) {
			d.Data, d.Gaps = slices.Concat(x.Slice(1024, 1324).Data, d.Data), []radar.Gap{{At: 300}}
		},
	} {
		t.Run(name, func(t *testing.T) {
			later := &radar.Dwell{Snapshots: x.Slice(3000, 4024), Training: 120}
			mark(later)
			link := &scripted{dwells: []*radar.Dwell{{Snapshots: x.Slice(0, 1024), Training: 512}, later}}
			e := testkit.Must(New(&catalog.Opened{Source: link, Class: catalog.Live}, values("filters=rsmi-opt", "input.delays=0,0,200,0")))
			next(t, e)
			f := next(t, e)
			wantNulled(t, f)
			if f.Snapshots != later.Len()-200 {
				t.Errorf("%d of %d snapshots", f.Snapshots, later.Len())
			}
		})
	}
}

func TestABadSampleSpoilsNoMoreThanTheFilterSpans(t *testing.T) {
	x := lateJammer(4096, 0, 0.5, 0, 0)
	x.At(1100)[2] = 1e71
	e := open(t, fileOf(t, x), "filters=rsmi-opt", "input.delays=0,0.5,0,0", "input.remove_dc=true")
	for _, want := range []int{960, 960, 1024} {
		f := next(t, e)
		wantNulled(t, f)
		if f.Snapshots != want {
			t.Errorf("dwell %d has %d snapshots, want %d", f.Dwell, f.Snapshots, want)
		}
	}
}

func TestRepairsThatCannotApplyAreRefused(t *testing.T) {
	rows, cube := fileOf(t, lateJammer(64, 0, 0, 0, 0)), testkit.WriteNPY(t, []int{4, 4, 16}, lateJammer(64, 0, 0, 0, 0).Data)
	const axes = "input.axes=pulse,channel,cell"
	for _, c := range []struct {
		file, words string
		settings    []string
	}{
		{rows, "lists 3 delays", []string{"input.delays=0,1,0"}},
		{rows, "names channel 4", []string{"input.conjugate_channels=4"}},
		{rows, "input.remove_dc needs", []string{"domain=time", "input.remove_dc=true"}},
		{rows, "time domain", []string{"domain=time", "input.conjugate_channels=1"}},
		{cube, "input.delays needs", []string{axes, "input.delays=0,1,0,0"}},
		{cube, "input.delays needs", []string{axes, "domain=space-time", "input.delays=0,1,0,0"}},
		{cube, "range.processing", []string{axes, "range.processing=fft", "input.conjugate_channels=1"}},
	} {
		_, err := open(t, c.file, c.settings...).Next(context.Background())
		testkit.WantError(t, err, c.words)
	}
}

func TestTheTruthFollowsTheRepairs(t *testing.T) {
	scene := []string{"array.elements=4", "scene.interferers=25", "filters=conventional", "dwell.snapshots=4096", "scene.noise_db=3"}
	sound := next(t, open(t, "", scene...))
	e := open(t, "", append(scene, "scene.delays=0,0,1,-9", "scene.dc_db=30", "input.delays=0,0,1,-9", "input.remove_dc=true")...)
	for range 2 {
		if f := next(t, e); f.SINRKind != radar.SINRTrue || math.Abs(f.OptimumDB-sound.OptimumDB) > 1e-9 {
			t.Errorf("repaired, the optimum is %.2f dB (%v), want %.2f", f.OptimumDB, f.SINRKind, sound.OptimumDB)
		}
	}
	// A repair that was not needed does harm, which the truth must show.
	for _, repair := range []string{"input.delays=0,2,0,0", "input.conjugate_channels=1"} {
		f := next(t, open(t, "", append(scene, "filters=rsmi-opt", repair)...))
		g := f.Filters[0]
		if f.SINRKind != radar.SINRTrue || f.OptimumDB > sound.OptimumDB-0.5 || g.SINRDB > f.OptimumDB {
			t.Errorf("%s: SINR %.2f dB of %.2f (%v)", repair, g.SINRDB, f.OptimumDB, f.SINRKind)
		}
	}
	for _, more := range [][]string{{"scene.delays=0.5"}, {"input.delays=0.5,0,0,0"}, {"input.remove_dc=true", "scene.interferer_amplitude=constant"}} {
		if f := next(t, open(t, "", append(scene, more...)...)); f.SINRKind == radar.SINRTrue {
			t.Errorf("%v keeps a truth that no longer holds", more)
		}
	}
}
