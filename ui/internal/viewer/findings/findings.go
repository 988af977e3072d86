// Package findings is the part of the viewer that lists what was found, steps through it, and takes the decisions.
package findings

import (
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/viewer/desk"
)

// Part owns the findings under review and the selection. The root places and draws its table.
type Part struct {
	desk.Desk
	Table pane.Table

	episodes []review.Episode
	selected int
	// verdicts are of the episodes that the machine did not find as they are; nil while worked out.
	verdicts map[ecg.Stretch][]ecg.Verdict
}

// New selects nothing.
func New(d desk.Desk) *Part { return &Part{Desk: d, selected: -1} }

// Show implements [desk.Part].
func (p *Part) Show(s *page.Scene) { s.Episodes, s.Selected = p.episodes, p.selected }

// Keys implements [desk.Part].
func (p *Part) Keys() []desk.Keys {
	decide := func(then func() tea.Cmd) func(int) tea.Cmd {
		return func(direction int) tea.Cmd {
			return p.OnSelected(func(e review.Episode) tea.Cmd {
				edit := page.Edit{Edit: review.Accept{Episode: e}, Then: then}
				if direction < 0 {
					edit.Edit = review.Reject{Episode: e}
				}
				if p.Scene().Unreviewed() == 1 && e.Status == review.Unreviewed {
					edit.Then = p.nextUnreviewed // to say that this was the last
				}
				return p.Ask(edit)
			})()
		}
	}
	return []desk.Keys{{Title: "Episodes", Needs: desk.Findings, Actions: []pane.Action{
		pane.Pair("n p", "next or previous episode", p.stepEpisode, "p", "n").Hinted("episode"),
		pane.On("N", "next unreviewed episode", p.nextUnreviewed, "N"),
	}}, {Title: "Editing: decide", Needs: desk.Findings | desk.Editing, Actions: []pane.Action{
		pane.Pair("a x", "accept or reject the episode", decide(nil), "x", "a").Hinted("accept, reject"),
		pane.Pair("A X", "the same, then the next unreviewed", decide(p.nextUnreviewed), "X", "A").Hinted("and next"),
		pane.On(`"`, "write a note on the episode", p.OnSelected(p.askNote), `"`),
	}}}
}

// Update implements [desk.Part].
func (p *Part) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case page.Select:
		return p.selectEpisode(msg.Episode)
	case desk.Mark:
		p.selected = int(msg)
	case desk.Reveal:
		return p.reveal(time.Duration(msg))
	case desk.Analysed:
		p.verdicts, p.Table.Caveat = map[ecg.Stretch][]ecg.Verdict{}, pane.Caveat(p.Scene().Result)
		return p.overlay()
	case desk.Reviewed, desk.Referenced:
		return p.overlay()
	}
	return nil
}

// Point acts on the mouse in the table, with the direction of its wheel.
func (p *Part) Point(mouse tea.MouseMsg, wheel int) tea.Cmd {
	if wheel != 0 {
		return p.stepEpisode(wheel)
	}
	if i, ok := p.Table.At(p.Scene(), mouse.Y); ok && mouse.Button == tea.MouseButtonLeft {
		return tea.Batch(p.Ask(desk.Said{}), p.selectEpisode(i))
	}
	return nil
}

func (p *Part) askNote(e review.Episode) tea.Cmd {
	explain := func(string) string { return "enter keeps it, esc cancels; an empty note removes it" }
	return p.Prompt("Note:", e.Note, explain, func(text string) (tea.Cmd, error) {
		return p.Edit(review.SetNote{Episode: e, Text: ecg.Printable(text)}), nil
	})
}

// selectEpisode goes to an episode's extremum, where the lens shows it best.
func (p *Part) selectEpisode(i int) tea.Cmd {
	if i < 0 || i >= len(p.episodes) {
		return nil
	}
	e := p.episodes[i]
	p.selected = i
	return p.GoTo(min(max(e.Peak, e.Start), e.End), e.Lead)
}

