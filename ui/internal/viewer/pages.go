package viewer

import (
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
)

func (m *Model) pageKeys() pane.Keys {
	keys := pane.Keys{Title: "Views"}
	for _, p := range m.options.Pages {
		keys.Actions = append(keys.Actions, pane.Action{Binding: p.Key(), Do: func(tea.KeyMsg) tea.Cmd {
			if m.page == p && m.sheet == nil {
				return m.showPage(nil)
			}
			return m.showPage(p)
		}})
	}
	keys.Actions = append(keys.Actions, pane.Pair("tab", "next view; with shift, the previous", func(direction int) tea.Cmd {
		ring := append([]page.Page{nil}, m.options.Pages...)
		return m.showPage(ring[(slices.Index(ring, m.page)+direction+len(ring))%len(ring)])
	}, "shift+tab", "tab"))
	return keys
}

// ownKeys are the keys that a page takes while it is shown.
func (m *Model) ownKeys(p page.Page) pane.Keys {
	keys := pane.Keys{Title: "View: " + p.Key().Help().Desc}
	for _, binding := range p.Keys() {
		if binding.Enabled() {
			keys.Actions = append(keys.Actions, pane.Action{Binding: binding, Hint: binding.Help().Desc,
				Do: func(pressed tea.KeyMsg) tea.Cmd { return m.toPage(pressed) }})
		}
	}
	return keys
}

// showPage puts a page in front of the trace, or with nil takes it away.
func (m *Model) showPage(p page.Page) (cmd tea.Cmd) {
	if p != nil && m.scene.Result == nil {
		return m.refuse("That view needs the analysis, which failed: i says why.")
	}
	if m.page != nil {
		cmd = m.page.Update(page.Closed{}, m.scene)
	}
	m.page, m.sheet = p, nil
	if m.arrange(); p != nil {
		cmd = tea.Batch(cmd, p.Update(page.Changed{}, m.scene))
	}
	return cmd
}

// outline is enough of the scene to tell whether it has changed.
type outline struct {
	width, height, selected, leads int
	result                         *analysis.Result
	params                         analysis.Params
	episodes                       *review.Episode
	busy, raw                      bool
	cursor                         time.Duration
	lead                           ecg.Lead
	gain                           ecg.Microvolts
}

func (m *Model) outline() outline {
	s := m.scene
	o := outline{s.Width, s.Height, s.Selected, len(s.Leads), s.Result, s.Request.Params, nil, s.Busy, m.strip.Raw, s.Cursor, s.Lead, s.Gain}
	if len(s.Episodes) > 0 {
		o.episodes = &s.Episodes[0] // every change makes a new list
	}
	return o
}

func (m *Model) tellPage(before outline) tea.Cmd {
	if m.page == nil || m.outline() == before {
		return nil
	}
	return m.page.Update(page.Changed{}, m.scene)
}

// toPage hands the page a key or the mouse, and does what it asks in return.
func (m *Model) toPage(input tea.Msg) tea.Cmd {
	var asked []tea.Msg
	scene := m.scene
	scene.Listener = func(msg tea.Msg) { asked = append(asked, msg) }
	cmd := m.page.Update(input, scene)
	for _, msg := range asked {
		cmd = tea.Batch(cmd, m.fromPage(msg))
	}
	return cmd
}

// fromPage does what a page asks. Any other message is the answer to a page's command.
func (m *Model) fromPage(msg tea.Msg) (cmd tea.Cmd) {
	closing := false
	switch msg := msg.(type) {
	case page.GoTo:
		cmd, closing = m.goTo(msg.Time), msg.Close
	case page.Select:
		cmd, closing = m.selectEpisode(msg.Episode), msg.Close
	case page.Focus:
		m.focus(msg.Lead)
	case page.SetParams:
		cmd = m.setParams(msg.Params)
	case page.Status:
		if m.say("%s", msg.Text); msg.Failed {
			m.refuse("%s", msg.Text)
		}
	case page.Close:
		closing = true
	default:
		for _, p := range m.options.Pages {
			if m.scene.Result != nil {
				cmd = tea.Batch(cmd, p.Update(msg, m.scene))
			}
		}
	}
	if closing {
		cmd = tea.Batch(cmd, m.showPage(nil))
	}
	return cmd
}
