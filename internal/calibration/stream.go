package calibration

import (
	"math/cmplx"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/internal/dsp"
	"beamtop/radar"
)

// maxFromDwell bounds the snapshots taken from one dwell.
const maxFromDwell = 1 << 14

// Setup says how a measurement takes its samples. Its lists go by element.
type Setup struct {
	// Channels holds the source's channel of each element.
	Channels []int
	// Mirrored marks the channels to conjugate, and Delays holds those that are known already. Either may be nil.
	Mirrored []bool
	Delays   []float64
	RemoveDC bool
	// Transit is how many samples a wave takes to cross the array, or 0 if that is not known. A shorter lag is no channel's fault.
	Transit float64
}

// Measurement gathers the snapshots of one emitter.
type Measurement struct {
	setup Setup
	// stretches holds unbroken runs of snapshots. The last grows until broken is set.
	stretches []radar.Snapshots
	broken    bool
	// hasCells means that the snapshots are range cells, which do not follow each other in time.
	hasCells bool
}

// NewMeasurement returns an empty measurement.
func NewMeasurement(setup Setup) *Measurement {
	if setup.Delays == nil {
		setup.Delays = make([]float64, len(setup.Channels))
	}
	return &Measurement{setup: setup, broken: true}
}

// Count returns the number of snapshots gathered, less those that the known delays use up.
func (m *Measurement) Count() (count int) {
	span := int(slices.Max(m.setup.Delays) - slices.Min(m.setup.Delays))
	for _, stretch := range m.stretches {
		count += max(stretch.Len()-span, 0)
	}
	return count
}

// Add gathers a dwell as the source gave it. It must be the one after the last.
func (m *Measurement) Add(raw *radar.Dwell) {
	m.hasCells = raw.Cells != nil
	snapshot, gaps := make([]complex128, len(m.setup.Channels)), raw.Gaps
	count := min(raw.Len(), maxFromDwell+int(slices.Max(m.setup.Delays)-slices.Min(m.setup.Delays)))
	for k := range count {
		for ; len(gaps) > 0 && gaps[0].At <= k; gaps = gaps[1:] {
			m.broken = true
		}
		for i, channel := range m.setup.Channels {
			snapshot[i] = raw.At(k)[channel]
			if m.isMirrored(i) {
				snapshot[i] = cmplx.Conj(snapshot[i])
			}
		}
		m.add(snapshot)
	}
	m.broken = m.broken || count < raw.Len() || len(gaps) > 0
}

func (m *Measurement) isMirrored(element int) bool {
	return m.setup.Mirrored != nil && m.setup.Mirrored[element]
}

func (m *Measurement) add(snapshot []complex128) {
	if !(cmat.Energy(snapshot) < 1e140) { // also if NaN
		m.broken = true
		return
	}
	if m.broken {
		m.stretches, m.broken = append(m.stretches, radar.Snapshots{N: len(snapshot)}), false
	}
	last := &m.stretches[len(m.stretches)-1]
	last.Data = append(last.Data, snapshot...)
}

// covariances returns those of the even and the odd snapshots once repaired, so that one can check what the other measured.
func (m *Measurement) covariances(delays []float64) (halves [2]cmat.Hermitian, count int) {
	n := len(delays)
	halves[0].Reset(n)
	halves[1].Reset(n)
	remover := dsp.NewDCRemover(n)
	for _, stretch := range m.stretches {
		x := aligned(stretch, delays).Data
		if m.setup.RemoveDC {
			x = remover.Apply(x)
		}
		for snapshot := range slices.Chunk(x, n) {
			halves[count%2].AddOuter(1, snapshot, n)
			count++
		}
	}
	return halves, count
}

// aligned returns a copy of x with the delays undone.
func aligned(x radar.Snapshots, delays []float64) radar.Snapshots {
	return radar.Snapshots{N: x.N, Data: dsp.NewAligner(delays).Apply(slices.Clone(x.Data))}
}
