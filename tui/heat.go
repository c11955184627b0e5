package tui

import (
	"fmt"
	"math"
)

var shades = []rune(" ░▒▓█")

// heat fills a plot with a shade for each level, by row and column, and returns the legend.
func (c chart) heat(levels [][]float64, l limits) string {
	step, legend := (l.high-l.low)/float64(len(shades)), "over"
	for i, shade := range shades[1:] {
		legend += fmt.Sprintf(" %c %.3g ", shade, l.low+float64(i+1)*step+0)
	}
	for y, row := range levels {
		for x, level := range row {
			if !math.IsNaN(level) {
				c.plot.put(x, y, shades[int(min(max((level-l.low)/step, 0), float64(len(shades)-1)))], plain)
			}
		}
	}
	return legend + "dB"
}

// labelRows writes round values in the gutter of r, each on its nearest row.
func (c chart) labelRows(r region) {
	c.y.tick = roundStep(1.5 * (c.y.high - c.y.low) / float64(c.plot.height-1))
	if len(c.y.ticks()) < 2 { // one label gives no scale
		c.y.tick *= 0.8
	}
	for _, tick := range c.y.ticks() {
		if label := shortNumber(tick); columns(label) < gutterColumns {
			r.text(gutterColumns-1-columns(label), c.row(tick), label, plain)
			r.put(gutterColumns-1, c.row(tick), '┤', faint)
		}
	}
}
