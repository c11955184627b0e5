package adapt

import (
	"math"
	"math/cmplx"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// gramSchmidt decorrelates each channel from those before it, by modified
// Gram–Schmidt on the samples. It gives smi's weights without forming the covariance.
type gramSchmidt struct {
	batch
	root     triangle
	channels []complex128
}

// blockSnapshots is how many snapshots are decorrelated at a time, which bounds the memory.
const blockSnapshots = 512

func (g *gramSchmidt) Adapt(in *Input) (Result, error) {
	return g.run(in, func(w []complex128, power float64) error {
		if err := in.checkFullRank(); err != nil {
			return err
		}
		m := in.training.Len()
		g.root.reset(len(w), 0)
		for from := 0; from < m; from += blockSnapshots {
			g.absorb(in.training.Slice(from, min(from+blockSnapshots, m)))
		}
		// Working on samples, it keeps twice the digits that a covariance does.
		if g.root.minPivot() < minLoading*minLoading*power*float64(m) {
			return errSingular
		}
		g.root.solve(w)
		return nil
	})
}

// absorb decorrelates a block, with the rows of the root standing in for all earlier snapshots.
func (g *gramSchmidt) absorb(x radar.Snapshots) {
	n, m := x.N, x.Len()
	g.channels = cmat.Resize(g.channels, n*(m+n))
	channel := func(i int) []complex128 { return g.channels[i*(m+n):][:m+n] }
	for i := range n {
		samples := channel(i)
		for k := range m {
			samples[k] = cmplx.Conj(x.Data[k*n+i])
		}
		for k := range n {
			samples[m+k] = g.root.data[k*n+i]
		}
	}
	for i := range n {
		pivot, row := channel(i)[:m+i+1], g.root.row(i)
		clear(row)
		energy := cmat.Energy(pivot)
		if energy < smallestEnergy {
			continue
		}
		row[0] = cmat.Real(math.Sqrt(energy))
		cmat.Scale(pivot, 1/row[0])
		for j := 1; j < len(row); j++ {
			later := channel(i + j)[:len(pivot)]
			row[j] = cmat.Dot(pivot, later)
			cmat.Axpy(later, -row[j], pivot)
		}
	}
}
