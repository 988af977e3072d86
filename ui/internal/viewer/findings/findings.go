// Package findings is the part of the viewer that lists what was found, steps through it, and takes the decisions.
package findings

import (
	"cmp"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/viewer/desk"
)

// Part owns the findings under review and the selection. The root places and draws its panes.
type Part struct {
	desk.Desk
	Table pane.Table
	List  pane.Findings

	outcome           *review.Outcome
	rhythmNotAssessed []ecg.Span
	// These leave out what a blind reading hides.
	episodes, possible []review.Episode
	events             []review.Event
	// selected is an index into episodes, or -1 if finding is nil or no episode.
	selected int
	finding  *review.Finding
	// verdicts are of the episodes that the machine did not find as they are; nil while worked out.
	verdicts map[ecg.Stretch][]ecg.Verdict
}

// New selects nothing.
func New(d desk.Desk) *Part { return &Part{Desk: d, selected: -1} }

// Show implements [desk.Part].
func (p *Part) Show(s *page.Scene) {
	s.Outcome, s.Episodes, s.Possible, s.Events, s.Groups = p.outcome, p.episodes, p.possible, p.events, p.List.Groups
	s.Selected, s.Finding, s.RhythmNotAssessed = p.selected, p.finding, p.rhythmNotAssessed
}

// Keys implements [desk.Part].
func (p *Part) Keys() []desk.Keys {
	return []desk.Keys{p.listKeys(), p.decisionKeys(), {Title: "Episodes", Needs: desk.Findings, Actions: []pane.Action{
		pane.Pair("n p", "next or previous episode", p.stepEpisode, "p", "n").Hinted("episode"),
		pane.On("#", "list of all findings", p.toggleList, "#").Hinted("findings").InMenu(),
		pane.On("N", "next unreviewed finding", func() tea.Cmd { return p.nextUnreviewed(p.finding) }, "N"),
	}}}
}

// Update implements [desk.Part].
func (p *Part) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case page.Select:
		return p.selectEpisode(msg.Episode)
	case desk.Mark:
		p.mark(review.ID(msg))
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

// Listing reports whether the list has the table's place: the table knows only ST episodes.
func (p *Part) Listing() bool {
	return p.List.Open || p.selected < 0 && (p.finding != nil || len(p.episodes) == 0 && len(p.List.Groups) > 0)
}

// Draw draws the list or the table, in the table's rectangle.
func (p *Part) Draw(c *plot.Canvas, s page.Scene) {
	if p.List.Rect = p.Table.Rect; p.Listing() {
		p.List.Draw(c, s)
	} else {
		p.Table.Draw(c, s)
	}
}

// Point acts on the mouse in the table, with the direction of its wheel.
func (p *Part) Point(mouse tea.MouseMsg, wheel int) tea.Cmd {
	switch {
	case wheel != 0 && p.Listing():
		return p.stepRow(wheel)
	case wheel != 0:
		return p.stepEpisode(wheel)
	case mouse.Button != tea.MouseButtonLeft:
	case p.Listing():
		if f, ok := p.List.At(mouse.Y); ok {
			return tea.Batch(p.Ask(desk.Said{}), p.visit(f))
		}
	default:
		if i, ok := p.Table.At(p.Scene(), mouse.Y); ok {
			return tea.Batch(p.Ask(desk.Said{}), p.selectEpisode(i))
		}
	}
	return nil
}

// overlay lays the review over the result again, and keeps the selection on its finding.
func (p *Part) overlay() tea.Cmd {
	s := p.Scene()
	if s.Result == nil {
		return nil
	}
	o := s.Review.Over(s.Result)
	p.outcome, p.episodes, p.possible, p.events, p.List.Groups = o, slices.Clone(o.Episodes), o.Possible, o.Rhythm, o.Groups
	if p.rhythmNotAssessed = s.Result.RhythmNotAssessed(o.Kept()); s.Blind {
		p.hideMachine()
	}
	p.List.Sort()
	p.mark(p.successor(s))
	return p.judge()
}

// successor is what was selected before or, if that has gone, its like at the same place.
func (p *Part) successor(before page.Scene) review.ID {
	if was, ok := before.Episode(); ok {
		all := slices.Concat(p.episodes, p.possible)
		i := slices.IndexFunc(all, func(e review.Episode) bool { return e.ID == was.ID })
		if i < 0 {
			i = slices.IndexFunc(all, func(e review.Episode) bool { return e.Lead == was.Lead && e.Overlap(was.Span) > 0 })
		}
		if i >= 0 {
			return all[i].ID
		}
	} else if was := before.Finding; was != nil {
		f := cmp.Or(p.first(func(f *review.Finding) bool { return holds(f, was.ID) }),
			p.first(func(f *review.Finding) bool { return f.Kind == was.Kind && f.Overlap(was.Span) > 0 }))
		if f != nil {
			return idOf(f)
		}
	}
	return ""
}

// hideMachine leaves what the reviewer has touched, with nothing of the machine's opinion.
func (p *Part) hideMachine() {
	untouched := func(e review.Episode) bool { return !e.Edited && e.Status == review.Unreviewed }
	p.episodes, p.possible = slices.DeleteFunc(p.episodes, untouched), nil
	for i := range p.episodes {
		p.episodes[i].Disagreement, p.episodes[i].Machine, p.episodes[i].Probability = "", nil, 0
	}
	p.events = slices.DeleteFunc(slices.Clone(p.events), func(e review.Event) bool { return !e.Edited && e.Status == review.Unreviewed })
	p.List.Groups = nil
	for _, g := range p.outcome.Groups {
		var own []review.Finding
		for _, f := range g.Findings {
			if len(f.Episodes) > 0 {
				f = narrowed(f, slices.DeleteFunc(slices.Clone(f.Episodes), untouched))
			}
			if len(f.Episodes) > 0 || f.Status != review.Unreviewed || f.Event != nil && f.Event.Edited {
				own = append(own, f)
			}
		}
		if len(own) > 0 {
			p.List.Groups = append(p.List.Groups, review.Group{Kind: g.Kind, Findings: own})
		}
	}
}

// narrowed is an ST change in only some of its leads.
func narrowed(f review.Finding, episodes []review.Episode) review.Finding {
	if len(episodes) > 0 && len(episodes) < len(f.Episodes) {
		f.ID, f.Span, f.At, f.Status = episodes[0].ID, episodes[0].Span, episodes[0].Peak, episodes[0].Status
	}
	f.Episodes = episodes
	return f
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
