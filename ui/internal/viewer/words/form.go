package words

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
)

// labelWidth is that of the form's first column.
const labelWidth = 16

// line is one line of the form. A long text has several, which all do the same.
type line struct {
	text   string
	choose func() tea.Cmd
	remark review.Remark
}

// open shows the form: the fields, then the diary, the strips and the notes.
func (p *Part) open() tea.Cmd {
	if p.Scene().Outcome == nil {
		return p.Refuse("That needs the analysis, which failed: i says why.")
	}
	sheet := &pane.Sheet{Title: "The report's words", Verb: "type, or go there"}
	// The lines are kept, since the diary's figures take a pass over the beats.
	var lines []line
	var of page.Scene
	current := func() []line {
		if s := p.Scene(); s.Outcome != of.Outcome || s.Width != of.Width || s.Clock != of.Clock {
			of, lines = s, p.form(s, sheet)
		}
		return lines
	}
	chosen := func() line { return current()[min(sheet.Line, len(lines)-1)] }
	onRemark := func(do func(review.Remark) tea.Cmd) func() tea.Cmd {
		return func() tea.Cmd {
			if remark := chosen().remark; remark.ID != "" {
				return do(remark)
			}
			return p.Refuse("That key is for a diary entry, a strip or a note.")
		}
	}
	sheet.Choose = func(int) tea.Cmd { return chosen().choose() }
	sheet.Lines = func(int) (texts []string) {
		for _, l := range current() {
			texts = append(texts, l.text)
		}
		return texts
	}
	sheet.More = []pane.Action{
		pane.On(`"`, "reword it", onRemark(func(r review.Remark) tea.Cmd {
			return p.askText("Text:", r.Text, "K removes it", func(text string) review.Edit { return review.SetRemark{ID: r.ID, Text: text} })
		}), `"`).Hinted("reword"),
		pane.On("K", "remove it", onRemark(func(r review.Remark) tea.Cmd { return p.Edit(review.RemoveRemark{ID: r.ID}) }), "K", "delete").Hinted("remove"),
	}
	return p.Ask(sheet)
}

func (p *Part) form(s page.Scene, sheet *pane.Sheet) (lines []line) {
	width := min(s.Width-6, 110) - labelWidth
	add := func(label, text string, l line) {
		for part := range strings.SplitSeq(ansi.Wrap(text, width, ""), "\n") {
			l.text, label = fmt.Sprintf("%-*s%-*s", labelWidth, label, width, part), ""
			lines = append(lines, l)
		}
	}
	for _, field := range review.Fields() {
		text := s.Outcome.Fields[field]
		add(field.Words(), cmp.Or(text, fromFile(s, field), digest.Missing), line{choose: func() tea.Cmd {
			question := digest.Capital(field.Words()) + ":"
			return p.askText(question, text, "an empty text clears it", func(text string) review.Edit { return review.SetField{Field: field, Text: text} })
		}})
	}
	add("+ diary", "type an entry", line{choose: p.askDiary})
	add("+ diary", "read a file, or the recording's own notes", line{choose: p.askDiaryFile})
	add("+ note", "at the cursor; ' on the trace adds a strip", line{choose: func() tea.Cmd { return p.askRemark(review.NoteRemark) }})
	figures := digest.Of(s.Result, s.Outcome, time.Time{})
	for _, r := range slices.Concat(s.Outcome.Diary, s.Outcome.Strips, s.Outcome.Notes) {
		l := line{remark: r, choose: func() tea.Cmd { sheet.Done = true; return p.Ask(page.GoTo{Time: r.Start, Close: true}) }}
		add(fmt.Sprintf("%-5s %s", r.Kind, s.Clock.Format(r.Start)), r.Text, l)
		if r.Kind == review.DiaryRemark && !s.Blind {
			add("", "→ "+figures.Around(r.Span), l)
		}
	}
	state := "final"
	if !s.Outcome.Final() {
		state = "PRELIMINARY: " + s.Outcome.Preliminary + "; $ finishes it"
	}
	add("the report is", state, line{choose: func() tea.Cmd { return p.Say("While editing, $ finishes the review. R writes the report.") }})
	return lines
}

// fromFile is what the recording says, which the report takes unless something is typed.
func fromFile(s page.Scene, field review.Field) string {
	if s.Recording == nil {
		return ""
	}
	patient := s.Recording.Patient
	text := map[review.Field]string{review.PatientName: patient.Name, review.PatientID: patient.ID, review.PatientSex: patient.Sex}[field]
	if text == "" {
		return ""
	}
	return ecg.Printable(text) + " (from the file)"
}
