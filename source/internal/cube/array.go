package cube

import (
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"beamtop/source"
	"beamtop/source/internal/sample"
)

// Values reads an array's values by their index in storage order.
type Values interface {
	ReadValues(dst []complex128, first int64) error
}

// Array is an array of samples in a file.
type Array struct {
	Shape []int
	// ColumnMajor means that the first axis varies fastest in storage.
	ColumnMajor bool
	// Axes names the axes of Shape for a user who names none. If it is nil they are
	// guessed from the shape. Beside a snapshot axis, channel is pulse in the time domain.
	Axes []source.Axis
	// Stacked means that the slowest axis is channel, which a user need not name.
	Stacked bool
	// Framed means that the array's name suggests that its slowest axis counts frames.
	Framed bool
	// Part is the length of each array along the axis on which several were joined, or 0 if there is one.
	Part int
	// Carrier, SampleRate and FullScale go into every dwell, and are 0 if not known.
	Carrier, SampleRate, FullScale float64
	// Metadata holds the settings that the file states, as source.Describer gives them.
	Metadata map[string]string
	// Stored is how the file says that a value is stored, and is zero if the options say that. Text has no such format.
	Stored sample.Format
	Text   bool
	// Type names the numbers, for a listing.
	Type string
	// Real means that the samples have no Q part.
	Real bool
	// PairsByDefault takes real neighbours as I and Q unless the options say otherwise.
	// PairedByGuess means that the file's reader has already done so.
	PairsByDefault, PairedByGuess bool
	// Note is anything else that the file's user should know.
	Note   string
	Values Values
	Closer io.Closer
}

// Notes joins the notes that are not empty.
func Notes(notes ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(notes), func(note string) bool { return note == "" }), "; ")
}

// LongAxes returns the sizes of a shape that are above 1.
func LongAxes(shape []int) []int {
	return slices.DeleteFunc(slices.Clone(shape), func(size int) bool { return size < 2 })
}

// Count returns the number of values in a shape. As a float it cannot overflow.
func Count(shape []int) float64 {
	if slices.Contains(shape, 0) {
		return 0
	}
	total := 1.0
	for _, size := range shape {
		total *= float64(size)
	}
	return total
}

// FormatShape writes a shape as 40x2.
func FormatShape(shape []int) string {
	sizes := make([]string, len(shape))
	for i, size := range shape {
		sizes[i] = strconv.Itoa(size)
	}
	return strings.Join(sizes, "x")
}

// product stops at the largest int, which a large file can pass on a 32-bit machine. Sizes are above 0.
func product(sizes []int) int {
	total := 1
	for _, size := range sizes {
		if total > math.MaxInt/size {
			return math.MaxInt
		}
		total *= size
	}
	return total
}
