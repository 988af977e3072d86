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
	"holterm/ui/internal/viewer/desk"
)

func (p *Part) listKeys() desk.Keys {
	return desk.Keys{Title: "The list of findings", Needs: desk.Findings | desk.OnTrace, Shut: !p.List.Open, Close: p.toggleList, Actions: []pane.Action{
		pane.Pair("↑↓", "previous or next line (also k j)", p.stepRow, "up", "down", "k", "j"),
		pane.Pair("PgUp PgDn", "previous or next group", p.stepGroup, "pgup", "pgdown"),
		pane.On("space", "unfold or fold the group", p.fold, " ").Hinted("fold"),
		pane.On("enter", "close the list, on the strip", p.toggleList, "enter"),
		pane.On("/", "sort: worst, likeliest or earliest first", func() tea.Cmd {
			p.List.Order = p.List.Order.Next()
			return tea.Batch(p.overlay(), p.Say("In each group, the %s first.", p.List.Order))
		}, "/"),
	}}
}

func (p *Part) toggleList() tea.Cmd {
	s := p.Scene()
	if s.Result == nil {
		return p.Refuse("The list needs the analysis, which failed: i says why.")
	}
	if p.List.Open = !p.List.Open || s.OnPage; !p.List.Open {
		return nil
	}
	cmd := p.Ask(page.Close{})
	if p.finding == nil && len(p.List.Groups) > 0 {
		return tea.Batch(cmd, p.visit(p.List.Example(0)))
	}
	return cmd
}

// holds reports whether an ID is that of a finding or of one of its episodes.
func holds(f *review.Finding, id review.ID) bool {
	return f.ID == id || slices.ContainsFunc(f.Episodes, func(e review.Episode) bool { return e.ID == id })
}

// idOf selects a finding in the lead that shows it best.
func idOf(f *review.Finding) review.ID {
	if len(f.Episodes) > 0 {
		return f.Episodes[0].ID
	}
	return f.ID
}

// all are the findings in the list's order.
func (p *Part) all() (all []*review.Finding) {
	for _, g := range p.List.Groups {
		for i := range g.Findings {
			all = append(all, &g.Findings[i])
		}
	}
	return all
}

func (p *Part) first(wanted func(*review.Finding) bool) *review.Finding {
	for _, f := range p.all() {
		if wanted(f) {
			return f
		}
	}
	return nil
}

// mark selects a finding or an episode, or nothing if none has the ID.
func (p *Part) mark(id review.ID) {
	p.selected = slices.IndexFunc(p.episodes, func(e review.Episode) bool { return e.ID == id })
	p.finding = p.first(func(f *review.Finding) bool { return holds(f, id) })
	p.List.Choose(p.finding)
}

// visit selects a finding and goes to its strip.
func (p *Part) visit(f *review.Finding) tea.Cmd {
	if p.mark(idOf(f)); len(f.Episodes) > 0 {
		return p.GoTo(min(max(f.At, f.Start), f.End), f.Episodes[0].Lead)
	}
	if twelve := p.Scene().Result.TwelveLeads; f.Kind == review.AcuteElevation && twelve != nil && twelve.Elevation != nil {
		return p.GoTo(f.At, slices.MaxFunc(twelve.Elevation.Leads, func(a, b ecg.RaisedLead) int { return cmp.Compare(a.Level, b.Level) }).Lead)
	}
	return p.Ask(page.GoTo{Time: f.At})
}

func (p *Part) stepRow(direction int) tea.Cmd {
	if f, ok := p.List.Step(direction); ok {
		return p.visit(f)
	}
	return nil
}

func (p *Part) group() int {
	return slices.IndexFunc(p.List.Groups, func(g review.Group) bool { return p.finding != nil && g.Kind == p.finding.Kind })
}

func (p *Part) stepGroup(direction int) tea.Cmd {
	if len(p.List.Groups) == 0 {
		return nil
	}
	return p.visit(p.List.Example(min(max(p.group()+direction, 0), len(p.List.Groups)-1)))
}

func (p *Part) fold() tea.Cmd {
	if p.finding == nil || !p.List.Fold(p.finding.Kind) {
		return nil
	}
	return p.stepGroup(0)
}

// selectEpisode goes to an episode's extremum, where the lens shows it best.
func (p *Part) selectEpisode(i int) tea.Cmd {
	if i < 0 || i >= len(p.episodes) {
		return nil
	}
	e := p.episodes[i]
	p.mark(e.ID)
	return p.GoTo(min(max(e.Peak, e.Start), e.End), e.Lead)
}

// stepEpisode goes on from the selected episode or, without one, from the cursor.
// With no episodes, it steps through the other findings.
func (p *Part) stepEpisode(direction int) tea.Cmd {
	s := p.Scene()
	if all := p.all(); len(s.Episodes) == 0 && len(all) > 0 {
		i := slices.Index(all, p.finding) + direction
		if i >= len(all) {
			p.Say("This is the last finding.")
		}
		return p.visit(all[min(max(i, 0), len(all)-1)])
	} else if len(s.Episodes) == 0 {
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

// nextUnreviewed goes through the table's episodes while that is shown, and then through the list.
// Possible episodes need no decision, so it goes to one only from another.
func (p *Part) nextUnreviewed(from *review.Finding) tea.Cmd {
	amongPossible := from != nil && from.Kind == review.PossibleST
	if f := p.first(func(f *review.Finding) bool { return f.Kind == review.PossibleST && f.Status == review.Unreviewed }); amongPossible && f != nil && p.finding != nil && p.finding.Kind != from.Kind {
		return p.visit(f) // the one before was accepted, and has left its group
	}
	for step := range p.episodes {
		if i := (p.selected + 1 + step) % len(p.episodes); !p.Listing() && p.episodes[i].Status == review.Unreviewed {
			return p.selectEpisode(i)
		}
	}
	all := p.all()
	at := slices.Index(all, p.finding)
	if !p.Listing() {
		at = -1
	}
	for step := range all {
		if f := all[(at+1+step)%len(all)]; f.Status == review.Unreviewed && (f.Kind != review.PossibleST || amongPossible) {
			return p.visit(f)
		}
	}
	return p.Say("Nothing is left to review: & concludes, $ finishes.")
}

// reveal goes to where something was undone or redone, unless that is the selected finding.
func (p *Part) reveal(at time.Duration) tea.Cmd {
	covers := func(s ecg.Span) bool { return s.Start-time.Millisecond <= at && at <= s.End+time.Millisecond }
	if f := p.finding; at < 0 || f != nil && covers(f.Span) && f.Contains(p.Scene().Cursor) {
		return nil
	}
	if f := p.first(func(f *review.Finding) bool { return len(f.Episodes) == 0 && (f.Start-at).Abs() <= time.Millisecond }); f != nil {
		return p.visit(f)
	}
	all := slices.Concat(p.episodes, p.possible)
	if i := slices.IndexFunc(all, func(e review.Episode) bool { return covers(e.Span) }); i >= 0 {
		p.mark(all[i].ID)
		return p.GoTo(at, all[i].Lead)
	}
	return p.Ask(page.GoTo{Time: at})
}
