package render

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/charmbracelet/x/ansi"
	"github.com/guptarohit/asciigraph"

	"beamtop/internal/study"
	"beamtop/internal/text"
)

const (
	chartRows  = 12
	labelWidth = 7
	// margin is the columns before a chart's first point.
	margin = labelWidth + 2
	// A table lists every point of a curve this short, or of one with no figures to sum it up.
	maxRows = 12
	markers = "ox+*#@%=&~"
)

var colours = []asciigraph.AnsiColor{
	asciigraph.DodgerBlue, asciigraph.DarkOrange, asciigraph.MediumSeaGreen, asciigraph.Orchid, asciigraph.Goldenrod, asciigraph.Gray,
}

func (t Terminal) page(r *study.Result) string {
	var b strings.Builder
	t.Columns = min(max(t.Columns, 40), 120)
	b.WriteString(t.wrap(heading(r)))
	for i := range r.Panels {
		p := &r.Panels[i]
		b.WriteString("\n" + t.wrap(p.Title+": "+p.YLabel+" against "+p.XLabel))
		if len(p.Series[0].Points) > 1 {
			b.WriteString(t.chart(p) + "\n")
		}
		b.WriteString(t.table(p))
	}
	b.WriteString("\n")
	for _, note := range r.Notes {
		b.WriteString(t.wrap(note))
	}
	return b.String()
}

func (t Terminal) wrap(line string) string {
	return ansi.Wrap(text.Printable(line), t.Columns, "") + "\n"
}

func marker(series int) string { return string(markers[series%len(markers)]) }

// chart draws each series in a character of its own, so that it reads without colour.
func (t Terminal) chart(p *study.Panel) string {
	width := t.Columns - margin - 1
	low, high := bounds(p)
	var curves [][]float64
	var characters []asciigraph.CharSet
	var tints []asciigraph.AnsiColor
	for i, s := range p.Series {
		curve := columns(p, s.Points, width)
		for c, y := range curve {
			curve[c] = min(max(y, low), high)
		}
		curves, characters = append(curves, curve), append(characters, asciigraph.CreateCharSet(marker(i)))
		if t.Colour {
			tints = append(tints, colours[i%len(colours)])
		}
	}
	drawn := asciigraph.PlotMany(curves, asciigraph.Height(chartRows), asciigraph.LowerBound(low), asciigraph.UpperBound(high),
		asciigraph.SeriesChars(characters...), asciigraph.SeriesColors(tints...),
		asciigraph.YAxisValueFormatter(func(y float64) string { return fmt.Sprintf("%*s", labelWidth-1, text.Fixed(y, 1)) }))
	return drawn + "\n" + strings.Repeat(" ", margin-1) + ticks(p, width) + "\n"
}

// column returns where x falls in a chart, from 0 to width − 1.
func column(p *study.Panel, x float64, width int) int {
	points := p.Series[0].Points
	first, last := points[0].X, points[len(points)-1].X
	if p.LogX {
		x, first, last = math.Log(x), math.Log(first), math.Log(last)
	}
	return int(math.Round((x - first) / (last - first) * float64(width-1)))
}

// columns joins sparse points with lines. Where points crowd it keeps the one
// furthest from the curve's median, so that narrow peaks and nulls stay.
func columns(p *study.Panel, points []study.Point, width int) []float64 {
	median := slices.Sorted(slices.Values(each(points, func(p study.Point) float64 { return p.Value })))[len(points)/2]
	curve := make([]float64, width)
	before := -1
	for i, point := range points {
		c := column(p, point.X, width)
		for between := before + 1; between < c; between++ {
			share := float64(between-before) / float64(c-before)
			curve[between] = points[i-1].Value*(1-share) + point.Value*share
		}
		if c > before || math.Abs(point.Value-median) > math.Abs(curve[c]-median) {
			curve[c] = point.Value
		}
		before = c
	}
	return curve
}

// ticks labels the x axis at up to seven of its points.
func ticks(p *study.Panel, width int) string {
	const gaps = 6
	points, line := p.Series[0].Points, ""
	for i := range gaps + 1 {
		x := points[i*(len(points)-1)/gaps].X
		label := short(x)
		if start := min(max(column(p, x, width)-len(label)/2, 0), width-len(label)); start > len(line) || i == 0 {
			line += strings.Repeat(" ", start-len(line)) + label
		}
	}
	return line
}

// table gives a panel's numbers with a column for each series, in as many blocks as the width needs.
func (t Terminal) table(p *study.Panel) string {
	names := []string{p.XLabel}
	cells := make([][]string, len(p.Series))
	for k, s := range p.Series {
		cells[k] = []string{marker(k) + " " + s.Name}
		row := func(name string, e study.Estimate) {
			cells[k] = append(cells[k], interval(e))
			if k == 0 {
				names = append(names, name)
			}
		}
		if len(s.Figures) == 0 || len(s.Points) <= maxRows {
			for _, point := range s.Points {
				row(short(point.X), point.Estimate)
			}
		} else {
			names[0] = ""
		}
		for _, figure := range s.Figures {
			row(figure.Name, figure.Estimate)
		}
	}
	var blocks []string
	for len(cells) > 0 {
		count := len(cells)
		for count > 1 && strings.Index(block(names, cells[:count]), "\n") > t.Columns {
			count--
		}
		blocks, cells = append(blocks, block(names, cells[:count])), cells[count:]
	}
	return strings.Join(blocks, "\n")
}

func block(names []string, cells [][]string) string {
	var b strings.Builder
	table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', tabwriter.AlignRight)
	for i, name := range names {
		_, _ = fmt.Fprintf(table, "%s\t%s\t\n", name, strings.Join(each(cells, func(c []string) string { return c[i] }), "\t"))
	}
	_ = table.Flush() // a Builder cannot fail
	return b.String()
}

// interval writes an estimate with the longer side of its interval.
func interval(e study.Estimate) string {
	if !finite(e.Value) {
		return text.Fixed(e.Value, 1)
	}
	if reach := max(e.High-e.Value, e.Value-e.Low); finite(reach) {
		return text.Fixed(e.Value, 1) + " ±" + text.Fixed(reach, 1)
	}
	return text.Fixed(e.Value, 1) + " ±  ?"
}