// stepEpisode goes on from the selected episode or, without one, from the cursor.
func (p *Part) stepEpisode(direction int) tea.Cmd {
	s := p.Scene()
	if len(s.Episodes) == 0 {
		return p.Refuse("There are no episodes: 1 sums up the recording, and t tunes the analysis.")
	}
	i := s.Selected + direction
	if s.Selected < 0 {
		if i = slices.IndexFunc(s.Episodes, func(e review.Episode) bool { return e.End >= s.Cursor }); i < 0 {
			i = len(s.Episodes) - 1
		} else if direction < 0 && s.Episodes[i].Start > s.Cursor {
			i = max(i-1, 0)
		}
	}
	switch {
	case i < 0:
		p.Say("This is the first episode.")
	case i >= len(s.Episodes):
		p.Say("This is the last episode.")
	}
	return p.selectEpisode(min(max(i, 0), len(s.Episodes)-1))
}

func (p *Part) nextUnreviewed() tea.Cmd {
	episodes := p.episodes
	for step := range episodes {
		if i := (p.selected + 1 + step) % len(episodes); episodes[i].Status == review.Unreviewed {
			return p.selectEpisode(i)
		}
	}
	return p.Say("No episode is left to review. R writes the report.")
}

// reveal goes to where something was undone or redone, unless that is the selected episode.
func (p *Part) reveal(at time.Duration) tea.Cmd {
	holds := func(e review.Episode) bool { return e.Start-time.Millisecond <= at && at <= e.End+time.Millisecond }
	if e, ok := p.Scene().Episode(); at < 0 || ok && holds(e) && e.Contains(p.Scene().Cursor) {
		return nil
	}
	if i := slices.IndexFunc(p.episodes, holds); i >= 0 {
		p.selected = i
		return p.GoTo(at, p.episodes[i].Lead)
	}
	return p.Ask(page.GoTo{Time: at})
}

// overlay lays the review over the result again, and keeps the selection on its episode.
func (p *Part) overlay() tea.Cmd {
	if p.Scene().Result == nil {
		return nil
	}
	was, selected := p.Scene().Episode()
	episodes := p.Scene().Review.Overlay(p.Scene().Result.Episodes)
	if p.Scene().Blind {
		episodes = ownOnly(episodes)
	}
	i := slices.IndexFunc(episodes, func(e review.Episode) bool { return e.ID == was.ID })
	if i < 0 && selected {
		i = slices.IndexFunc(episodes, func(e review.Episode) bool { return e.Lead == was.Lead && e.Overlap(was.Span) > 0 })
	}
	p.episodes, p.selected = episodes, i
	return p.judge()
}

// judge fills in the verdicts that the overlay lacks, and has the unknown ones worked out.
func (p *Part) judge() tea.Cmd {
	result, ctx := p.Scene().Result, p.Context
	var wanted []ecg.Stretch
	for i, e := range p.episodes {
		if len(e.Verdicts) > 0 {
			continue
		}
		stretch := ecg.Stretch{Lead: e.Lead, Span: e.Span}
		given, asked := p.verdicts[stretch]
		if p.episodes[i].Verdicts = given; !asked {
			p.verdicts[stretch], wanted = nil, append(wanted, stretch)
		}
	}
	if len(wanted) == 0 {
		return nil
	}
	return func() tea.Msg {
		given := make([][]ecg.Verdict, len(wanted))
		for i, stretch := range wanted {
			given[i], _ = result.Judge(ctx, stretch) // the table shows a dash for one that cannot be judged
		}
		return desk.Then(func() tea.Cmd {
			if p.Scene().Result != result {
				return nil
			}
			for i, stretch := range wanted {
				p.verdicts[stretch] = given[i]
			}
			return p.overlay()
		})
	}
}

// ownOnly leaves the episodes that the reviewer has touched, with nothing of the machine's opinion.
func ownOnly(episodes []review.Episode) (own []review.Episode) {
	for _, e := range episodes {
		if e.Edited || e.Status != review.Unreviewed {
			e.Disagreement, e.Machine = "", nil
			own = append(own, e)
		}
	}
	return own
}
