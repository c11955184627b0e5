package calibration

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

const (
	minSNRDB = 3
	// A second signal must be this far under the first, or not clear of the noise.
	minLeadDB    = 20
	clearOfNoise = 4
	minSnapshots = 64
)

// Result is a calibration, and how good it is.
type Result struct {
	Table
	// SNRDB is the emitter over the noise, per channel.
	SNRDB float64
	// Before and After are the share of the emitter's power that fits its steering vector, 0 to 1.
	// After corrects one half of the snapshots by what the other half measured.
	Before, After float64
	// Snapshots counts those that were used.
	Snapshots int
	// DelaysMeasured is false if the emitter could not show the delays. The table then has those of the setup.
	DelaysMeasured bool
}

// Solve takes the strongest signal for the emitter with a steering vector.
func (m *Measurement) Solve(steering []complex128) (*Result, error) {
	n := len(m.setup.Channels)
	delays, measured := m.delays()
	halves, count := m.covariances(delays)
	if need := max(minSnapshots, 4*n); count < need {
		return nil, fmt.Errorf("calibration needs %d snapshots and has %d; record for longer", need, count)
	}
	var whole cmat.Hermitian
	whole.Reset(n)
	cmat.Axpy(whole.Data, 1, halves[0].Data)
	cmat.Axpy(whole.Data, 1, halves[1].Data)
	signal, values := strongest(&whole)
	first, _ := strongest(&halves[0])
	second, _ := strongest(&halves[1])
	if signal == nil || first == nil || second == nil {
		return nil, errors.New("the samples hold no signal; check the receiver and the sample format")
	}
	snr, err := emitterSNR(values)
	if err != nil && !measured && !m.hasCells {
		err = fmt.Errorf("%w. Delays between the channels look like this too; to measure them, use an emitter a tenth of the sample rate wide or more", err)
	}
	if err != nil {
		return nil, err
	}
	r := &Result{SNRDB: snr, Before: fit(signal, steering), Snapshots: count, DelaysMeasured: measured}
	meanDB := 0.0
	for i := range n {
		second[i] *= steering[i] / first[i]
		meanDB += radar.DB(cmat.Abs2(signal[i])) / float64(n)
	}
	r.After = fit(second, steering)
	for i, channel := range m.setup.Channels {
		phase := cmplx.Phase(signal[i] / steering[i] * steering[0] / signal[0])
		if m.isMirrored(i) { // a table describes the channels as they came
			phase = -phase
		}
		r.Channels = append(r.Channels, Response{
			Channel: channel, GainDB: thousandths(radar.DB(cmat.Abs2(signal[i])) - meanDB), Phase: thousandths(phase * 180 / math.Pi), Delay: delays[i],
		})
	}
	return r, r.check()
}

// thousandths rounds, and never gives a negative zero.
func thousandths(x float64) float64 { return math.Round(x*1000)/1000 + 0 }

// strongest returns the leading eigenvector, or nil if there is none, and all eigenvalues.
func strongest(h *cmat.Hermitian) ([]complex128, []float64) {
	var eigen cmat.Eigen
	if !eigen.Factorize(h) || eigen.Values[0] <= 0 {
		return nil, nil
	}
	vector := make([]complex128, h.N)
	eigen.Vector(vector, 0)
	return vector, eigen.Values
}

// emitterSNR returns the SNR in dB, if the eigenvalues are those of one strong emitter.
func emitterSNR(values []float64) (float64, error) {
	n := len(values)
	noise := max(values[(n+1)/2], values[0]*1e-13)
	if lead := radar.DB(values[0] / values[1]); lead < minLeadDB && values[1] > clearOfNoise*noise {
		return 0, fmt.Errorf("there is more than one emitter: the second is %.0f dB under the first, and must be %d; "+
			"silence the others, or raise yours", lead, minLeadDB)
	}
	snr := radar.DB((values[0] - noise) / (float64(n) * noise))
	if snr < minSNRDB {
		return 0, fmt.Errorf("the emitter is too weak: %.0f dB over the noise and other signals, and must be %d; "+
			"raise its power, or bring it closer", max(snr, -99), minSNRDB)
	}
	return snr, nil
}

func fit(signal, steering []complex128) float64 {
	return cmat.Abs2(cmat.Dot(signal, steering)) / (cmat.Energy(signal) * cmat.Energy(steering))
}
