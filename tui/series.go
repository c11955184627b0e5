package tui

import (
	"fmt"
	"math"
	"strings"

	"beamtop/internal/text"
)

// series is a curve that the cursor can read and that an export writes.
type series struct {
	chart *seriesAxis
	name  string
	value func(x float64) float64
}

// seriesAxis is the x axis of a chart's series.
type seriesAxis struct {
	title  string
	x      scale
	place  func(x float64) string
	cursor *cursor
}

// addSeries makes a curve readable.
func (c chart) addSeries(name string, value func(x float64) float64) {
	c.plot.canvas.series = append(c.plot.canvas.series, series{c.seriesAxis, name, value})
}

// addColumnSeries is addSeries for a curve that has a value for each column.
func (c chart) addColumnSeries(name string, values []float64) {
	c.addSeries(name, func(x float64) float64 { return values[min(max(c.x.cell(x), 0), len(values)-1)] })
}

// reading returns the values under the cursor, or "".
func (c *canvas) reading() string {
	var parts []string
	for _, s := range c.series {
		cur := s.chart.cursor
		if cur == nil || !cur.on {
			continue
		}
		x := s.chart.x.value(float64(cur.column()))
		if parts == nil {
			parts = append(parts, "at "+s.chart.place(x)+":")
		}
		if y := s.value(x); !math.IsNaN(y) {
			parts = append(parts, fmt.Sprintf("%s %s ", s.name, text.Fixed(max(y, -300), 2)))
		}
	}
	return strings.Join(parts, " ")
}
