// Package tui draws the engine's frames in a terminal, and sends it commands. It does no mathematics.
package tui

import (
	"time"

	tea "charm.land/bubbletea/v2"

	"beamtop/internal/engine"
	"beamtop/presets"
	"beamtop/source"
)

// controls is the part of engine.Loop that a viewer uses.
type controls interface {
	State() *engine.State
	Change(edit func(now *presets.Settings, chosen presets.Values) (presets.Values, error)) error
	SetTransport(t engine.Transport)
	Jump(to func(now int) int) error
	Tuner() source.Tuner
}

// model is one viewer. What it selects or freezes does not affect the engine.
type model struct {
	loop     controls
	options  Options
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
		shown: state, selected: state.Settings.Filters[0], steady: map[string]*steadyLimits{},
	}
}

// frameInterval is the least time between pictures. States that come faster are skipped.
const frameInterval = 100 * time.Millisecond

type stateChanged struct{}

// watch waits out a pause, and then for a state newer than one.
func (m *model) watch(state *engine.State, pause time.Duration) tea.Cmd {
	return func() tea.Msg {
		time.Sleep(pause)
		select {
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
		return m, m.watch(state, frameInterval)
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
	p := &picture{State: m.shown, selected: m.selected, channel: m.chosenChannel(), steady: m.steady}
	if p.Frame != nil {
		p.scanner = p.Frame.Scanner()
	}
	return p
}

// outdated reports that the frame is old, and should not pass for a present one.
func (m *model) outdated() bool {
	return m.shown.Mode != engine.Running && m.shown.Mode != engine.Ended
}
