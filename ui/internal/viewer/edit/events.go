package edit

import (
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/viewer/desk"
)

// onEither makes an action for the selected episode or rhythm event. Without onEvent, it needs an episode.
func (p *Part) onEither(onEpisode func(review.Episode) tea.Cmd, onEvent func(review.Event) tea.Cmd) func() tea.Cmd {
	return func() tea.Cmd {
		s := p.Scene()
		switch e, ok := s.Episode(); {
		case ok:
			return onEpisode(e)
		case s.Finding == nil:
			return p.Refuse("No episode is selected: press n.")
		case s.Finding.Event != nil && onEvent != nil:
			return onEvent(*s.Finding.Event)
		case s.Finding.Kind == review.PossibleST:
			return p.Refuse("A possible episode can be changed once it is accepted: press a.")
		}
		return p.Refuse("That key is for ST episodes, and this is %s.", s.Finding.Kind.Words())
	}
}

func (p *Part) onSelected(do func(review.Episode) tea.Cmd) func() tea.Cmd { return p.onEither(do, nil) }

func (p *Part) moveEvent(e review.Event, which boundName, at time.Duration) tea.Cmd {
	to := e.Span
	switch which {
	case start:
		to.Start = at
	case end:
		to.End = at
	default:
		return p.Refuse("A rhythm event has no extremum.")
	}
	if to.Length() <= 0 {
		return p.Refuse("The start must come before the end.")
	}
	return p.saveEvent(review.MoveEvent{Event: e, To: to}, ecg.RhythmEvent{Kind: e.Kind, Span: to}, e.ID)
}

// saveEvent saves the edit that leads to an event and selects that, unless it would run into another of its kind.
func (p *Part) saveEvent(edit review.Edit, to ecg.RhythmEvent, id review.ID) tea.Cmd {
	like := func(e review.Event) bool {
		return e.Kind == to.Kind && e.Status != review.Rejected && e.Overlap(to.Span) > time.Millisecond
	}
	s := p.Scene()
	if i := slices.IndexFunc(s.Events, func(e review.Event) bool { return e.ID != id && like(e) }); i >= 0 {
		return p.Refuse("That overlaps the %s at %s: move it or delete it.", pane.KindWords(review.Kind(to.Kind)), s.Clock.Format(s.Events[i].Start))
	}
	return p.apply(edit, func() tea.Cmd {
		if i := slices.IndexFunc(p.Scene().Events, like); i >= 0 {
			return p.Ask(desk.Mark(p.Scene().Events[i].ID))
		}
		return nil
	})
}

func (p *Part) askKind(title string, now ecg.RhythmKind, choose func(ecg.RhythmKind) tea.Cmd) tea.Cmd {
	kinds := ecg.RhythmKinds()
	var lines []string
	for _, kind := range kinds {
		lines = append(lines, kind.Words())
	}
	list := pane.List(title, "choose", "", lines, func(i int) tea.Cmd { return choose(kinds[i]) })
	list.Line = max(slices.Index(kinds, now), 0)
	return p.Ask(list)
}

func (p *Part) changeKind(e review.Event) tea.Cmd {
	return p.askKind("This event is", e.Kind, func(kind ecg.RhythmKind) tea.Cmd {
		return p.saveEvent(review.SetKind{Event: e, Kind: kind}, ecg.RhythmEvent{Kind: kind, Span: e.Span}, e.ID)
	})
}

func (p *Part) addEvent() tea.Cmd {
	s, ok := p.stretch(":")
	if !ok {
		return nil
	}
	return p.askKind("Add an event of "+ecg.FormatLength(s.Length()), "", func(kind ecg.RhythmKind) tea.Cmd {
		return p.saveEvent(review.AddEvent{Kind: kind, Span: s.Span}, ecg.RhythmEvent{Kind: kind, Span: s.Span}, "")
	})
}

// toggleShift removes the lead's shift at the cursor, or adds one. With the calipers on a shift, it moves that.
func (p *Part) toggleShift() tea.Cmd {
	const reach = 30 * time.Second
	s := p.Scene()
	if s.Result == nil {
		return p.Refuse("The analysis failed, so nothing can be measured.")
	}
	near := func(t time.Duration) int {
		return slices.IndexFunc(s.Result.Shifts, func(shift ecg.Shift) bool { return shift.Lead == s.Lead && (shift.Time-t).Abs() <= reach })
	}
	trend, _ := s.Result.Trend(s.Lead)
	here := ecg.Shift{Lead: s.Lead, Time: s.Cursor, Step: trend.Level.At(s.Cursor+reach) - trend.Level.At(s.Cursor-reach)}
	if i := near(s.Caliper); s.Measuring && i >= 0 {
		return tea.Batch(p.Ask(desk.Calipers("")), p.Edit(review.MoveShift{From: s.Result.Shifts[i], To: here}))
	}
	if i := near(s.Cursor); i >= 0 {
		return p.Edit(review.RemoveShift(s.Result.Shifts[i]))
	}
	return p.Edit(review.AddShift(here))
}
