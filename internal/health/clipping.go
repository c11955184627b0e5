package health

// isClipping lets a rare peak reach the limit, since that does the filters no harm.
func isClipping(share float64) bool { return share > 0.001 }

// rail follows the two highest values on one side of zero.
type rail struct {
	top, next     float64
	atTop, atNext int
}

func (r *rail) add(v float64) {
	switch {
	case v > r.top:
		*r = rail{v, r.top, 1, r.atTop}
	case v == r.top:
		r.atTop++
	case v > r.next:
		r.next, r.atNext = v, 1
	case v == r.next:
		r.atNext++
	}
}

// clippedShare returns the share of every stride'th sample that is at full
// scale or on a flat top. A flat top is a highest value that is far commoner
// than the next highest, which is not so of noise however coarsely it is quantized.
func clippedShare(samples []complex128, stride int, fullScale float64) float64 {
	const nearlyFull = 0.99 // an integer's positive limit is one count short
	var high, low rail
	for i := 0; i < len(samples); i += stride {
		for _, v := range [2]float64{real(samples[i]), imag(samples[i])} {
			if v > 0 {
				high.add(v)
			} else if v < 0 {
				low.add(-v)
			}
		}
	}
	if flat := high.next > 0 && low.next > 0 && high.atTop+low.atTop > 4*(high.atNext+low.atNext); !flat {
		if fullScale == 0 {
			return 0
		}
		high.top, low.top = nearlyFull*fullScale, nearlyFull*fullScale
	}
	clipped, count := 0, 0
	for i := 0; i < len(samples); i += stride {
		re, im := real(samples[i]), imag(samples[i])
		if count++; max(re, im) >= high.top || min(re, im) <= -low.top {
			clipped++
		}
	}
	return float64(clipped) / float64(max(count, 1))
}
