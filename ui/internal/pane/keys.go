package pane

import (
	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"holterm/ui/internal/page"
)

// Action is a key with what it does.
type Action struct {
	key.Binding
	Do func(tea.KeyMsg) tea.Cmd
	// Hint is the word for it on the bottom line; most have none.
	Hint string
	// Menu lists it among the views.
	Menu bool
}

// On makes the action of some keys that all do the same.
func On(label, does string, do func() tea.Cmd, keys ...string) Action {
	return Action{Binding: page.Bind(label, does, keys...), Do: func(tea.KeyMsg) tea.Cmd { return do() }}
}

// Pair makes the action of two opposite keys: keys alternate between those for -1 and +1.
func Pair(label, does string, do func(direction int) tea.Cmd, keys ...string) Action {
	return Action{Binding: page.Bind(label, does, keys...), Do: func(pressed tea.KeyMsg) tea.Cmd {
		for i := 0; i < len(keys); i += 2 {
			if keys[i] == pressed.String() {
				return do(-1)
			}
		}
		return do(+1)
	}}
}

// Hinted puts the action on the bottom line.
func (a Action) Hinted(word string) Action {
	a.Hint = word
	return a
}

// InMenu lists the action among the views.
func (a Action) InMenu() Action {
	a.Menu = true
	return a
}
