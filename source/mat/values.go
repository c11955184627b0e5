package mat

import (
	"beamtop/internal/cmat"
	"beamtop/source/internal/sample"
)

// split reads values stored as all their real parts and then, if they have them, all their imaginary parts.
type split struct {
	real, imaginary *sample.Reader
	scratch         []complex128
}

// joined reads arrays of one shape as if they lay end to end along one axis.
type joined struct {
	parts []*split
	// block counts one part's values along that axis and those that vary faster.
	block int64
}

// ReadValues implements cube.Values.
func (s *split) ReadValues(dst []complex128, first int64) error {
	if err := s.real.ReadValues(dst, first); err != nil || s.imaginary == nil {
		return err
	}
	for len(dst) > 0 {
		s.scratch = cmat.Resize(s.scratch, min(len(dst), 1<<12))
		if err := s.imaginary.ReadValues(s.scratch, first); err != nil {
			return err
		}
		for i, q := range s.scratch {
			dst[i] = complex(real(dst[i]), real(q))
		}
		dst, first = dst[len(s.scratch):], first+int64(len(s.scratch))
	}
	return nil
}

// ReadValues implements cube.Values.
func (j joined) ReadValues(dst []complex128, first int64) error {
	for parts := int64(len(j.parts)); len(dst) > 0; {
		block, within := first/j.block, first%j.block
		n := min(int64(len(dst)), j.block-within)
		if err := j.parts[block%parts].ReadValues(dst[:n], block/parts*j.block+within); err != nil {
			return err
		}
		dst, first = dst[n:], first+n
	}
	return nil
}
