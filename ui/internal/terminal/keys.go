package terminal

import (
	"strings"
	"unicode"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
)

// singleKeys undoes what happens to keys that arrive together: letters come as
// one message, and a key after esc comes as that key with alt. A paste stays one
// message, which no key binding matches, and becomes one line of printable text.
func singleKeys(msg tea.KeyMsg) []tea.KeyMsg {
	if msg.Paste {
		line := strings.Join(strings.FieldsFunc(string(msg.Runes), unicode.IsControl), " ")
		return []tea.KeyMsg{{Type: tea.KeyRunes, Runes: []rune(ecg.Printable(line)), Paste: true}}
	}
	var keys []tea.KeyMsg
	if msg.Alt {
		keys = append(keys, tea.KeyMsg{Type: tea.KeyEsc})
	}
	switch msg.Type {
	case tea.KeyRunes:
	case tea.KeyNull:
		return keys
	case tea.KeyCtrlJ:
		return append(keys, tea.KeyMsg{Type: tea.KeyEnter})
	default:
		return append(keys, tea.KeyMsg{Type: msg.Type, Runes: msg.Runes})
	}
	for _, r := range msg.Runes {
		keys = append(keys, tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}})
	}
	return keys
}
