package cube

import (
	"context"
	"io"
	"os"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/source"
)

// Open returns the source of a file. parse reads its header, and returns what makes the array of each pairing.
// On success the source owns the file.
func Open(file *os.File, parse func(file io.ReaderAt, size int64) (func(source.Pairing) (Array, error), error)) (source.Source, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	build, err := parse(file, info.Size())
	if err != nil {
		return nil, err
	}
	pairingOf := func(o *source.Options) source.Pairing { return o.Pairing }
	return Chosen(file, pairingOf, func(_ context.Context, pairing source.Pairing) (Array, error) { return build(pairing) }), nil
}

// Paired returns a real array of two axes with neighbours along the shorter one joined as I and Q, if the pairing says so.
func (a Array) Paired(pairing source.Pairing) (Array, error) {
	if pairing != source.Paired || !a.Real {
		return a, nil
	}
	if len(a.Shape) != 2 || slices.Min(a.Shape)%2 != 0 || a.Shape[0] == a.Shape[1] {
		return a, source.Mismatch("input.real = false pairs the channels along the shorter of two axes, which must be of even length, "+
			"and the array's shape is %v; leave it unset", a.Shape)
	}
	axis := slices.Index(a.Shape, slices.Min(a.Shape))
	values := &pairedValues{stored: a.Values, run: 1}
	if (axis == 0) != a.ColumnMajor {
		values.run = int64(a.Shape[1-axis])
	}
	a.Shape, a.Real, a.Values = slices.Clone(a.Shape), false, values
	a.Shape[axis] /= 2
	return a, nil
}

// pairedValues joins real values that are stored as a run of I and then a run of Q, in turn.
type pairedValues struct {
	stored Values
	run    int64
	parts  []complex128
}

// ReadValues implements Values.
func (p *pairedValues) ReadValues(dst []complex128, first int64) error {
	if p.run == 1 {
		p.parts = cmat.Resize(p.parts, 2*len(dst))
		err := p.stored.ReadValues(p.parts, 2*first)
		for k := range dst {
			dst[k] = complex(real(p.parts[2*k]), real(p.parts[2*k+1]))
		}
		return err
	}
	for len(dst) > 0 {
		part, place := dst[:min(int64(len(dst)), p.run-first%p.run)], first+first/p.run*p.run
		p.parts = cmat.Resize(p.parts, len(part))
		if err := p.stored.ReadValues(part, place); err != nil {
			return err
		}
		if err := p.stored.ReadValues(p.parts, place+p.run); err != nil {
			return err
		}
		for k, q := range p.parts {
			part[k] = complex(real(part[k]), real(q))
		}
		dst, first = dst[len(part):], first+int64(len(part))
	}
	return nil
}
