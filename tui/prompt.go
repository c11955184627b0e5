package tui

import (
	"strings"
	"unicode/utf8"

	"beamtop/internal/text"
)

// prompt asks for one line of text.
type prompt struct {
	question, answer string
	// suggested marks an answer that the first character typed replaces.
	suggested bool
	// accept acts on the answer. Its error is shown, and the prompt stays.
	accept func(answer string) error
}

const maxAnswerBytes = 4096

func (m *model) ask(question, suggestion string, accept func(answer string) error) {
	m.prompt = &prompt{question, suggestion, suggestion != "", accept}
}

func (p *prompt) insert(s string) {
	if p.suggested {
		p.answer, p.suggested = "", false
	}
	if len(p.answer)+len(s) <= maxAnswerBytes {
		p.answer += text.Printable(s)
	}
}

func (m *model) edit(key string) {
	p := m.prompt
	switch key {
	case "esc":
		m.prompt = nil
	case "enter":
		m.prompt = nil
		if err := p.accept(strings.TrimSpace(p.answer)); err != nil {
			m.prompt, m.notice, p.suggested = p, err.Error(), true
		}
	case "backspace", "ctrl+h":
		_, size := utf8.DecodeLastRuneInString(p.answer)
		p.answer, p.suggested = p.answer[:len(p.answer)-size], false
	case "ctrl+u":
		p.answer = ""
	case "space":
		p.insert(" ")
	case "right", "end":
		p.suggested = false
	default:
		if columns(key) == 1 {
			p.insert(key)
		}
	}
}

func (m *model) drawPrompt(r region) {
	p := m.prompt
	if p == nil {
		return
	}
	r.clear()
	answerInk := plain
	if p.suggested {
		answerInk = selected
	}
	x := r.text(1, 0, p.question+": ", strong)
	x = r.text(x, 0, truncateStart(p.answer, max(r.width-x-1, 1)), answerInk)
	x = r.text(x, 0, "_", strong)
	if hint := "enter accepts  esc cancels "; x+columns(hint) < r.width {
		r.text(r.width-columns(hint), 0, hint, plain)
	}
}
