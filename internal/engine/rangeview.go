package engine

// RangeView is what the selected filter and the detector made of a dwell's range cells.
// Levels are mean output powers in dB over the noise at the conventional filter's output. An unknown one is NaN.
type RangeView struct {
	// BankFilter made the rows of Map off the look. It is Filter, unless that is too slow to steer to every bin.
	Filter, BankFilter string
	// Failure says why some or all of After is unknown.
	Failure string
	// Training says in a few words which cells trained the filter.
	Training string
	// Cells is in rising order, and may skip cells.
	Cells []int
	// Before is the conventional filter's output at the look, for each cell. After is the
	// selected filter's, and Threshold what it must exceed there.
	Before, After, Threshold []float64
	// Dopplers holds the Doppler of each row of Map in Hz, in rising order, the look's among them.
	// Both are nil in the space domain, where the filters have no Doppler.
	Dopplers []float64
	// Map holds the level by Doppler and then by cell.
	Map [][]float64
	// Detections is strongest first, and never nil.
	Detections []Detection
}

// Detection is the peak of a group of neighbouring hits.
type Detection struct {
	Cell int
	// Filter is the one whose output it is in.
	Filter string
	// SNRDB is the peak over the noise at its filter's output. OverBackgroundDB is
	// the peak over the detector's estimate of noise and leftover clutter there.
	SNRDB, OverBackgroundDB float64
	// Doppler is in Hz, and NaN in the space domain. Bin is the nearest bin of the filter bank, negative below zero Doppler.
	Doppler float64
	Bin     int
}
