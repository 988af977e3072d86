package viewer

import (
	"fmt"
	"strings"

	"github.com/charmbracelet/bubbles/help"
	"github.com/charmbracelet/bubbles/key"
	"github.com/charmbracelet/x/ansi"

	"holterm/analysis/ecg"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/theme"
)

func (m *Model) statusLine() string {
	paint := m.scene.Theme.Paint
	said := m.message
	if said.text == "" {
		said = m.situation()
	}
	right := []pane.Part{{Text: m.editor.state(m.scene)}}
	if m.bound.moved {
		right[0].Text = paint(theme.Dim, "enter saves")
	}
	if n := len(m.allWarnings()); n > 0 {
		right = append([]pane.Part{{Text: paint(theme.Warning, digest.Count(n, "warning")+" (i)"), Spare: 1}}, right...)
		if said.text == m.firstWarning() {
			right[0].Spare = 0 // it leads to the rest of the text
		}
	}
	if m.editor.on && m.table.Height <= 5 {
		right = append([]pane.Part{{Text: fmt.Sprintf("%d to review", m.scene.Unreviewed())}}, right...)
	}
	return pane.Line(m.width, []pane.Part{{Text: paint(said.ink, said.text)}}, right)
}

// situation is what the status line says when there is no news.
func (m *Model) situation() message {
	s := m.scene
	e, selected := s.Episode()
	warning := m.firstWarning()
	switch {
	case len(m.waiting) > 0 && s.Result == nil:
		return message{"Waiting for the analysis; esc cancels.", theme.Dim}
	case m.bound.held != none:
		return message{m.describeBound(), theme.Accent}
	case m.strip.Measuring && m.page == nil && m.editor.finishKey != "":
		return message{m.editor.finishKey + " again ends it here   " + m.strip.Calipers(s), theme.Marker}
	case m.strip.Measuring && m.page == nil:
		return message{"Calipers   " + m.strip.Calipers(s), theme.Marker}
	case m.tuningOpen:
		return message{m.tuning.Chosen().Name + ": " + m.tuning.Chosen().Help, theme.Dim}
	case s.Review.ReadOnly() != "":
		return message{ecg.Printable(s.Review.ReadOnly()), theme.Warning}
	case selected && pane.Remarks(e) != "":
		return message{fmt.Sprintf("Episode %d: %s", s.Selected+1, pane.Remarks(e)), theme.Plain}
	case m.editor.on:
		return message{"Journal: " + digest.Ending(s.Review.Path(), m.width-42), theme.Dim}
	case warning != "" && !selected:
		return message{warning, theme.Warning}
	case s.Result == nil, m.page != nil:
		return message{}
	case !selected && m.reference.protocol() != "" && m.reference.protocol() != s.Result.Params.Protocol && len(s.Labels.Episodes) > 0:
		return message{fmt.Sprintf("Lane ref is by protocol %s, and lane found by %s. Press t to change it.", m.reference.protocol(), s.Result.Params.Protocol), theme.Dim}
	case len(s.Episodes) > 0 && m.table.Height <= 5 && !selected:
		return message{fmt.Sprintf("%s; %s. Press n, or 1 for a summary.", pane.Tally(s), pane.Training(s.Result.Params, false)), theme.Dim}
	case len(s.Episodes) > 0 && m.table.Height <= 5:
		return message{strings.TrimSpace(pane.Tally(s) + ". ● ischemic pattern, " + pane.Training(s.Result.Params, false) + ". " + m.table.Caveat), theme.Dim}
	case len(s.Episodes) > 0 && !selected:
		return message{"Press n for the first episode, or 1 for a summary of the recording.", theme.Dim}
	}
	return message{}
}

func (m *Model) keyLine() string {
	t := m.scene.Theme
	h := help.Model{ShortSeparator: "  ", Styles: help.Styles{
		ShortKey: t.Style(theme.Accent), ShortDesc: t.Style(theme.Dim), ShortSeparator: t.Style(theme.Plain), Ellipsis: t.Style(theme.Plain),
	}}
	always := []key.Binding{page.Bind("?", "help", "?"), page.Bind("q", "quit", "q")}
	if m.options.FromWorklist {
		always[1].SetHelp("q", "worklist")
	}
	if m.sheet != nil || m.bound.held == none && (m.page != nil || m.tuningOpen || m.strip.Measuring) {
		always = append([]key.Binding{page.Bind("esc", "close", "esc")}, always...)
	}
	right := h.ShortHelpView(always)
	hints, room := m.hints(), m.width-ansi.StringWidth(right)-2
	for i, hint := range hints {
		if room -= ansi.StringWidth(hint.Help().Key+hint.Help().Desc) + 3; room < 0 {
			hints = hints[:i]
			break
		}
	}
	return pane.Line(m.width, []pane.Part{{Text: h.ShortHelpView(hints)}}, []pane.Part{{Text: right}})
}
