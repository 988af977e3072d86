package findings

import (
	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/viewer/desk"
)

func (p *Part) decisionKeys() desk.Keys {
	keys := desk.Keys{Title: "Editing: decide", Needs: desk.Findings | desk.Editing, Actions: []pane.Action{
		pane.Pair("a x", "accept or reject the finding", p.decider(false, false), "x", "a").Hinted("accept, reject"),
		pane.Pair("A X", "the same, then the next unreviewed", p.decider(false, true), "X", "A").Hinted("and next"),
		pane.Pair("( )", "accept or reject the rest of its group", p.decider(true, true), ")", "("),
		pane.On(`"`, "note on the finding, or at the cursor", p.askNote, `"`),
	}}
	if p.Listing() {
		keys.Actions[2].Hint = "group" // and before A X, to fit a narrow screen
		keys.Actions[1], keys.Actions[2] = keys.Actions[2], keys.Actions[1]
	}
	return keys
}

// decider accepts for a direction above 0, and otherwise rejects. Of a group it
// takes what is undecided, so that exceptions can be made first; or all, if they were decided alike.
func (p *Part) decider(wholeGroup, thenNext bool) func(direction int) tea.Cmd {
	return func(direction int) tea.Cmd {
		f := p.finding
		if f == nil {
			return p.Refuse("Nothing is selected: press n for an episode, or # for all findings.")
		}
		if s := p.Scene(); s.OnPage && s.Selected < 0 && (f.Event != nil || len(f.Episodes) > 0) {
			return p.Refuse("The selected finding is not shown here: # goes to it.")
		}
		decision := review.Decide{Findings: []review.Finding{*f}, Status: review.Accepted}
		if direction < 0 {
			decision.Status = review.Rejected
		}
		if group := p.List.Groups[p.group()]; wholeGroup {
			if decision.Findings = group.With(review.Unreviewed); len(decision.Findings) == 0 {
				decision.Findings = group.Findings
			}
			if rejected := len(group.With(review.Rejected)); rejected > 0 && rejected < len(decision.Findings) && len(decision.Findings) == len(group.Findings) {
				return p.Refuse("This group is decided, with exceptions: a or x changes one.")
			}
		}
		edit := page.Edit{Edit: decision}
		if last := p.Scene().Unreviewed() == 1 && f.Status == review.Unreviewed && f.Kind != review.PossibleST; thenNext || last {
			edit.Then = func() tea.Cmd { return p.nextUnreviewed(f) }
		}
		return p.Ask(edit)
	}
}

// askNote writes on the selected finding if that is on screen, and otherwise at the cursor.
func (p *Part) askNote() tea.Cmd {
	s, f := p.Scene(), p.finding
	if f == nil || !s.OnPage && f.Overlap(s.Window) == 0 {
		return p.Ask(desk.Remark(review.NoteRemark))
	}
	explain := func(string) string { return "enter keeps it, esc cancels; an empty note removes it" }
	if e, ok := s.Episode(); ok {
		return p.Prompt("Note:", e.Note, explain, func(text string) (tea.Cmd, error) {
			return p.Edit(review.SetNote{Episode: e, Text: ecg.Printable(text)}), nil
		})
	}
	return p.Prompt("Note:", f.Note, explain, func(text string) (tea.Cmd, error) { return p.Edit(review.NoteOn{Finding: *f, Text: text}), nil })
}
