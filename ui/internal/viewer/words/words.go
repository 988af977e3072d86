// Package words is the part of the viewer that takes a person's own words for the report, and finishes the review.
package words

import (
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/viewer/desk"
)

// Part keeps nothing: its words are in the review.
type Part struct{ desk.Desk }

// Keys implements [desk.Part].
func (p *Part) Keys() []desk.Keys {
	return []desk.Keys{
		{Title: "Review", Needs: desk.Latest, Actions: []pane.Action{
			pane.On("&", "the report's words and the diary", p.open, "&").InMenu(),
		}},
		{Title: "Editing: the report", Needs: desk.Latest | desk.Editing, Actions: []pane.Action{
			pane.On("'", "put this strip in it, with a caption", func() tea.Cmd { return p.askRemark(review.StripRemark) }, "'"),
			pane.On("$", "finish the review", p.finish, "$"),
		}},
	}
}

// Update implements [desk.Part].
func (p *Part) Update(msg tea.Msg) tea.Cmd {
	if kind, ok := msg.(desk.Remark); ok {
		return p.askRemark(review.RemarkKind(kind))
	}
	return nil
}

// ask opens a prompt only if its text could be kept.
func (p *Part) ask(question, text string, explain func(string) string, accept func(string) (tea.Cmd, error)) tea.Cmd {
	if !p.Scene().Editing {
		return p.Refuse("Editing is off: press e first.")
	}
	return p.Prompt(question, text, explain, accept)
}

func (p *Part) askText(question, text, explanation string, edit func(string) review.Edit) tea.Cmd {
	return p.ask(question, text, func(string) string { return "enter keeps it, esc cancels; " + explanation },
		func(text string) (tea.Cmd, error) { return p.Edit(edit(text)), nil })
}

func (p *Part) askRemark(kind review.RemarkKind) tea.Cmd {
	s, question := p.Scene(), "Note at "
	if kind == review.StripRemark {
		question = "Caption of the strip at "
	}
	return p.askText(question+s.Clock.Format(s.Cursor)+":", "", "& lists what the report has", func(text string) review.Edit {
		return review.AddRemark{Kind: kind, At: s.Cursor, Lead: s.Lead, Text: text}
	})
}

// diaryEntry reads a text that may start with a time. As in a diary on paper, that is the time of day if the recording knows it.
func diaryEntry(s page.Scene, text string) (review.AddRemark, error) {
	entry := review.AddRemark{Kind: review.DiaryRemark, At: s.Cursor, Text: strings.TrimSpace(text)}
	when, rest, _ := strings.Cut(entry.Text, " ")
	if when = strings.TrimPrefix(when, "@"); !strings.Contains(when, ":") || when[0] < '0' || when[0] > '9' {
		return entry, nil
	}
	if s.Clock.Known {
		when = "@" + when
	}
	var err error
	entry.At, err = s.ParseTime(when)
	entry.Text = rest
	return entry, err
}

func (p *Part) askDiary() tea.Cmd {
	s := p.Scene()
	return p.ask("Diary:", "", func(text string) string {
		entry, err := diaryEntry(s, text)
		switch {
		case err != nil || strings.TrimSpace(text) == "":
			return "such as \"14:30 chest pain\"; with no time, it is at the cursor"
		case s.Clock.Known:
			return "at " + s.Clock.Start.Add(entry.At).Format(time.TimeOnly) + " on the clock, " + ecg.FormatTime(entry.At) + " from the start"
		}
		return "at " + ecg.FormatTime(entry.At) + " from the start"
	}, func(text string) (tea.Cmd, error) {
		entry, err := diaryEntry(s, text)
		if err != nil {
			return nil, err
		}
		return p.Edit(entry), nil
	})
}

func (p *Part) askDiaryFile() tea.Cmd {
	recording := p.Scene().Recording
	if recording == nil {
		return p.Refuse("The demo has no files: type the entries.")
	}
	explain := func(string) string {
		return "a CSV of time and text, or an EDF+ file; empty for the recording's own notes"
	}
	return p.ask("Diary file:", "", explain, func(path string) (tea.Cmd, error) {
		return p.Ask(desk.Prepare(func() (review.Edit, error) {
			entries, err := recording.Diary(strings.TrimSpace(path))
			return review.AddDiary{Entries: entries}, err
		})), nil
	})
}

// finish asks first if the reviewer would sign what they have not decided.
func (p *Part) finish() tea.Cmd {
	s := p.Scene()
	sign := func() tea.Cmd {
		return p.Ask(page.Edit{Edit: review.Finish{Seen: s.Outcome}, Then: func() tea.Cmd { return p.Say("The review is finished: R writes the final report.") }})
	}
	switch {
	case s.Outcome == nil:
		return p.Refuse("That needs the analysis, which failed: i says why.")
	case s.Outcome.Final():
		return p.Say("The review is already finished: R writes the final report.")
	case s.Outcome.ToReview == 0:
		return sign()
	}
	question := digest.Count(s.Outcome.ToReview, "finding") + " not reviewed:"
	if s.Blind {
		question = "The machine's hidden findings are not reviewed:"
	}
	prompt := pane.NewPrompt(s.Theme, question, "")
	prompt.Choices = []pane.Action{pane.On("y", "finish all the same", sign, "y")}
	return p.Ask(prompt)
}
