package presets

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// unit is a kind of quantity: the lower-case suffixes that it takes, with their scales.
type unit struct {
	name   string
	scales map[string]float64
}

var (
	plain    = unit{"", map[string]float64{"": 1}}
	share    = unit{"", map[string]float64{"": 1, "%": 0.01}}
	decibels = unit{"dB", map[string]float64{"": 1, "db": 1}}
	degrees  = unit{"degrees", map[string]float64{"": 1, "°": 1, "º": 1, "deg": 1, "degree": 1, "degrees": 1, "rad": 180 / math.Pi}}
	hertz    = unit{"Hz", map[string]float64{"": 1, "hz": 1, "k": 1e3, "khz": 1e3, "mhz": 1e6, "g": 1e9, "ghz": 1e9}}
	metres   = unit{"m", map[string]float64{"m": 1, "cm": 1e-2, "mm": 1e-3, "km": 1e3, "in": 0.0254, "ft": 0.3048}}
	lambdas  = unit{"lambda", map[string]float64{"lambda": 1, "λ": 1, "wavelength": 1, "wavelengths": 1, "wl": 1}}

	metresPerSecond = unit{"m/s", map[string]float64{"": 1, "m/s": 1, "km/s": 1e3}}

	degreesOrHertz = func() unit {
		both := maps.Clone(degrees.scales)
		maps.Copy(both, hertz.scales)
		return unit{"degrees in space, Hz in time", both}
	}()
)

var (
	quantityForm = regexp.MustCompile(`^([+-]?(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(.*)$`)
	// Word processors and web pages put these in place of the plain signs.
	typography = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ")
)

// splitQuantity returns a quantity's number, and its suffix in lower case.
func splitQuantity(value string) (float64, string, error) {
	parts := quantityForm.FindStringSubmatch(strings.TrimSpace(typography.Replace(value)))
	if parts == nil {
		return 0, "", fmt.Errorf("%.40q is not a number", value)
	}
	if strings.HasPrefix(parts[2], ",") {
		return 0, "", fmt.Errorf("%.40q has a comma; write one number, with a decimal point and no separators", value)
	}
	x, err := strconv.ParseFloat(strings.ReplaceAll(parts[1], "_", ""), 64)
	if err != nil {
		return 0, "", fmt.Errorf("%.40q is too large", value)
	}
	return x, strings.ToLower(parts[2]), nil
}

// span is the values that a number may take, and the size of one step in the console.
type span struct {
	unit            unit
	low, high, step float64
}

var (
	azimuths   = span{degrees, -360, 360, 1}
	elevations = span{degrees, -90, 90, 1}
	dopplers   = span{hertz, -1e10, 1e10, 100}
	levels     = span{decibels, -150, 150, 1}
)

func (s span) String() string {
	return strings.TrimSpace(fmt.Sprintf("%s to %s %s", formatNumber(s.low), formatNumber(s.high), s.unit.name))
}

func (s span) parse(value string) (float64, error) {
	x, suffix, err := splitQuantity(value)
	if err != nil {
		return 0, fmt.Errorf("%w; give %v", err, s)
	}
	if suffix == "m" && strings.HasSuffix(value, "M") { // as in 435M; a small m is metres
		suffix = "mhz"
	}
	scale, known := s.unit.scales[suffix]
	if !known {
		return 0, fmt.Errorf("%.20q is not a unit of this setting; give %v", suffix, s)
	}
	x *= scale
	if x < s.low || x > s.high {
		return 0, fmt.Errorf("%.40s is out of range; give %v", value, s)
	}
	return x, nil
}

// formatNumber writes x without the rounding error of a few additions.
func formatNumber(x float64) string {
	if size := math.Abs(x); size >= 1e9 || size < 1e-4 && size > 0 {
		digits, power, _ := strings.Cut(strconv.FormatFloat(x, 'e', 11, 64), "e")
		exponent, _ := strconv.Atoi(power)
		return fmt.Sprintf("%se%d", strings.TrimSuffix(strings.TrimRight(digits, "0"), "."), exponent)
	}
	return strconv.FormatFloat(x+0, 'g', 12, 64)
}

// Length is a distance in metres, or in wavelengths.
type Length struct {
	Size   float64
	Metric bool
}

const lengthForms = "a length with its unit, such as 33.3 cm or 0.5 lambda"

func parseLength(value string) (Length, error) {
	x, suffix, err := splitQuantity(value)
	switch {
	case err != nil:
		return Length{}, fmt.Errorf("%w; give %s", err, lengthForms)
	case math.Abs(x) > 1e6:
		return Length{}, fmt.Errorf("%.40s is out of range; give %s", value, lengthForms)
	case metres.scales[suffix] != 0:
		return Length{x * metres.scales[suffix], true}, nil
	case lambdas.scales[suffix] != 0, x == 0 && suffix == "":
		return Length{Size: x}, nil
	case suffix == "":
		return Length{}, fmt.Errorf("%[1]s with no unit is ambiguous; write \"%[1]s m\" or \"%[1]s lambda\"", formatNumber(x))
	}
	return Length{}, fmt.Errorf("%.40q is not in m, cm, mm or lambda; give %s", value, lengthForms)
}
