package engine

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"beamtop/internal/cmat"
	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/radar"
)

const echoPulses = 16

func inTime(pairs ...string) *presets.Settings {
	return testkit.Must(values(append([]string{"domain=time", "pulses.prf=1000", "filters=rsmi-opt"}, pairs...)...).Resolve())
}

// addTone adds an echo of some dB and cycles a pulse.
func addTone(x []complex128, dB, cycles float64) {
	for pulse := range x {
		x[pulse] += cmplx.Rect(math.Pow(10, dB/20), 2*math.Pi*cycles*float64(pulse))
	}
}

// addClutter adds 30 dB of scatterers whose Dopplers spread by 0.02 cycles a pulse, to some cells. texture draws a cell's power.
func addClutter(rng *rand.Rand, d *radar.Dwell, from, to int, texture func() float64) {
	const scatterers = 24
	for cell := from; cell < to; cell++ {
		size := math.Sqrt(1000 * texture() / scatterers / 2)
		for k := range scatterers {
			train := make([]complex128, d.N)
			addTone(train, 0, 0.02*distuv.UnitNormal.Quantile((float64(k)+0.5)/scatterers))
			cmat.Axpy(d.At(cell), complex(size*rng.NormFloat64(), size*rng.NormFloat64()), train)
		}
	}
}

func even() float64 { return 1 }

func moversOf(f *Frame) []Detection {
	return slices.DeleteFunc(slices.Clone(f.Range.Detections), func(d Detection) bool { return d.Bin == 0 })
}

func TestAStrongTargetDoesNotHideAWeakOneAtItsDoppler(t *testing.T) {
	testkit.Slow(t)
	rng, p, s, found := rand.New(rand.NewPCG(1, 2)), new(processor), inTime(), 0
	for range 20 {
		d := noiseCells(rng, echoPulses, 128, 1)
		addClutter(rng, d, 0, 128, even)
		addTone(d.At(50), 40, 0.26)
		addTone(d.At(70), 9, 0.26)
		if movers := moversOf(processCells(p, s, d)); len(movers) == 2 && movers[0].Cell == 50 && movers[1].Cell == 70 {
			found++
		}
	}
	if found < 18 {
		t.Errorf("both are found, and nothing else, in %d dwells of 20", found)
	}
}

func TestFalseMoversInSpikyAndPatchyClutter(t *testing.T) {
	testkit.Slow(t)
	const cells, dwells, pfa = 256, 40, 1e-4
	rng := rand.New(rand.NewPCG(3, 4))
	for name, add := range map[string]func(*radar.Dwell){
		"K of shape 0.5": func(d *radar.Dwell) { addClutter(rng, d, 0, cells, distuv.Gamma{Alpha: 0.5, Beta: 0.5, Src: rng}.Rand) },
		"a patch":        func(d *radar.Dwell) { addClutter(rng, d, 100, 106, even) },
	} {
		p, s, alarms := new(processor), inTime("detect.pfa=1e-4"), 0
		for range dwells {
			d := noiseCells(rng, echoPulses, cells, 1)
			add(d)
			alarms += len(moversOf(processCells(p, s, d)))
		}
		if times := float64(alarms) / (pfa * cells * dwells * (echoPulses - 1)); times > 5 {
			t.Errorf("%s: false movers at %.1f times the set rate", name, times)
		}
	}
}

func TestADetectionIsPlacedBetweenTheBins(t *testing.T) {
	s := inTime("array.carrier=10 GHz", "detect.cell_size=15 m", "detect.movers_only=true")
	for _, cycles := range []float64{0.2, -0.34, 0.47} {
		d := noiseCells(rand.New(rand.NewPCG(5, 6)), echoPulses, 100, 1)
		addTone(d.At(20), 30, 0)
		addTone(d.At(60), 35, cycles)
		// A pulsed radar's target that comes nearer has a positive Doppler.
		found, speed := processCells(new(processor), s, d).Range.Detections, -cycles*1000*0.0299792458/2
		if len(found) != 1 || math.Abs(found[0].Range-900) > 0.5 || math.Abs(found[0].Speed-speed) > 0.01 {
			t.Errorf("want 900 m and %.3f m/s alone, and got %+v", speed, found)
		}
	}
}

