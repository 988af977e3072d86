package viewer

import (
	"context"
	"slices"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/viewer/desk"
)

// titles are in the order of the bottom line. Any other comes after them.
var titles = []string{"Editing: decide", "Editing: shape", "Editing: a bound in hand", "Editing: what is measured", "Editing: the report", desk.Moving, "Episodes", "General", "Trace", "Leads", "Review", "Views", "Tuning panel"}

// allKeys are the parts' keys, with those of one title joined.
func (m *Model) allKeys() (all []desk.Keys) {
	var groups []desk.Keys
	for _, part := range m.parts {
		groups = append(groups, part.Keys()...)
	}
	for _, keys := range append(groups, desk.Keys{Title: "General", Actions: []pane.Action{
		pane.On("esc", "close what is in front", m.back, "esc"),
		pane.On("?", "help", m.Opener(m.overlay.Help), "?"),
		{Binding: page.Bind("q", "quit (also ctrl+c)", "q", "ctrl+c"), Do: m.quit},
	}}) {
		if i := slices.IndexFunc(all, func(k desk.Keys) bool { return k.Title == keys.Title }); i >= 0 {
			all[i].Actions = append(all[i].Actions, keys.Actions...)
		} else {
			all = append(all, keys)
		}
	}
	return ranked(all, func(k desk.Keys) int {
		if i := slices.Index(titles, k.Title); i >= 0 {
			return i
		}
		return len(titles)
	})
}

func ranked(groups []desk.Keys, rank func(desk.Keys) int) []desk.Keys {
	slices.SortStableFunc(groups, func(a, b desk.Keys) int { return rank(a) - rank(b) })
	return groups
}

// activeKeys are the groups that have the keyboard, those in front first.
func (m *Model) activeKeys() []desk.Keys {
	s := m.scene()
	return ranked(slices.DeleteFunc(m.allKeys(), func(k desk.Keys) bool {
		return k.Shut || k.Needs&desk.Editing != 0 && !s.Editing || k.Needs&desk.OnTrace != 0 && s.OnPage
	}), func(k desk.Keys) int {
		return slices.Index([]bool{k.Needs&(desk.Alone|desk.Hold) != 0, k.Close != nil, true}, true)
	})
}

// listed gives the active keys that come before those that move, and all keys in the order of the help.
func (m *Model) listed() (front, all []desk.Keys) {
	front = m.activeKeys()
	front = front[:slices.IndexFunc(front, func(k desk.Keys) bool { return k.Title == desk.Moving })]
	return front, ranked(m.allKeys(), func(k desk.Keys) int {
		return slices.Index([]bool{k.Title == desk.Moving, k.Title == "General", k.Needs&desk.Editing == 0 && k.Close == nil, true}, true)
	})
}

// Keys lists every key of a viewer with these pages, for the manual.
func Keys(pages []page.Page) []desk.Keys {
	m := assemble(context.Background(), Options{Pages: pages})
	_, all := m.listed()
	all = append(all, desk.Keys{Title: pane.SheetTitle, Actions: pane.List("", "", "", []string{""}, nil).Keys()})
	for _, p := range pages {
		if keys := m.overlay.OwnKeys(p); len(keys.Actions) > 0 {
			all = append(all, keys)
		}
	}
	return all
}

// find gives the first of the groups that has a key, or -1.
func find(groups []desk.Keys, pressed tea.KeyMsg) (int, pane.Action) {
	for i, keys := range groups {
		for _, a := range keys.Actions {
			if key.Matches(pressed, a.Binding) {
				return i, a
			}
		}
	}
	return -1, pane.Action{}
}

// press acts on a key, or keeps it until it can. Keys that were typed ahead act
// in order, each on what the one before left, just as if typed slowly.
func (m *Model) press(pressed tea.KeyMsg) tea.Cmd {
	if m.quitting {
		return nil
	}
	if saving, _ := m.edit.Saving(); len(m.waiting) > 0 && saving == nil && (pressed.Type == tea.KeyEsc || pressed.Type == tea.KeyCtrlC) {
		m.waiting = nil // the user will not wait for the analysis
	}
	m.waiting = append(m.waiting, pressed)
	return m.resume()
}

