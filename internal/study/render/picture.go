package render

import (
	"image/color"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"beamtop/internal/study"
)

// Sizes in points.
const (
	panelWidth, panelHeight = 300, 210
	minWidth                = 600
	headingHeight           = 28
	legendRow               = 16
	legendColumns           = 4
	// Curves with more points than this have no markers.
	maxMarkers = 30
)

// palette is Okabe and Ito's, which colour-blind readers can tell apart.
var palette = []color.NRGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}, {0, 0, 0, 255}}

func writePicture(w io.Writer, r *study.Result, format string) error {
	across := gridColumns(len(r.Panels))
	down := (len(r.Panels) + across - 1) / across
	series := r.Panels[0].Series
	top := vg.Length(headingHeight + legendRow*((len(series)+legendColumns-1)/legendColumns))
	width, height := vg.Length(max(across*panelWidth, minWidth)), top+vg.Length(down*panelHeight)
	var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
	if format == "png" {
		canvas = vgimg.PngCanvas{Canvas: vgimg.New(width, height)}
	}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	drawHeading(page, heading(r), series)
	tiles := draw.Tiles{Rows: down, Cols: across, PadTop: top, PadX: 12, PadY: 8, PadLeft: 6, PadRight: 10, PadBottom: 4}
	for i := range r.Panels {
		newPlot(&r.Panels[i]).Draw(tiles.At(page, i%across, i/across))
	}
	_, err := canvas.WriteTo(w)
	return err
}

// gridColumns prefers a grid with no empty place.
func gridColumns(panels int) int {
	most := min(int(math.Ceil(math.Sqrt(float64(panels)))), 4)
	if panels%most != 0 && panels%3 == 0 {
		return 3
	}
	return most
}

// drawHeading writes the title, and one legend for all panels.
func drawHeading(page draw.Canvas, title string, series []study.Series) {
	style := plot.New().Title.TextStyle
	page.FillText(style, vg.Point{X: page.Center().X, Y: page.Max.Y - 4}, title)
	style.XAlign, style.YAlign = draw.XLeft, draw.YCenter
	const entryWidth, sample = minWidth / legendColumns, 24
	left := page.Center().X - vg.Length(min(len(series), legendColumns))*entryWidth/2 + 8
	for i, s := range series {
		x, y := left+vg.Length(i%legendColumns)*entryWidth, page.Max.Y-headingHeight-vg.Length(i/legendColumns)*legendRow
		line, glyph := styles(i)
		page.StrokeLine2(line, x, y, x+sample, y)
		if len(s.Points) <= maxMarkers {
			page.DrawGlyph(glyph, vg.Point{X: x + sample/2, Y: y})
		}
		page.FillText(style, vg.Point{X: x + sample + 4, Y: y}, s.Name)
	}
}

func styles(series int) (draw.LineStyle, draw.GlyphStyle) {
	tint := palette[series%len(palette)]
	return draw.LineStyle{Color: tint, Width: 1.1, Dashes: plotutil.Dashes(series)},
		draw.GlyphStyle{Color: tint, Radius: 2.5, Shape: plotutil.Shape(series)}
}

func newPlot(panel *study.Panel) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = panel.Title, panel.XLabel, panel.YLabel
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	p.Add(grid)
	low, high := bounds(panel)
	for i, s := range panel.Series {
		addSeries(p, i, s.Points, low, high)
	}
	p.Y.Min, p.Y.Max = low, high
	p.X.Tick.Marker, p.Y.Tick.Marker = plot.TickerFunc(roundTicks), plot.TickerFunc(roundTicks)
	if points := panel.Series[0].Points; panel.LogX && len(points) > 1 {
		p.X.Scale = plot.LogScale{}
		p.X.Tick.Marker = plot.ConstantTicks(each(points, func(at study.Point) plot.Tick { return plot.Tick{Value: at.X, Label: short(at.X)} }))
	}
	return p
}

// roundTicks labels up to about ten multiples of 1, 2 or 5 times a power of ten.
func roundTicks(low, high float64) (ticks []plot.Tick) {
	const maxSteps = 9
	step := math.Pow(10, math.Floor(math.Log10((high-low)/maxSteps)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > maxSteps {
			step *= factor
		}
	}
	for i := range maxSteps + 1 {
		if x := (math.Ceil(low/step) + float64(i)) * step; x <= high+step/1e6 {
			ticks = append(ticks, plot.Tick{Value: x, Label: short(x)})
		}
	}
	return ticks
}

// addSeries draws a curve over the band of its intervals, both kept between low and high. An unknown point breaks it.
func addSeries(p *plot.Plot, index int, points []study.Point, low, high float64) {
	if gap := slices.IndexFunc(points, func(at study.Point) bool { return math.IsNaN(at.Value) }); gap >= 0 {
		addSeries(p, index, points[:gap], low, high)
		addSeries(p, index, points[gap+1:], low, high)
		return
	}
	if len(points) == 0 {
		return
	}
	trace := func(level func(study.Point) float64) plotter.XYs {
		return each(points, func(at study.Point) plotter.XY {
			y := level(at)
			if math.IsNaN(y) {
				y = at.Value
			}
			return plotter.XY{X: at.X, Y: min(max(y, low), high)}
		})
	}
	curve, under := trace(func(at study.Point) float64 { return at.Value }), trace(func(at study.Point) float64 { return at.Low })
	slices.Reverse(under)
	shade := palette[index%len(palette)]
	shade.A = 50
	line, glyph := styles(index)
	p.Add(&plotter.Polygon{XYs: []plotter.XYs{append(under, trace(func(at study.Point) float64 { return at.High })...)}, Color: shade},
		&plotter.Line{XYs: curve, LineStyle: line})
	if len(points) <= maxMarkers {
		p.Add(&plotter.Scatter{XYs: curve, GlyphStyle: glyph})
	}
}
