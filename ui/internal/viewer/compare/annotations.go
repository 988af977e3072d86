package compare

import (
	"fmt"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
)

func (p *Part) annotations() *pane.Sheet {
	var notes []ecg.Note
	empty := "The recording comes with no episodes or notes."
	if p.hideReference {
		empty = "The reference is hidden: ~ shows it."
	}
	if labels := p.Scene().Labels; labels != nil {
		name := p.Scene().Layout.Name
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
		lines = append(lines, fmt.Sprintf("%s %7s  %s", p.Scene().Clock.Format(note.Start), length, note.Text))
	}
	sheet := pane.List("Annotations", "go there", empty, lines, func(i int) tea.Cmd {
		return p.Ask(page.GoTo{Time: notes[i].Start, Close: true})
	})
	sheet.Line = max(slices.IndexFunc(notes, func(n ecg.Note) bool { return n.End >= p.Scene().Cursor }), 0)
	return sheet
}