func (m *Model) resume() (cmd tea.Cmd) {
	for len(m.waiting) > 0 && !m.quitting {
		next, taken := m.act(m.waiting[0])
		if cmd = tea.Batch(cmd, next); !taken {
			break
		}
		m.waiting, cmd = m.waiting[1:], tea.Batch(cmd, m.settle())
	}
	return cmd
}

// act carries out a key, unless it has to wait.
func (m *Model) act(pressed tea.KeyMsg) (cmd tea.Cmd, taken bool) {
	if _, _, prompt := m.overlay.Front(); prompt != nil && pressed.Type != tea.KeyCtrlC {
		return m.overlay.Type(pressed), true
	}
	if pressed.Paste {
		return nil, true // a paste is text, and only a prompt takes text
	}
	s, groups := m.scene(), m.activeKeys()
	i, action := find(groups, pressed)
	if groups[0].Needs&desk.Hold != 0 && i != 0 {
		cmd = groups[0].Close()
		next, taken := m.act(pressed)
		return tea.Batch(cmd, next), taken
	}
	// Scrolling need not wait for a slow disk, unless the edit will itself move the cursor.
	if saving, moves := m.edit.Saving(); saving != nil && (moves || i < 0 || groups[i].Title != desk.Moving) {
		return nil, false
	}
	if i < 0 {
		return m.explainUnused(s, pressed), true
	}
	if s.Busy && (groups[i].Needs&desk.Latest != 0 || groups[i].Needs&desk.Findings != 0 && s.Result == nil) {
		return nil, false
	}
	m.news = desk.Said{}
	if cmd = action.Do(pressed); i > 0 && groups[0].Needs&desk.Alone != 0 {
		cmd = tea.Batch(cmd, groups[0].Close())
	}
	return cmd, true
}

func (m *Model) explainUnused(s page.Scene, pressed tea.KeyMsg) tea.Cmd {
	groups := slices.DeleteFunc(m.allKeys(), func(k desk.Keys) bool { return k.Shut })
	switch i, _ := find(groups, pressed); {
	case i < 0:
		return nil
	case s.Review.ReadOnly() != "" && groups[i].Needs&desk.Editing != 0:
		return m.Refuse("Cannot edit: %s", s.Review.ReadOnly())
	case s.Editing || groups[i].Needs&desk.Editing == 0:
		return m.Refuse("That key works on the trace: press esc to go there.")
	}
	return m.Refuse("Editing is off: press e first.")
}

// hints are the keys for the bottom line, less those that a group in front has taken.
func (m *Model) hints() (hints []key.Binding) {
	var taken []string
	for _, group := range m.activeKeys() {
		if group.Title == desk.Moving && m.scene().OnPage {
			continue // a page that shows the cursor has keys of its own for it
		}
		for _, a := range group.Actions {
			if a.Hint != "" && !slices.Contains(taken, a.Keys()[0]) {
				hints = append(hints, key.NewBinding(key.WithKeys(a.Keys()...), key.WithHelp(a.Help().Key, a.Hint)))
			}
			taken = append(taken, a.Keys()...)
		}
		if group.Needs&(desk.Alone|desk.Hold) != 0 {
			break
		}
	}
	return hints
}

func (m *Model) back() tea.Cmd {
	if front := m.activeKeys()[0]; front.Close != nil {
		return front.Close()
	}
	return m.route(desk.Cancel{})
}

func (m *Model) quit(pressed tea.KeyMsg) tea.Cmd {
	m.quitting, m.quitsProgram = true, pressed.Type == tea.KeyCtrlC
	return tea.Quit
}

// QuitsProgram reports whether the user left by ctrl+c, which does not lead back to a worklist.
func (m *Model) QuitsProgram() bool { return m.quitsProgram }
