// Package tui draws the engine's frames in a terminal, and sends it commands. It does no mathematics.
package tui

import (
	"cmp"
	"time"

	tea "charm.land/bubbletea/v2"

	"beamtop/internal/engine"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source"
)

// controls is the part of engine.Loop that a viewer uses.
type controls interface {
	State() *engine.State
	Change(edit func(now *presets.Settings, chosen presets.Stack) (presets.Stack, error)) error
	SetTransport(t engine.Transport)
	Jump(to func(now int) int) error
	Tuner() source.Tuner
	Explore() (release func())
}

// model is one viewer. What it selects or freezes does not affect the engine.
type model struct {
	loop     controls
	options  Options
	link     *link
	bindings []binding
	// done ends the wait for new states.
	done <-chan struct{}

	width, height int
	shown         *engine.State
	selected      string
	frozen        bool
	helping       bool
	helpTop       int
	viewIndex     int
	// expanded counts from 1 the panel that has the whole screen, or is 0.
	expanded  int
	cursor    cursor
	method    radar.Method
	waterfall waterfall
	past      past
	pin       *pin
	tuner     tuner
	picker    picker
	// started holds the settings that the console began with, and undone those before each change.
	started presets.Stack
	undone  []presets.Stack
	// release ends the view's demands on the engine. It may be nil.
	release func()
	// exitNote is printed in the shell on leaving.
	exitNote string
	// channel is the source's index of the channel chosen in the Health view, or −1.
	channel int
	prompt  *prompt
	// command is what the last key asks of Bubble Tea.
	command tea.Cmd
	// notice answers the last key.
	notice string
	// commandSeen and stopSeen are the receiver's and the recorder's news as of the last key, which clears it.
	commandSeen, stopSeen string
	steady                map[string]*steadyLimits
}

func newModel(loop controls, options Options, done <-chan struct{}) *model {
	state := loop.State()
	return &model{
		loop: loop, options: options, bindings: bindings(), done: done, channel: -1,
		past: past{station: options.Station}, cursor: newCursor(), method: radar.Capon, started: state.Chosen,
		shown: state, selected: state.Settings.Filters[0], steady: map[string]*steadyLimits{},
	}
}

const (
	defaultFPS = 10
	// A remote terminal may claim any size.
	maxColumns, maxRows = 1000, 300
)

type stateChanged struct{}

// watch waits out a pause, and then for a state newer than one.
func (m *model) watch(state *engine.State, pause time.Duration) tea.Cmd {
	return func() tea.Msg {
		// States that come meanwhile are skipped.
		for ; pause > 0; pause = m.link.backlog() {
			select {
			case <-time.After(pause):
			case <-m.done:
				return nil
			}
		}
		var clock <-chan time.Time
		if m.past.station != nil { // alarms and the long trend move on while a source is silent
			clock = time.After(time.Second / 2)
		}
		select {
		case <-clock:
			return stateChanged{}
		case <-state.Superseded:
			return stateChanged{}
		case <-m.done:
			return nil
		}
	}
}

func (m *model) Init() tea.Cmd { return m.watch(m.shown, 0) }

func (m *model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		m.width, m.height = max(msg.Width, 0), max(msg.Height, 0)
		m.width, m.height = min(m.width, maxColumns), min(m.height, maxRows)
		m.link.fit(m.options, m.width*m.height)
	case tea.KeyPressMsg:
		m.command = nil
		m.press(msg.String())
		return m, m.command
	case tea.PasteMsg:
		if m.prompt != nil {
			m.prompt.insert(msg.Content)
		}
	case stateChanged:
		state := m.loop.State()
		if neverStarted(state) {
			return m, tea.Quit
		}
		if !m.frozen {
			m.shown = state
		}
		return m, m.watch(state, time.Duration(float64(time.Second)/cmp.Or(m.options.FPS, defaultFPS)))
	}
	return m, nil
}

// neverStarted reports a failure before the first frame, which is better told in the shell than on an empty screen.
func neverStarted(s *engine.State) bool { return s.Mode == engine.Failed && s.Frame == nil }

func (m *model) View() tea.View {
	view := tea.NewView(m.draw().String())
	view.AltScreen = true
	return view
}

// picture returns what the panels draw.
func (m *model) picture() *picture {
	m.waterfall.add(m.shown.Frame)
	p := &picture{
		State: m.shown, selected: m.selected, channel: m.chosenChannel(), steady: m.steady,
		method: m.method, pin: m.pin, cursor: &m.cursor, waterfall: &m.waterfall,
		past: &m.past, frozen: m.frozen, alarms: m.stationMessages(),
	}
	m.past.charted = false
	if m.past.station != nil && !m.frozen {
		m.past.until = m.past.station.Now()
	}
	if p.Frame != nil {
		p.scanner = p.Frame.Scanner()
	}
	return p
}

// outdated reports that the frame is old, and should not pass for a present one.
func (m *model) outdated() bool {
	return m.shown.Mode != engine.Running && m.shown.Mode != engine.Ended
}
