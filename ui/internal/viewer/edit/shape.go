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

func (p *Part) shapeKeys() desk.Keys {
	toCursor := func(which boundName) tea.Cmd {
		at := p.Scene().Cursor
		return p.onEither(func(e review.Episode) tea.Cmd { return p.moveBound(e, which, at) }, func(e review.Event) tea.Cmd { return p.moveEvent(e, which, at) })()
	}
	return desk.Keys{Title: "Editing: shape", Needs: desk.Findings | desk.Editing | desk.OnTrace, Actions: []pane.Action{
		pane.Pair("[ ]", "finding's start or end to the cursor", func(direction int) tea.Cmd {
			if direction < 0 {
				return toCursor(start)
			}
			return toCursor(end)
		}, "[", "]").Hinted("start, end"),
		pane.On("^", "extremum to the cursor", func() tea.Cmd { return toCursor(extremum) }, "^"),
		pane.On("b", "take hold of a bound, to move it", p.onSelected(p.holdNearest), "b").Hinted("move bound"),
		pane.On("s", "snap the nearer bound to 50 µV", p.onSelected(p.snapNearest), "s").Hinted("snap"),
		pane.On("C", "other class of episode, or kind of event", p.onEither(p.switchClass, p.changeKind), "C").Hinted("class"),
		pane.On("E", "add an episode: press at each end", p.addEpisode, "E").Hinted("add"),
		pane.On(":", "add a rhythm event: press at each end", p.addEvent, ":"),
		pane.On("K", "delete the finding (also Del)", p.onEither(
			func(e review.Episode) tea.Cmd { return p.Edit(review.Delete{Episode: e}) },
			func(e review.Event) tea.Cmd { return p.Edit(review.DeleteEvent{Event: e}) }), "K", "delete"),
		pane.On("S", "split it at the cursor", p.onSelected(p.split), "S"),
		pane.On("M", "merge it with the lead's next", p.onSelected(p.merge), "M"),
		pane.On("@", "start from the file's labels, or not", p.switchStart, "@"),
	}}
}

func (p *Part) measure(lead ecg.Lead, from, to time.Duration) ecg.Episode {
	return p.Scene().Result.Measure(ecg.Stretch{Lead: lead, Span: ecg.Span{Start: from, End: to}})
}

func (p *Part) switchClass(e review.Episode) tea.Cmd {
	class := ecg.RateRelated
	if e.Class == class {
		class = ecg.Ischemic
	}
	return p.Edit(review.SetClass{Episode: e, Class: class})
}

// stretch is what lies between the calipers. The first press of a key that needs one puts them down.
func (p *Part) stretch(again string) (ecg.Stretch, bool) {
	from, to := p.Scene().Caliper, p.Scene().Cursor
	if !p.Scene().Measuring || from == to {
		p.Ask(desk.Calipers(again))
		p.Say("Go to the other end and press %s again; esc cancels.", again)
		return ecg.Stretch{}, false
	}
	p.Ask(desk.Calipers(""))
	return ecg.Stretch{Lead: p.Scene().Lead, Span: ecg.Span{Start: min(from, to), End: max(from, to)}}, true
}

func (p *Part) addEpisode() tea.Cmd {
	if p.Scene().Result == nil {
		return p.Refuse("The analysis failed, so nothing can be measured.")
	}
	s, ok := p.stretch("E")
	if !ok {
		return nil
	}
	e, before := p.Scene().Result.Assess(s), p.Scene().Episodes
	if i := overlapped(before, s, ""); i >= 0 {
		return p.Refuse("That overlaps episode %d in %s: move its bounds with [ ], or delete it with K.", i+1, p.Scene().Layout.Name(s.Lead))
	}
	return p.apply(review.Add{Episode: e}, func() tea.Cmd {
		for _, added := range p.Scene().Episodes {
			if !slices.ContainsFunc(before, func(old review.Episode) bool { return old.ID == added.ID }) {
				return p.Ask(desk.Mark(added.ID))
			}
		}
		return nil
	})
}

// overlapped is the first episode but one that a stretch runs into, or -1. A rejected one is in nobody's way.
func overlapped(episodes []review.Episode, s ecg.Stretch, but review.ID) int {
	return slices.IndexFunc(episodes, func(e review.Episode) bool {
		return e.ID != but && e.Lead == s.Lead && e.Status != review.Rejected && e.Overlap(s.Span) > 0
	})
}

func (p *Part) split(e review.Episode) tea.Cmd {
	at := p.Scene().Cursor
	if at <= e.Start || at >= e.End {
		return p.Refuse("Put the cursor inside the episode, where it is to be split.")
	}
	return p.Edit(review.Split{Episode: e, First: p.measure(e.Lead, e.Start, at), Second: p.measure(e.Lead, at, e.End)})
}

func (p *Part) merge(e review.Episode) tea.Cmd {
	for _, next := range p.Scene().Episodes[p.Scene().Selected+1:] {
		if next.Lead == e.Lead {
			return p.Edit(review.Merge{First: e, Second: next})
		}
	}
	return p.Refuse("%s has no later episode to merge with.", p.Scene().Layout.Name(e.Lead))
}

func (p *Part) switchStart() tea.Cmd {
	switch labels := p.Scene().Labels; {
	case p.Scene().Review.StartedFrom() != "":
		return p.Edit(review.StartFrom{})
	case p.Scene().Blind:
		return p.Edit(review.StartFrom{Name: "nothing"})
	case labels == nil && p.Scene().Request.Labels != nil:
		return p.Refuse("The reference is hidden: ~ shows it.")
	case labels == nil:
		return p.Refuse("This recording has no annotation file; name one with --reference.")
	default:
		return p.Edit(review.StartFromLabels{Name: p.Scene().Annotator, Labels: labels})
	}
}
