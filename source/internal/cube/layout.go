package cube

import (
	"slices"

	"beamtop/internal/cmat"
	"beamtop/source"
)

// dimension is one axis of some values in storage. Its stride is in values.
type dimension struct {
	axis   source.Axis
	size   int
	stride int64
}

// layout is an array's axes, slowest first. An axis that it lacks has size 1.
type layout []dimension

// packed returns the layout with the strides of values that lie end to end.
func (l layout) packed() layout {
	l = slices.Clone(l)
	stride := int64(1)
	for i := range slices.Backward(l) {
		l[i].stride, stride = stride, stride*int64(l[i].size)
	}
	return l
}

func (l layout) index(axis source.Axis) int {
	return slices.IndexFunc(l, func(d dimension) bool { return d.axis == axis })
}

func (l layout) has(axis source.Axis) bool { return l.index(axis) >= 0 }

func (l layout) along(axis source.Axis) dimension {
	if i := l.index(axis); i >= 0 {
		return l[i]
	}
	return dimension{axis: axis, size: 1}
}

func (l layout) size(axis source.Axis) int { return l.along(axis).size }

func (l layout) axes() (axes []source.Axis) {
	for _, d := range l {
		axes = append(axes, d.axis)
	}
	return axes
}

func (l layout) count() int {
	sizes := make([]int, len(l))
	for i, d := range l {
		sizes[i] = d.size
	}
	return product(sizes)
}

// replaced returns the layout with some dimensions, or none, in place of an axis. It is unchanged if it lacks that axis.
func (l layout) replaced(axis source.Axis, with ...dimension) layout {
	if i := l.index(axis); i >= 0 {
		return slices.Concat(l[:i], with, l[i+1:])
	}
	return l
}

// split returns the layout with an axis divided into runs of inner. Steps that are left over are in no run.
func (l layout) split(axis, outerAxis, innerAxis source.Axis, inner int) layout {
	d := l.along(axis)
	return l.replaced(axis, dimension{outerAxis, d.size / inner, d.stride * int64(inner)}, dimension{innerAxis, inner, d.stride})
}

// merged returns the fewest dimensions that reach the same values in the same order. The last has stride 1.
func (l layout) merged() layout {
	out := layout{{size: 1, stride: 1}}
	for _, d := range slices.Backward(l) {
		switch next := &out[0]; {
		case d.size == 1:
		case d.stride == next.stride*int64(next.size):
			next.size *= d.size
		default:
			out = slices.Insert(out, 0, d)
		}
	}
	return out
}

// boxReader reads part of an array.
type boxReader struct {
	values Values
	span   []complex128
}

// read fills dst with the values of a merged layout that starts at first.
func (b *boxReader) read(dst []complex128, l layout, first int64) error {
	// Runs that are nearer than maxGap values are cheaper to read together, with what lies between them.
	const maxGap, maxSpan = 64, 1 << 14
	if len(l) == 1 {
		return b.values.ReadValues(dst, first)
	}
	each, stride := len(dst)/l[0].size, l[0].stride
	if len(l) > 2 || stride-int64(each) > maxGap || stride > maxSpan {
		for part := range slices.Chunk(dst, each) {
			if err := b.read(part, l[1:], first); err != nil {
				return err
			}
			first += stride
		}
		return nil
	}
	for part := range slices.Chunk(dst, maxSpan/int(stride)*each) {
		runs := len(part) / each
		b.span = cmat.Resize(b.span, (runs-1)*int(stride)+each)
		if err := b.values.ReadValues(b.span, first); err != nil {
			return err
		}
		gather(part, b.span, layout{{size: runs, stride: stride}, l[1]})
		first += int64(runs) * stride
	}
	return nil
}

// gather fills dst with the values of a merged layout in src.
func gather(dst, src []complex128, l layout) {
	last := len(l) - 1
	if l[last].size == 1 && last > 0 {
		l, last = l[:last], last-1
	}
	if last == 0 {
		l = layout{{size: 1}, l[0]}
	}
	each, stride, inner := len(dst)/l[0].size, int(l[0].stride), int(l[1].stride)
	for k := range l[0].size {
		to, from := dst[k*each:][:each], src[k*stride:]
		if last > 1 {
			gather(to, from, l[1:])
			continue
		}
		for i := range to {
			to[i] = from[i*inner]
		}
	}
}
