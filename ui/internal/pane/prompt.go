package pane

import (
	"strings"

	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"holterm/analysis/ecg"
	"holterm/ui/internal/theme"
)

// Prompt asks for one line of text on the status line.
type Prompt struct {
	// Explain gives the line under the prompt: what may be typed, or what it will mean.
	Explain func(text string) string
	// Accept acts on the text. An error leaves the prompt open.
	Accept func(text string) (tea.Cmd, error)

	input   textinput.Model
	refusal error
}

// NewPrompt starts with a text that can be edited.
func NewPrompt(t theme.Theme, question, text string) *Prompt {
	input := textinput.New()
	input.Prompt, input.CharLimit = " "+question+" ", 4000
	input.PromptStyle, input.TextStyle = t.Style(theme.Accent), t.Style(theme.Plain)
	input.Cursor.Style = t.Style(theme.Plain)
	input.Cursor.SetMode(cursor.CursorStatic)
	input.KeyMap.Paste.SetEnabled(false) // it would start a clipboard program on the server
	input.SetValue(text)
	input.Focus()
	return &Prompt{input: input}
}

// Update takes a key, and reports whether the prompt is done.
func (p *Prompt) Update(pressed tea.KeyMsg) (cmd tea.Cmd, done bool) {
	switch p.refusal = nil; pressed.Type {
	case tea.KeyEsc:
		return nil, true
	case tea.KeyEnter:
		cmd, p.refusal = p.Accept(p.input.Value())
		return cmd, p.refusal == nil
	}
	if pressed.Paste {
		lines := strings.FieldsFunc(string(pressed.Runes), func(r rune) bool { return r == '\r' || r == '\n' })
		pressed.Runes = []rune(strings.Join(lines, " "))
	}
	p.input, cmd = p.input.Update(pressed)
	return cmd, false
}

// Fit gives the prompt its width.
func (p *Prompt) Fit(width int) {
	if room := max(width-ansi.StringWidth(p.input.Prompt)-2, 1); room != p.input.Width {
		p.input.Width = room
		p.input.SetCursor(p.input.Position())
	}
}

// View gives the prompt's two lines.
func (p *Prompt) View(t theme.Theme) string {
	below := t.Paint(theme.Dim, p.Explain(p.input.Value()))
	if p.refusal != nil {
		below = t.Paint(theme.Bad, ecg.Printable(p.refusal.Error()))
	}
	return p.input.View() + "\n " + below
}
