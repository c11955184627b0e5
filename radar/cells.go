package radar

import (
	"math"
	"math/rand/v2"

	"beamtop/internal/cmat"
)

// Mover is a target in one range cell.
type Mover struct {
	// Cell is where it starts, and Speed how many cells it moves in a dwell. It leaves one end and comes back at the other.
	Cell, Speed      float64
	Azimuth, Doppler float64
	SNRDB            float64
}

// Edge changes the interference by LevelDB, from a range cell on.
type Edge struct{ Cell, LevelDB float64 }

// placed is a mover in one dwell: its cell, and its steering vector times root power.
type placed struct {
	cell   int
	signal []complex128
}

func (s *Scene) addCells(t *Truth, m *Manifold, elevation float64, dwell int) {
	for _, mover := range s.Movers {
		signal := m.Steer(nil, Direction{Azimuth: mover.Azimuth, Elevation: elevation, Doppler: mover.Doppler})
		cmat.Scale(signal, cmat.Real(math.Sqrt(FromDB(mover.SNRDB))))
		cell := int(math.Mod(math.Round(mover.Cell+mover.Speed*float64(dwell)), float64(s.Cells)))
		t.movers = append(t.movers, placed{(cell + s.Cells) % s.Cells, signal})
	}
	t.edges = s.Edges
}

// DrawCells is Draw for snapshots that each come from a range cell. It adds the movers and the edges.
func (t *Truth) DrawCells(x Snapshots, cells []int, rng *rand.Rand) {
	t.draw(x, rng, func(i int) complex128 {
		from, level := math.Inf(-1), 0.0
		for _, edge := range t.edges {
			if edge.Cell <= float64(cells[i]) && edge.Cell >= from {
				from, level = edge.Cell, edge.LevelDB
			}
		}
		return cmat.Real(math.Sqrt(FromDB(level)))
	})
	for _, mover := range t.movers {
		amplitude := t.targetLaw.draw(rng)
		for i, cell := range cells {
			if cell == mover.cell {
				cmat.Axpy(x.At(i), amplitude, mover.signal)
			}
		}
	}
}
