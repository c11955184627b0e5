package text

import (
	"math"
	"strconv"
)

// Hertz writes a frequency with the prefix that suits it, to twelve digits.
func Hertz(hz float64) string {
	name, scale := "Hz", 1.0
	switch size := math.Abs(hz); {
	case size >= 1e9:
		name, scale = "GHz", 1e9
	case size >= 1e6:
		name, scale = "MHz", 1e6
	case size >= 1e3:
		name, scale = "kHz", 1e3
	}
	return strconv.FormatFloat(hz/scale+0, 'g', 12, 64) + " " + name
}
