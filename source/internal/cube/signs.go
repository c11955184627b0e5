package cube

import (
	"math"

	"beamtop/source"
)

// restoreSigns undoes the saving of signed integers of some bits as unsigned ones.
func restoreSigns(values []complex128, bits int) error {
	turn := math.Ldexp(1, bits)
	for i, z := range values {
		parts := [2]float64{real(z), imag(z)}
		for k, x := range parts {
			if x >= turn || x < -turn/2 || x-math.Floor(x) > 0 {
				return source.Mismatch("input.signed_bits is %d, but the file holds %g, which is no integer of that width; correct it or leave it unset", bits, x)
			}
			if x >= turn/2 {
				parts[k] -= turn
			}
		}
		values[i] = complex(parts[0], parts[1])
	}
	return nil
}
