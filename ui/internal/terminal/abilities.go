package terminal

import (
	tea "github.com/charmbracelet/bubbletea"

	"holterm/ui/internal/theme"
)

// abilities is what is known of the terminal, from the user's word and from its answers.
type abilities struct {
	given      theme.Theme
	background backgroundAnswer
}

// questions are those that the environment and the flags leave open.
func (a *abilities) questions() string {
	if readsAnswers && a.given.Background == theme.Unknown && a.given.Colours != theme.NoColours {
		return askBackground
	}
	return ""
}

// learn reports whether a message is an answer.
func (a *abilities) learn(msg tea.Msg) bool {
	switch msg := msg.(type) {
	case backgroundAnswer:
		a.background = msg
	case kittyAnswer, windowAnswer, cellAnswer, attributesAnswer:
	default:
		return false
	}
	return true
}

func (a *abilities) theme() theme.Theme {
	t := a.given
	if t.Background == theme.Unknown && a.background.A != 0 {
		t.Background = a.background.brightness()
	}
	return t
}
