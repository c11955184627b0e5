package tui

import (
	"slices"

	"beamtop/internal/engine"
	"beamtop/radar"
)

// view is one of the screens that tab turns through. It holds its own state. Embed baseView for the methods that it has no use for.
type view interface {
	draw(r region, p *picture)
	// panels can each be given the whole screen.
	panels() []panel
	// bindings returns the keys that work only in this view.
	bindings() []binding
	// enter and leave are called as the view comes and goes.
	enter()
	leave()
	// observe is given each frame that is drawn, in whichever view, and may be given one again.
	observe(f *engine.Frame)
}

type baseView struct{}

func (baseView) panels() []panel       { return nil }
func (baseView) bindings() []binding   { return nil }
func (baseView) enter()                {}
func (baseView) leave()                {}
func (baseView) observe(*engine.Frame) {}

// viewRow is one row of the table of views.
type viewRow struct {
	view
	name string
	// standalone marks a view that can be drawn before the first frame, and that shows the messages itself.
	standalone bool
	// suits says whether tab stops at the view. It may be nil.
	suits func(f *engine.Frame) bool
}

const overviewName, spectrumName, bandName, subBandsName, eventsName = "Overview", "Spectrum", "Band", "Sub-bands", "Events"

// viewTable returns one viewer's views, in the order of the tab key.
func viewTable(s *session, channels *channelChooser) []viewRow {
	spectrum := &spectrumView{method: radar.Capon}
	return []viewRow{
		{name: overviewName, view: overview{spectrum: spectrum.drawSpectrum}},
		{name: "Detect", view: detectView{list: &detectionList{session: s}}, suits: hasCells},
		{name: "Tracks", view: planView{}, suits: hasTracks},
		{name: "Angle-Doppler", view: angleDopplerView{}, suits: inSpaceTime},
		{name: "Health", view: healthView{channels: channels}, standalone: true},
		{name: "α explorer", view: &explorerView{session: s}},
		{name: "All patterns", view: overlayView{}},
		{name: spectrumName, view: spectrum},
		{name: "Polar", view: polarView{}, suits: inSpace},
		{name: "Weights", view: weightsView{}},
		{name: eventsName, view: &eventsView{session: s}, standalone: true},
		{name: bandName, view: &bandView{spectraView: spectraView{session: s}}, suits: hasFrequencies},
		{name: "Beam", view: &beamView{spectraView{session: s}}, suits: func(f *engine.Frame) bool { return f.BandWidth > 0 || len(s.beamStatus()) > 0 }},
		{name: subBandsName, view: subBandsView{}, suits: hasSubBands},
	}
}

// viewSet is the views, and which of them is shown.
type viewSet struct {
	*session
	rows  []viewRow
	index int
	// expanded counts from 1 the panel that has the whole screen, or is 0.
	expanded int
	cursor   *cursor
}

func (vs *viewSet) current() viewRow { return vs.rows[vs.index] }

// show goes to a row of the table.
func (vs *viewSet) show(index int) {
	vs.current().leave()
	vs.index, vs.expanded, *vs.cursor = index, 0, newCursor()
	vs.current().enter()
}

// turn goes one view on or back, past those that do not suit the frame.
func (vs *viewSet) turn(step int) {
	for index := vs.index; ; {
		index = (index + step + len(vs.rows)) % len(vs.rows)
		if suits := vs.rows[index].suits; suits == nil || vs.shown.Frame != nil && suits(vs.shown.Frame) {
			vs.show(index)
			return
		}
	}
}

// toggleBand goes to the Band view, or from it to the first.
func (vs *viewSet) toggleBand() {
	if vs.current().name == bandName {
		vs.show(0)
		return
	}
	vs.show(slices.IndexFunc(vs.rows, func(row viewRow) bool { return row.name == bandName }))
}

// expand gives each panel of the view in turn the whole screen, and then shows them all again.
func (vs *viewSet) expand() {
	vs.expanded, *vs.cursor = (vs.expanded+1)%(len(vs.current().panels())+1), newCursor()
}

func (vs *viewSet) observe(f *engine.Frame) {
	for _, row := range vs.rows {
		row.observe(f)
	}
}

// bindings returns every view's own keys, each limited to its view.
func (vs *viewSet) bindings() (arrows, others []binding) {
	for _, row := range vs.rows {
		for _, b := range row.bindings() {
			b.view = row.name
			if slices.Contains(keys("left", "right", "up", "down"), b.keys[0]) {
				arrows = append(arrows, b)
			} else {
				others = append(others, b)
			}
		}
	}
	return arrows, others
}
