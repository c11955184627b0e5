// Package tui is the console: it draws the engine's frames in a terminal, and sends the engine
// commands. It does no mathematics. [Show] runs it on any source.
package tui

import (
	"time"

	tea "charm.land/bubbletea/v2"

	"beamtop/internal/engine"
)

// model is one viewer, and the only Bubble Tea model. It passes each message to the part that it is for, and lays the parts out.
type model struct {
	*session
	views    *viewSet
	charts   *chartState
	pin      *pin
	channels *channelChooser
	recorder *recorder
	status   statusLines
	messages *messageArea
	help     *helpDialog
	picker   *picker
	tuning   *tuningPanel
	keymap   *keymap

	pacer         *pacer
	width, height int
	// screen is the last picture, as text.
	screen string
	// typedAhead holds the keys that wait for a job.
	typedAhead []tea.Msg
}

func newModel(loop controls, options Options, pacer *pacer) *model {
	s := newSession(loop, options)
	m := &model{
		session: s, pacer: pacer, charts: newChartState(options.Station), pin: &pin{session: s},
		channels: &channelChooser{session: s, picked: -1}, recorder: &recorder{session: s},
		help: &helpDialog{}, picker: &picker{session: s}, tuning: &tuningPanel{session: s},
	}
	m.views = &viewSet{session: s, rows: viewTable(s, m.channels), cursor: &m.charts.cursor}
	m.status, m.messages = statusLines{s, m.recorder}, &messageArea{session: s, recorder: m.recorder}
	m.keymap = &keymap{session: s, table: bindings(m), views: m.views, tuning: m.tuning, picker: m.picker}
	return m
}

// A remote terminal may claim any size, and send any number of keys.
const (
	maxColumns, maxRows = 1000, 300
	maxTypedAhead       = 4096
)

func (m *model) Init() tea.Cmd { return m.pacer.next(m.shown, 0) }

// Update is the only place where state changes. It ends by drawing.
func (m *model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	m.command = nil
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		m.width, m.height = min(max(msg.Width, 0), maxColumns), min(max(msg.Height, 0), maxRows)
		m.pacer.output.fit(m.options, m.width*m.height)
	case tea.KeyPressMsg, tea.PasteMsg:
		m.input(msg)
	case stateChanged:
		m.follow(m.loop.State())
	case jobDone:
		m.finishJob()
	}
	start := time.Now()
	m.drawn = m.draw()
	m.screen = m.drawn.String()
	m.pacer.drew(start)

	command := m.command
	if m.job == nil && len(m.typedAhead) > 0 {
		next := m.typedAhead[0]
		m.typedAhead = m.typedAhead[1:]
		_, later := m.Update(next)
		command = tea.Batch(command, later)
	}
	return m, command
}

// View returns what Update drew.
func (m *model) View() tea.View {
	view := tea.NewView(m.screen)
	view.AltScreen = true
	return view
}

// follow takes a new state, and asks for the next.
func (m *model) follow(state *engine.State) {
	if neverStarted(state) && m.options.Visit == nil {
		m.quit()
		return
	}
	if !m.frozen {
		m.shown = state
	}
	m.command = m.pacer.next(state, m.pacer.interval)
}

// neverStarted reports a failure before the first frame, which is better told in the shell than on an empty screen.
func neverStarted(s *engine.State) bool { return s.Mode == engine.Failed && s.Frame == nil }

// input takes a key or a paste.
func (m *model) input(msg tea.Msg) {
	if m.job != nil {
		if len(m.typedAhead) < maxTypedAhead {
			m.typedAhead = append(m.typedAhead, msg)
		}
		return
	}
	switch msg := msg.(type) {
	case tea.KeyPressMsg:
		m.press(msg)
	case tea.PasteMsg:
		if m.prompt != nil {
			m.prompt.insert(msg.Content)
		}
	}
}

// press offers a key to the prompt, to the help, and then to the table of keys.
func (m *model) press(msg tea.KeyPressMsg) {
	key := msg.String()
	m.messages.clear()
	if key == "ctrl+c" {
		m.prompt = nil
	}
	switch {
	case m.prompt != nil:
		m.prompt.handle(m.session, msg)
	case m.help.open && m.help.handle(key):
	default:
		m.keymap.dispatch(key)
	}
}
