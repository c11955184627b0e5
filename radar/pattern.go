package radar

import (
	"cmp"
	"math"
	"slices"
)

// Column is the extremes of a curve, in dB, over one column of a chart. Keeping
// both is what lets a null narrower than a column show its whole depth.
type Column struct {
	Low, High float64
	// Null reports that the curve has a local minimum within the column.
	Null bool
}

// Gain returns the power response |wᴴa|² at coordinate x.
func (s *Scanner) Gain(w []complex128, x float64) float64 { return s.at(Snapshots{len(w), w}, x) }

// Pattern returns the response of w in count columns, whose centres run evenly
// from one end of the span to the other. An exact null is −Inf.
func (s *Scanner) Pattern(w []complex128, count int) []Column {
	// Refining every null of a long array would cost N², and show nothing more.
	const refineSteps, nullsPerColumn = 36, 8
	gain := func(x float64) float64 { return s.Gain(w, x) }
	swept := s.sweep(Snapshots{len(w), w})
	columns := s.newColumns(count, gain)
	nulls := make([][]int, count) // grid indices of each column's local minima
	for i, g := range swept {
		c := columns.include(s.grid[i], g)
		if i > 0 && i+1 < len(swept) && g < swept[i-1] && g <= swept[i+1] {
			nulls[c] = append(nulls[c], i)
		}
	}
	for _, indices := range nulls {
		slices.SortFunc(indices, func(i, j int) int { return cmp.Compare(swept[i], swept[j]) })
		for _, i := range indices[:min(len(indices), nullsPerColumn)] {
			low, high := s.bracket(i)
			columns.list[columns.include(minimize(gain, low, high, refineSteps))].Null = true
		}
	}
	return columns.inDB()
}

// columnSet gathers the linear extremes of a curve by column.
type columnSet struct {
	list       []Column
	low, width float64
}

// newColumns starts each column from the curve's values at its edges and centre.
func (s *Scanner) newColumns(count int, curve func(float64) float64) columnSet {
	low, high := s.manifold.Span()
	set := columnSet{list: make([]Column, count), low: low, width: (high - low) / float64(max(count-1, 1))}
	left := curve(low)
	for i := range set.list {
		centre := curve(low + float64(i)*set.width)
		right := curve(min(low+(float64(i)+0.5)*set.width, high))
		set.list[i] = Column{Low: min(left, centre, right), High: max(left, centre, right)}
		left = right
	}
	return set
}

// include widens the column at x to hold value, and returns its index.
func (set columnSet) include(x, value float64) int {
	i := min(max(int(math.Round((x-set.low)/set.width)), 0), len(set.list)-1)
	c := &set.list[i]
	c.Low, c.High = min(c.Low, value), max(c.High, value)
	return i
}

func (set columnSet) inDB() []Column {
	for i := range set.list {
		c := &set.list[i]
		c.Low, c.High = DB(c.Low), DB(c.High)
	}
	return set.list
}
