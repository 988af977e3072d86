package viewer

import (
	"fmt"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/pane"
)

// opener makes the action that shows a sheet, or puts it away if it is shown.
func (m *Model) opener(sheet func() *pane.Sheet) func() tea.Cmd {
	return func() tea.Cmd {
		if next := sheet(); m.sheet == nil || m.sheet.Title != next.Title {
			m.sheet = next
		} else {
			m.sheet = nil
		}
		return nil
	}
}

// list is a sheet whose lines lead somewhere, or that says why it has none.
func (m *Model) list(title, verb, empty string, lines []string, choose func(int) tea.Cmd) *pane.Sheet {
	if len(lines) == 0 {
		return &pane.Sheet{Title: title, Lines: func(int) []string { return []string{empty} }}
	}
	return &pane.Sheet{Title: title, Verb: verb, Lines: func(int) []string { return lines }, Choose: func(i int) tea.Cmd {
		m.sheet = nil
		return choose(i)
	}}
}

func (m *Model) menu() *pane.Sheet {
	actions := []pane.Action{pane.On("esc", "the trace", func() tea.Cmd { return m.showPage(nil) })}
	for _, p := range m.options.Pages {
		actions = append(actions, pane.On(p.Key().Help().Key, p.Key().Help().Desc, func() tea.Cmd { return m.showPage(p) }))
	}
	actions = append(actions,
		pane.On("i", "about the recording", m.opener(m.about)),
		pane.On("O", "the file's own annotations", m.opener(m.annotations)),
		pane.On("G", "history of the review", m.opener(m.history)),
		pane.On("R", "write the report as a PDF", m.writeReport))
	var lines []string
	for _, a := range actions {
		lines = append(lines, fmt.Sprintf("%3s  %s", a.Help().Key, a.Help().Desc))
	}
	return m.list("Views", "open", "", lines, func(i int) tea.Cmd { return actions[i].Do(tea.KeyMsg{}) })
}

func (m *Model) leadList() *pane.Sheet {
	channels := m.scene.Layout.Channels
	return &pane.Sheet{
		Title: "Leads to show", Verb: "show or hide", Line: m.scene.Layout.Index(m.scene.Lead),
		Choose: func(i int) tea.Cmd { return m.toggleLead(channels[i].Lead) },
		Lines: func(int) (lines []string) {
			for _, channel := range channels {
				box := "[ ] "
				if slices.Contains(m.scene.Leads, channel.Lead) {
					box = "[x] "
				}
				lines = append(lines, box+channel.Name)
			}
			return lines
		},
	}
}

func (m *Model) history() *pane.Sheet {
	entries := m.scene.Review.History()
	var lines []string
	for _, e := range entries {
		line := fmt.Sprintf("%3d  %s  %s  %s", e.Number, e.Time.Local().Format("2006-01-02 15:04"), e.User, e.Text)
		if e.Undone {
			line += "  (undone)"
		}
		lines = append(lines, strings.TrimRight(line+"  "+e.Parameters, " "))
	}
	sheet := m.list("History", "go there", "Nothing has been edited yet. Press e to start.", lines, func(i int) tea.Cmd {
		return tea.Batch(m.showPage(nil), m.reveal(entries[i].At))
	})
	sheet.Line = max(len(lines)-1, 0)
	return sheet
}

func (m *Model) annotations() *pane.Sheet {
	var notes []ecg.Note
	if labels := m.scene.Labels; labels != nil {
		name := m.scene.Layout.Name
		notes = slices.Clone(labels.Notes)
		for _, e := range labels.Episodes {
			notes = append(notes, ecg.Note{Span: e.Span, Text: fmt.Sprintf("%s episode in %s, %s", e.Class, name(e.Lead), digest.Deviation(e.Deviation))})
		}
		for _, shift := range labels.Shifts {
			notes = append(notes, ecg.Note{Span: ecg.Span{Start: shift.Time, End: shift.Time}, Text: "shift in " + name(shift.Lead)})
		}
		for _, stretch := range labels.Unreadable {
			notes = append(notes, ecg.Note{Span: stretch.Span, Text: name(stretch.Lead) + " unreadable"})
		}
	}
	slices.SortStableFunc(notes, func(a, b ecg.Note) int { return int((a.Start - b.Start).Milliseconds()) })
	var lines []string
	for _, note := range notes {
		length := ""
		if note.Length() > 0 {
			length = ecg.FormatLength(note.Length())
		}
		lines = append(lines, fmt.Sprintf("%s %7s  %s", m.scene.Clock.Format(note.Start), length, note.Text))
	}
	sheet := m.list("Annotations", "go there", "The recording comes with no episodes or notes.", lines, func(i int) tea.Cmd {
		return tea.Batch(m.showPage(nil), m.goTo(notes[i].Start))
	})
	sheet.Line = max(slices.IndexFunc(notes, func(n ecg.Note) bool { return n.End >= m.scene.Cursor }), 0)
	return sheet
}
