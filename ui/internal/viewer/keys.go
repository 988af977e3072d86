package viewer

import (
	"slices"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
)

// keyGroup is some keys with what they must wait for.
type keyGroup struct {
	pane.Keys
	// onEpisodes says that they act on the episodes, and so wait for the first
	// analysis and for the edit that is being saved.
	onEpisodes bool
}

// activeKeys are the groups that have the keyboard, those in front first.
func (m *Model) activeKeys() []keyGroup {
	var groups []keyGroup
	add := func(when, onEpisodes bool, keys func() pane.Keys) {
		if when {
			groups = append(groups, keyGroup{keys(), onEpisodes})
		}
	}
	onTrace := m.page == nil
	add(m.sheet != nil, false, func() pane.Keys { return m.sheet.Keys() })
	add(m.bound.held != none, false, m.boundKeys)
	add(m.tuningOpen, false, m.tuningKeys)
	add(!onTrace, true, func() pane.Keys { return m.ownKeys(m.page) })
	add(m.editor.on, true, m.decisionKeys)
	add(m.editor.on && onTrace, true, m.shapeKeys)
	add(m.editor.on && onTrace, true, m.correctionKeys)
	add(true, false, m.moveKeys)
	add(true, true, m.episodeKeys)
	add(onTrace, false, m.traceKeys)
	add(true, false, m.leadKeys)
	add(true, false, m.generalKeys)
	add(true, true, m.reviewKeys)
	add(true, true, m.pageKeys)
	return groups
}

// Keys lists every key of a viewer with these pages, for the manual.
func Keys(pages []page.Page) []pane.Keys {
	m := &Model{options: Options{Pages: pages}}
	all := append(m.mainKeys(), m.menu().Keys())
	for _, p := range pages {
		if keys := m.ownKeys(p); len(keys.Actions) > 0 {
			all = append(all, keys)
		}
	}
	return all
}

func (m *Model) mainKeys() []pane.Keys {
	return []pane.Keys{
		m.moveKeys(), m.generalKeys(), m.episodeKeys(), m.traceKeys(), m.leadKeys(), m.reviewKeys(), m.pageKeys(),
		m.decisionKeys(), m.shapeKeys(), m.boundKeys(), m.correctionKeys(), m.tuningKeys(),
	}
}

func (m *Model) generalKeys() pane.Keys {
	return pane.Keys{Title: "General", Actions: []pane.Action{
		pane.On("t", "tuning panel", m.toggleTuning, "t").Hinted("tune"),
		pane.On("e", "editing on or off", m.toggleEditing, "e").Hinted("edit"),
		pane.On("m", "menu of views", m.opener(m.menu), "m").Hinted("views"),
		pane.On("i", "about the recording, and warnings", m.opener(m.about), "i"),
		pane.On("O", "the file's own annotations", m.opener(m.annotations), "O"),
		pane.On("esc", "close what is in front", m.back, "esc"),
		pane.On("?", "help", m.opener(m.help), "?"),
		{Binding: page.Bind("q", "quit (also ctrl+c)", "q", "ctrl+c"), Do: m.quit},
	}}
}

// press acts on a key, or keeps it until it can. Keys that were typed ahead act
// in order, each on what the one before left, just as if typed slowly.
func (m *Model) press(pressed tea.KeyMsg) tea.Cmd {
	if m.quitting {
		return nil
	}
	if len(m.waiting) > 0 && m.editor.saving == nil && (pressed.Type == tea.KeyEsc || pressed.Type == tea.KeyCtrlC) {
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
		m.waiting = m.waiting[1:]
		m.arrange()
	}
	return cmd
}

// act carries out a key, unless it has to wait.
func (m *Model) act(pressed tea.KeyMsg) (cmd tea.Cmd, taken bool) {
	if m.prompt != nil && pressed.Type != tea.KeyCtrlC {
		prompt := m.prompt
		cmd, done := prompt.Update(pressed)
		if done && m.prompt == prompt {
			m.prompt = nil
		}
		return cmd, true
	}
	groups := m.activeKeys()
	i := slices.IndexFunc(groups, func(g keyGroup) bool { _, ok := g.Find(pressed); return ok })
	if m.bound.held != none && i != 0 {
		// Any other key lets go of the bound, and then means what it always does.
		if cmd = m.release(); m.editor.saving != nil {
			return cmd, false
		}
		return m.act(pressed)
	}
	// Scrolling need not wait for a slow disk, unless the edit will itself move the cursor.
	if m.editor.saving != nil && (m.editor.moves || i < 0 || groups[i].Title != m.moveKeys().Title) {
		return nil, false
	}
	if i < 0 {
		return m.explainUnused(pressed), true
	}
	if groups[i].onEpisodes && m.scene.Result == nil && m.scene.Busy {
		return nil, false
	}
	m.message = message{}
	action, _ := groups[i].Find(pressed)
	sheet := m.sheet
	cmd = action.Do(pressed)
	if i > 0 && m.sheet == sheet {
		m.sheet = nil // a key that is not the sheet's puts it away
	}
	return cmd, true
}

func (m *Model) explainUnused(pressed tea.KeyMsg) tea.Cmd {
	for _, keys := range []pane.Keys{m.decisionKeys(), m.shapeKeys(), m.correctionKeys(), m.traceKeys()} {
		if _, ok := keys.Find(pressed); !ok {
			continue
		}
		if why := m.scene.Review.ReadOnly(); why != "" && keys.Title != m.traceKeys().Title {
			return m.refuse("Cannot edit: %s", why)
		}
		if m.page != nil && (m.editor.on || keys.Title == m.traceKeys().Title) {
			return m.refuse("That key works on the trace: press esc to go there.")
		}
		return m.refuse("Editing is off: press e first.")
	}
	return nil
}

// hints are the keys for the bottom line, less those that a group in front has taken.
func (m *Model) hints() (hints []key.Binding) {
	var taken []string
	for _, group := range m.activeKeys() {
		if m.page != nil && group.Title == m.moveKeys().Title {
			continue // a page that shows the cursor has keys of its own for it
		}
		for _, a := range group.Actions {
			if a.Hint != "" && !slices.Contains(taken, a.Keys()[0]) {
				hints = append(hints, key.NewBinding(key.WithKeys(a.Keys()...), key.WithHelp(a.Help().Key, a.Hint)))
			}
			taken = append(taken, a.Keys()...)
		}
		if m.sheet != nil || m.bound.held != none {
			break
		}
	}
	return hints
}

func (m *Model) back() tea.Cmd {
	switch {
	case m.sheet != nil:
		m.sheet = nil
	case m.tuningOpen:
		m.tuningOpen = false
	case m.page != nil:
		return m.showPage(nil)
	default:
		m.strip.Measuring, m.player.playing = false, false
	}
	return nil
}

func (m *Model) quit(pressed tea.KeyMsg) tea.Cmd {
	m.quitting, m.quitsProgram = true, pressed.Type == tea.KeyCtrlC
	return tea.Quit
}

// QuitsProgram reports whether the user left by ctrl+c, which does not lead back to a worklist.
func (m *Model) QuitsProgram() bool { return m.quitsProgram }
