package worklist

import (
	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"holterm/ui/internal/page"
)

// Keys are those of the worklist, for its help and the manual.
func Keys() []key.Binding {
	return []key.Binding{
		page.Bind("enter", "open", "enter"),
		page.Bind("↑↓", "choose", "up", "k", "down", "j"),
		page.Bind("/", "find by name", "/"),
		page.Bind("f", "filter", "f"),
		page.Bind("s", "sort", "s"),
		page.Bind("S", "reverse the order", "S"),
		page.Bind("n p", "next or previous recording to review", "n", "p"),
		page.Bind("H L", "page up or down", "H", "pgup", "L", "pgdown"),
		page.Bind("Home End", "first or last", "home", "end"),
		page.Bind("esc", "show all again", "esc"),
		page.Bind("?", "help", "?"),
		page.Bind("q", "quit", "q", "ctrl+c"),
	}
}

func (m *Model) press(pressed tea.KeyMsg) tea.Cmd {
	m.failure = ""
	name := pressed.String()
	switch {
	case name == "ctrl+c":
		return tea.Quit
	case m.helping && name != "q":
		m.helping = false
		return nil
	case m.typing && m.edit(pressed):
		return nil
	}
	switch name {
	case "q":
		return tea.Quit
	case "enter":
		return m.open()
	case "?":
		m.helping = true
	case "/":
		m.typing = true
	case "esc":
		m.filter, m.subset = "", 0
		m.arrange()
	case "f":
		m.subset = (m.subset + 1) % len(subsets)
		m.arrange()
	case "s":
		m.sortBy((m.order+1)%len(columns), false)
	case "S":
		m.sortBy(m.order, !m.reversed)
	case "n":
		m.nextToReview(1)
	case "p":
		m.nextToReview(-1)
	default:
		m.navigate(name)
	}
	return nil
}

func (m *Model) navigate(name string) {
	switch name {
	case "up", "k":
		m.move(-1)
	case "down", "j":
		m.move(1)
	case "pgup", "H":
		m.move(-m.listHeight())
	case "pgdown", "L":
		m.move(m.listHeight())
	case "home":
		m.move(-len(m.shown))
	case "end":
		m.move(len(m.shown))
	}
}

// edit takes a key for the name that is being typed. Arrows go on to the list.
func (m *Model) edit(pressed tea.KeyMsg) (taken bool) {
	switch pressed.Type {
	case tea.KeyRunes:
		m.filter += string(pressed.Runes)
	case tea.KeySpace:
		m.filter += " "
	case tea.KeyBackspace, tea.KeyCtrlH:
		letters := []rune(m.filter)
		m.filter = string(letters[:max(len(letters)-1, 0)])
	case tea.KeyCtrlU:
		m.filter = ""
	case tea.KeyEsc:
		m.filter, m.typing = "", false
	case tea.KeyEnter:
		m.typing = false
		return len(m.shown) != 1 // the only match opens at once
	default:
		return false
	}
	m.arrange()
	return true
}

func (m *Model) point(mouse tea.MouseMsg) tea.Cmd {
	i := m.top + mouse.Y - listTop
	switch {
	case mouse.Button == tea.MouseButtonWheelUp:
		m.move(-3)
	case mouse.Button == tea.MouseButtonWheelDown:
		m.move(3)
	case mouse.Action != tea.MouseActionPress || m.helping:
	case mouse.Y == listTop-1:
		order := m.columnAt(mouse.X)
		m.sortBy(order, order == m.order && !m.reversed)
	case i < m.top || i >= min(len(m.shown), m.top+m.listHeight()):
	case i == m.cursor:
		return m.open()
	default:
		m.move(i - m.cursor)
	}
	return nil
}
