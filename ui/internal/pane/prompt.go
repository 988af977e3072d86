package pane

import (
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/key"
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

	// Choices, if there are any, are answered by one key, and take the place of a text.
	Choices []Action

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
	if len(p.Choices) > 0 {
		if i := slices.IndexFunc(p.Choices, func(a Action) bool { return key.Matches(pressed, a.Binding) }); i >= 0 && !pressed.Paste {
			return p.Choices[i].Do(pressed), true
		}
		return nil, pressed.Type == tea.KeyEsc
	}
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
	if len(p.Choices) > 0 {
		first, second := t.Paint(theme.Strong, p.input.Prompt), ""
		for _, a := range append(p.Choices, On("esc", "cancel", nil)) {
			choice := " " + t.Paint(theme.Accent, a.Help().Key) + " " + a.Help().Desc + " "
			if second == "" && ansi.StringWidth(first+choice) <= p.input.Width+ansi.StringWidth(p.input.Prompt) {
				first += choice
			} else {
				second += choice
			}
		}
		return first + "\n" + second
	}
	below := t.Paint(theme.Dim, p.Explain(p.input.Value()))
	if p.refusal != nil {
		below = t.Paint(theme.Bad, ecg.Printable(p.refusal.Error()))
	}
	return p.input.View() + "\n " + below
}
