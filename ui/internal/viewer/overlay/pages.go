package overlay

import (
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/viewer/desk"
)

const views = "Views"

func (p *Part) pageKeys() desk.Keys {
	keys := desk.Keys{Title: views, Needs: desk.Findings}
	for _, view := range p.Pages {
		keys.Actions = append(keys.Actions, pane.Action{Binding: view.Key(), Menu: true, Do: func(tea.KeyMsg) tea.Cmd {
			if p.page == view && p.sheet == nil {
				return p.showPage(nil)
			}
			return p.showPage(view)
		}})
	}
	keys.Actions = append(keys.Actions, pane.Pair("tab", "next view; with shift, the previous", func(direction int) tea.Cmd {
		ring := append([]page.Page{nil}, p.Pages...)
		return p.showPage(ring[(slices.Index(ring, p.page)+direction+len(ring))%len(ring)])
	}, "shift+tab", "tab"))
	return keys
}

// OwnKeys are the keys that a page takes while it is shown.
func (p *Part) OwnKeys(view page.Page) desk.Keys {
	keys := desk.Keys{Title: "View: " + view.Key().Help().Desc, Needs: desk.Findings, Close: func() tea.Cmd { return p.showPage(nil) }}
	if v, ok := view.(page.Perishable); ok && view == p.page && v.Outdated(p.Scene()) {
		keys.Needs |= desk.Latest
	}
	for _, binding := range view.Keys() {
		if binding.Enabled() {
			keys.Actions = append(keys.Actions, pane.Action{Binding: binding, Hint: binding.Help().Desc,
				Do: func(pressed tea.KeyMsg) tea.Cmd { return p.ToPage(pressed) }})
		}
	}
	return keys
}

// showPage puts a page in front of the trace, or with nil takes it away.
func (p *Part) showPage(view page.Page) (cmd tea.Cmd) {
	if view != nil && p.Scene().Result == nil {
		return p.Refuse("That view needs the analysis, which failed: i says why.")
	}
	if p.page != nil {
		cmd = p.page.Update(page.Closed{}, p.Scene())
	}
	p.page, p.sheet, p.told = view, nil, outline{}
	return cmd
}

// outline is enough of the scene to tell whether it has changed.
type outline struct {
	page                           page.Page
	width, height, selected, leads int
	result                         *analysis.Result
	params                         analysis.Params
	raw                            bool
	outcome                        *review.Outcome
	busy                           bool
	cursor                         time.Duration
	lead                           ecg.Lead
	gain                           ecg.Microvolts
}

func (p *Part) tellPage() tea.Cmd {
	s, before := p.Scene(), p.told
	p.told = outline{p.page, s.Width, s.Height, s.Selected, len(s.Leads), s.Result, s.Request.Params, s.Unfiltered, s.Outcome, s.Busy, s.Cursor, s.Lead, s.Gain}
	if p.page == nil || p.told == before {
		return nil
	}
	return p.page.Update(page.Changed{}, s)
}

// ToPage hands the page a key or the mouse, and does what it asks in return.
func (p *Part) ToPage(input tea.Msg) tea.Cmd {
	var asked []tea.Msg
	scene := p.Scene()
	scene.Listener = func(msg tea.Msg) { asked = append(asked, msg) }
	cmd := p.page.Update(input, scene)
	for _, msg := range asked {
		cmd = tea.Batch(cmd, p.Ask(msg))
	}
	return cmd
}

// Answer hands every page a message that may be the answer to its command.
func (p *Part) Answer(msg tea.Msg) (cmd tea.Cmd) {
	for _, view := range p.Pages {
		if s := p.Scene(); s.Result != nil {
			cmd = tea.Batch(cmd, view.Update(msg, s))
		}
	}
	return cmd
}