func TestAStaggeredTrainSeesTheFirstBlindSpeed(t *testing.T) {
	testkit.Slow(t)
	// The carrier makes 1 Hz 1 m/s. At the mean PRF, two intervals leave a target in fixed clutter no different from one at its other lobes.
	for _, c := range [][3]float64{{1, 1.25, -1000}, {1, 0.8, -1000}, {0.8, 1.2, math.NaN()}} {
		first, second, speed := c[0], c[1], c[2]
		for _, filter := range []string{"rsmi-opt", "canceller-2", "canceller-3"} {
			rng := rand.New(rand.NewPCG(7, 8))
			d := noiseCells(rng, echoPulses, 100, 1)
			for cell := range 100 {
				cmat.Axpy(d.At(cell), complex(300*rng.NormFloat64(), 300*rng.NormFloat64()), slices.Repeat([]complex128{1}, echoPulses))
			}
			for pulse := range echoPulses {
				d.At(40)[pulse] += cmplx.Rect(10, 2*math.Pi*(float64(pulse/2)*(first+second)+float64(pulse%2)*first))
			}
			s := inTime(fmt.Sprintf("pulses.intervals=%g ms, %g ms", first, second), "array.carrier=149896229", "filters="+filter, "detect.movers_only=true")
			found := processCells(new(processor), s, d).Range.Detections
			if len(found) != 1 || found[0].Cell != 40 || math.Abs(found[0].Speed-speed) > 5 || math.IsNaN(speed) != math.IsNaN(found[0].Speed) {
				t.Errorf("%s, %g and %g ms: %+v", filter, first, second, found)
			}
		}
	}
}

func TestAMoverOffTheBeamIsGivenItsOwnAzimuth(t *testing.T) {
	const elements, pulses = 6, 8
	d := noiseCells(rand.New(rand.NewPCG(9, 10)), elements*pulses, 300, 1)
	d.Pulses = pulses
	for i := range d.At(120) {
		d.At(120)[i] += cmplx.Rect(300, 2*math.Pi*(0.27*float64(i/elements)+float64(i%elements)/2*math.Sin(40*math.Pi/180)))
	}
	found := processCells(new(processor), inTime("domain=space-time"), d).Range.Detections
	if len(found) != 1 || math.Abs(found[0].Azimuth-40) > 0.5 {
		t.Errorf("want one at 40°, and got %+v", found)
	}
}

func TestDetectionsAreTheSameOnAnyCoreCount(t *testing.T) {
	testkit.Slow(t)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	d := noiseCells(rand.New(rand.NewPCG(1, 2)), 32, 200, 4)
	addTone(d.At(50), 20, 0.26)
	for _, filter := range []string{"rsmi-opt", "frost", "auto"} {
		var maps [2][]float64
		for i, cores := range []int{1, 4} {
			runtime.GOMAXPROCS(cores)
			maps[i] = slices.Concat(processCells(new(processor), inTime("filters="+filter), d).Range.Map...)
		}
		if !slices.Equal(maps[0], maps[1]) {
			t.Errorf("%s: the maps differ", filter)
		}
	}
}

// BenchmarkRadarFrame has the size of a usual TI frame, after its range FFT.
func BenchmarkRadarFrame(b *testing.B) {
	d := noiseCells(rand.New(rand.NewPCG(1, 2)), 128, 256, 4)
	addTone(d.At(50), 20, 0.26)
	for _, filter := range []string{"conventional", "rsmi-opt"} {
		b.Run(filter, func(b *testing.B) {
			p, s := new(processor), inTime("filters="+filter)
			for b.Loop() {
				processCells(p, s, d)
			}
		})
	}
}
