package tui

import (
	"strings"

	"charm.land/bubbles/v2/key"
	"charm.land/bubbles/v2/textinput"
	tea "charm.land/bubbletea/v2"

	"beamtop/internal/text"
)

// prompt asks for one line of text.
type prompt struct {
	question string
	input    textinput.Model
	// suggested marks an answer that the first character typed replaces.
	suggested bool
	// accept acts on the answer. Its error is shown, and the prompt stays.
	accept func(answer string) error
}

const maxAnswerBytes = 4096

// editingKeys leaves out those that move the caret, which is always drawn at the end,
// and the one that pastes, which would give a remote user this machine's clipboard.
var editingKeys = textinput.KeyMap{
	DeleteCharacterBackward: key.NewBinding(key.WithKeys("backspace", "ctrl+h")),
	DeleteBeforeCursor:      key.NewBinding(key.WithKeys("ctrl+u")),
}

func (s *session) ask(question, suggestion string, accept func(answer string) error) {
	input := textinput.New()
	input.KeyMap = editingKeys
	input.SetVirtualCursor(false) // with it off, the input has no commands to run
	input.Focus()
	input.SetValue(text.Printable(suggestion))
	s.prompt = &prompt{question, input, suggestion != "", accept}
}

func (p *prompt) insert(s string) {
	if p.suggested {
		p.input.Reset()
		p.suggested = false
	}
	if len(p.input.Value())+len(s) <= maxAnswerBytes {
		p.input, _ = p.input.Update(tea.PasteMsg{Content: text.Printable(s)})
	}
}

// handle takes every key while the prompt is open in a session.
func (p *prompt) handle(s *session, msg tea.KeyPressMsg) {
	switch name := msg.String(); {
	case name == "esc":
		s.prompt = nil
	case name == "enter":
		s.prompt = nil
		s.conclude(p, p.accept(strings.TrimSpace(p.input.Value())))
	case key.Matches(msg, editingKeys.DeleteCharacterBackward, editingKeys.DeleteBeforeCursor):
		p.input, _ = p.input.Update(msg)
		p.suggested = false
	case name == "right", name == "end":
		p.suggested = false
	case name == "space":
		p.insert(" ")
	case columns(name) == 1:
		p.insert(name)
	}
}

func (p *prompt) draw(r region) {
	r.clear()
	answerInk := plain
	if p.suggested {
		answerInk = selected
	}
	x := r.text(1, 0, p.question+": ", strong)
	x = r.text(x, 0, truncateStart(p.input.Value(), max(r.width-x-1, 1)), answerInk)
	x = r.text(x, 0, "_", strong)
	if hint := "enter accepts  esc cancels "; x+columns(hint) < r.width {
		r.text(r.width-columns(hint), 0, hint, plain)
	}
}
