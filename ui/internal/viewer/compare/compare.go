// Package compare is the part of the viewer that sets other people's findings beside the review's.
package compare

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/analysis/score"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/viewer/desk"
)

// Part owns the lanes of the annotation file and of other reviewers.
type Part struct {
	desk.Desk
	others []*review.Review
	unread error
	lanes  []pane.Lane
}

// Lanes are for the trends.
func (p *Part) Lanes() []pane.Lane { return p.lanes }

// Tell implements [desk.Part].
func (p *Part) Tell(status *desk.Status) {
	if p.unread != nil {
		status.Warnings = append(status.Warnings, p.unread.Error())
	}
}

// Keys implements [desk.Part].
func (p *Part) Keys() []desk.Keys {
	return []desk.Keys{
		{Title: "Episodes", Needs: desk.Findings, Actions: []pane.Action{pane.Pair("d D", "next or previous disagreement", p.stepDisagreement, "D", "d")}},
		{Title: "General", Actions: []pane.Action{pane.On("O", "the file's own annotations", p.Opener(p.annotations), "O").InMenu()}},
	}
}

// Update implements [desk.Part].
func (p *Part) Update(msg tea.Msg) tea.Cmd {
	switch msg.(type) {
	case desk.Opened:
		p.others, p.unread = p.Scene().Review.Others()
		p.fillLanes()
	case desk.Analysed, desk.Referenced:
		p.fillLanes()
	}
	return nil
}

func (p *Part) fillLanes() {
	p.lanes = nil
	if labels := p.Scene().Labels; labels != nil && len(labels.Episodes) > 0 {
		p.lanes = append(p.lanes, pane.Lane{Name: "ref", Episodes: labels.Episodes})
	}
	for _, other := range p.others {
		lane := pane.Lane{Name: other.User()}
		if p.Scene().Result != nil {
			lane.Episodes = review.Kept(other.Overlay(p.Scene().Result.Episodes))
		}
		p.lanes = append(p.lanes, lane)
	}
}

// disagreement is an episode that one side has and the other lacks or bounds differently.
type disagreement struct {
	at   time.Duration
	lead ecg.Lead
	text string
}

func (p *Part) stepDisagreement(direction int) tea.Cmd {
	if len(p.lanes) == 0 && p.Scene().Labels == nil {
		return p.Refuse("No annotation file or other reviewer to compare with: see --reference.")
	}
	all := p.disagreements()
	if len(all) == 0 {
		return p.Say("There is no disagreement.")
	}
	i := slices.IndexFunc(all, func(d disagreement) bool { return d.at > p.Scene().Cursor || direction < 0 && d.at == p.Scene().Cursor })
	if i < 0 {
		i = len(all)
	}
	i = (i + min(direction, 0) + len(all)) % len(all)
	p.GoTo(all[i].at, all[i].lead)
	p.Ask(desk.Mark(slices.IndexFunc(p.Scene().Episodes, func(e review.Episode) bool { return e.Lead == p.Scene().Lead && e.Contains(all[i].at) })))
	return p.Say("Disagreement %d of %d: %s.", i+1, len(all), all[i].text)
}

func (p *Part) disagreements() (all []disagreement) {
	own, lanes := review.Kept(p.Scene().Episodes), p.lanes
	if labels := p.Scene().Labels; labels != nil && len(labels.Episodes) == 0 {
		lanes = append([]pane.Lane{{Name: "ref"}}, lanes...)
	}
	add := func(spans []ecg.Span, in []ecg.Episode, text string) {
		for _, span := range spans {
			if i := slices.IndexFunc(in, func(e ecg.Episode) bool { return span.Contains(e.Start) }); i >= 0 {
				all = append(all, disagreement{min(max(in[i].Peak, in[i].Start), in[i].End), in[i].Lead, text})
			}
		}
	}
	for _, lane := range lanes {
		compared := score.Episodes(lane.Episodes, own, 0)
		add(compared.Missed, lane.Episodes, "only "+lane.Name+" has an episode here")
		add(compared.Extra, own, lane.Name+" has no episode here")
		for _, e := range own {
			if slices.ContainsFunc(lane.Episodes, func(other ecg.Episode) bool {
				return other.Lead == e.Lead && other.Contains(e.Peak) && other.Class != "" && other.Class != e.Class
			}) {
				all = append(all, disagreement{e.Peak, e.Lead, lane.Name + " gives this episode the other class"})
			}
		}
	}
	for i := range all {
		all[i].at = min(max(all[i].at, 0), p.Scene().LastSample())
	}
	slices.SortStableFunc(all, func(a, b disagreement) int { return cmp.Compare(a.at, b.at) })
	return slices.CompactFunc(all, func(a, b disagreement) bool { return a.at == b.at })
}

func (p *Part) annotations() *pane.Sheet {
	var notes []ecg.Note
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
	sheet := pane.List("Annotations", "go there", "The recording comes with no episodes or notes.", lines, func(i int) tea.Cmd {
		return p.Ask(page.GoTo{Time: notes[i].Start, Close: true})
	})
	sheet.Line = max(slices.IndexFunc(notes, func(n ecg.Note) bool { return n.End >= p.Scene().Cursor }), 0)
	return sheet
}
