package text

import (
	"math"
	"strconv"
	"strings"
)

// Fixed writes x with a number of decimals, never as minus zero, and as a dash if it is not finite.
func Fixed(x float64, decimals int) string {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return "-"
	}
	s := strconv.FormatFloat(x, 'f', decimals, 64)
	if strings.Trim(s, "-0.") == "" {
		return strings.TrimPrefix(s, "-")
	}
	return s
}
