package health

// Channel is what one dwell shows of one channel. An unknown figure is NaN.
type Channel struct {
	// Index is the source's own.
	Index int
	// LevelDB is the mean power, in the data's units, and DCDB the part of it that is constant, relative to it.
	LevelDB, DCDB float64
	// Clipped is the share of samples at the receiver's limit.
	Clipped float64
	// Coherence is the share of the channel's power that the others predict, 0 to 1.
	Coherence float64
	// Phase is that of the strongest signal, in degrees from the first channel's.
	Phase float64
	// GainDB is the gain that the receiver reports.
	GainDB float64
}
