// Package overlay is the part of the viewer that shows pages, sheets and prompts in front of the trace.
package overlay

import (
	"fmt"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/viewer/desk"
)

// Part owns what lies in front of the trace: a page, a sheet and a prompt, each nil unless it is open.
type Part struct {
	desk.Desk
	Pages []page.Page
	// Listed gives the keys of what is in front, and those of the main screen.
	Listed func() (front, all []desk.Keys)

	page   page.Page
	sheet  *pane.Sheet
	prompt *pane.Prompt
	told   outline
}

// Front is what there is to draw.
func (p *Part) Front() (page.Page, *pane.Sheet, *pane.Prompt) { return p.page, p.sheet, p.prompt }

// Show implements [desk.Part].
func (p *Part) Show(s *page.Scene) { s.OnPage, s.Covered = p.page != nil, p.sheet != nil }

// Keys implements [desk.Part].
func (p *Part) Keys() []desk.Keys {
	keys := []desk.Keys{p.pageKeys(), {Title: "General", Actions: []pane.Action{
		pane.On("m", "menu of views", p.Opener(p.menu), "m").Hinted("views"),
		pane.On("i", "about the recording, and warnings", p.Opener(p.about), "i").InMenu(),
	}}}
	if p.page != nil {
		keys = append(keys, p.OwnKeys(p.page))
	}
	if sheet, editing := p.sheet, p.Scene().Editing; sheet != nil {
		keys = append(keys, desk.Keys{Title: pane.SheetTitle, Needs: desk.Alone, Actions: sheet.Keys(), Close: func() tea.Cmd {
			if p.sheet == sheet && p.Scene().Editing == editing { // e leaves it open, to be edited
				p.sheet = nil
			}
			return nil
		}})
	}
	return keys
}

// Update implements [desk.Part].
func (p *Part) Update(msg tea.Msg) tea.Cmd {
	closing := false
	switch msg := msg.(type) {
	case *pane.Sheet:
		if p.sheet != nil && p.sheet.Title == msg.Title {
			msg = nil
		}
		p.sheet = msg
	case *pane.Prompt:
		p.prompt = msg
	case page.GoTo:
		closing = msg.Close
	case page.Select:
		closing = msg.Close
	case page.Close:
		closing = true
	case desk.Settled:
		if p.sheet != nil && p.sheet.Done {
			p.sheet = nil
		}
		return p.tellPage()
	}
	if closing {
		return p.showPage(nil)
	}
	return nil
}

// Type hands the prompt a key or a paste.
func (p *Part) Type(pressed tea.KeyMsg) tea.Cmd {
	prompt := p.prompt
	cmd, done := prompt.Update(pressed)
	if done && p.prompt == prompt {
		p.prompt = nil
	}
	return cmd
}

func (p *Part) menu() *pane.Sheet {
	actions := []pane.Action{pane.On("esc", "the trace", func() tea.Cmd { return p.showPage(nil) })}
	_, all := p.Listed()
	for _, keys := range append([]desk.Keys{p.pageKeys()}, slices.DeleteFunc(all, func(k desk.Keys) bool { return k.Title == views })...) {
		actions = append(actions, slices.DeleteFunc(keys.Actions, func(a pane.Action) bool { return !a.Menu })...)
	}
	var lines []string
	for _, a := range actions {
		name, _, _ := strings.Cut(a.Help().Desc, ",")
		lines = append(lines, fmt.Sprintf("%3s  %s", a.Help().Key, name))
	}
	return pane.List("Views", "open", "", lines, func(i int) tea.Cmd { return actions[i].Do(tea.KeyMsg{}) })
}
