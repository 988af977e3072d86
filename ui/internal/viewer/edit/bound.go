package edit

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/viewer/desk"
)

type boundName int

const (
	none boundName = iota
	start
	extremum
	end
)

func (b boundName) String() string { return [...]string{"", "start", "extremum", "end"}[b] }

func (b boundName) of(e ecg.Episode) time.Duration {
	return [...]time.Duration{0, e.Start, e.Peak, e.End}[b]
}

// bound is a point of the selected episode that follows the cursor. However far
// it moves, it is saved as one edit when it is let go.
type bound struct {
	held  boundName
	moved bool
}

func (p *Part) boundKeys() desk.Keys {
	by := func(step time.Duration) func(int) tea.Cmd {
		return func(direction int) tea.Cmd { return p.drag(p.Scene().Cursor + time.Duration(direction)*step) }
	}
	return desk.Keys{Title: "Editing: a bound in hand", Needs: desk.Hold, Shut: p.bound.held == none, Close: p.release, Actions: []pane.Action{
		pane.Pair("←→", "by a second (also h l)", by(time.Second), "left", "right", "h", "l").Hinted("1 s"),
		pane.Pair("H L", "by ten seconds (also PgUp PgDn)", by(10*time.Second), "H", "L", "pgup", "pgdown").Hinted("10 s"),
		pane.Pair(", .", "by a beat", func(direction int) tea.Cmd {
			if beat, ok := p.Scene().NextBeat(direction); ok {
				return p.drag(beat.Peak)
			}
			return nil
		}, ",", ".").Hinted("beat"),
		pane.On("s", "snap it to 50 µV", p.onSelected(func(e review.Episode) tea.Cmd {
			if at, ok := p.crossing(e, p.Scene().Cursor); ok {
				return p.drag(at)
			}
			return nil
		}), "s").Hinted("snap"),
		pane.On("b", "keep it, and take the next bound", p.holdNext, "b").Hinted("next"),
		pane.On("enter", "keep it there", p.release, "enter").Hinted("keep"),
		pane.On("esc", "put it back", func() tea.Cmd { p.bound = bound{}; return nil }, "esc").Hinted("cancel"),
	}}
}

func (p *Part) hold(which boundName) tea.Cmd {
	return p.onSelected(func(e review.Episode) tea.Cmd {
		p.bound = bound{held: which}
		return p.GoTo(which.of(e.Episode), e.Lead)
	})()
}

// grab takes hold of a bound of the selected episode, if the mouse is near one.
func (p *Part) grab(mouse desk.Grab) tea.Cmd {
	e, ok := p.Scene().Episode()
	away := func(b boundName) time.Duration { return (b.of(e.Episode) - mouse.At).Abs() }
	nearest := slices.MinFunc([]boundName{start, end, extremum}, func(a, b boundName) int { return cmp.Compare(away(a), away(b)) })
	if !ok || !p.on || away(nearest) > 3*mouse.Column/2 {
		return nil
	}
	return p.hold(nearest)
}

// nearerBound prefers the start when the cursor is on the extremum, where selecting leaves it.
func nearerBound(e review.Episode, t time.Duration) boundName {
	if t <= e.Peak {
		return start
	}
	return end
}

func (p *Part) holdNearest(e review.Episode) tea.Cmd { return p.hold(nearerBound(e, p.Scene().Cursor)) }

func (p *Part) holdNext() tea.Cmd {
	next := p.bound.held%end + 1
	return p.releaseThen(func() tea.Cmd { return p.hold(next) })
}

// drag moves the bound in hand, but not past the others.
func (p *Part) drag(to time.Duration) tea.Cmd {
	e, _ := p.Scene().Episode()
	switch p.bound.held {
	case start:
		to = min(to, e.End-time.Second)
	case end:
		to = max(to, e.Start+time.Second)
	default:
		to = min(max(to, e.Start), e.End)
	}
	p.bound.moved = true
	return p.Ask(page.GoTo{Time: to})
}

func (p *Part) release() tea.Cmd { return p.releaseThen(func() tea.Cmd { return nil }) }

func (p *Part) releaseThen(then func() tea.Cmd) tea.Cmd {
	b := p.bound
	p.bound = bound{}
	e, ok := p.Scene().Episode()
	if !ok || !b.moved || b.held.of(e.Episode) == p.Scene().Cursor {
		return then()
	}
	return p.saveBound(e, b.held, p.Scene().Cursor, then)
}

func (p *Part) moveBound(e review.Episode, which boundName, to time.Duration) tea.Cmd {
	switch {
	case which == start && to >= e.End:
		return p.Refuse("The start must come before the end: move the cursor left of %s.", p.Scene().Clock.Format(e.End))
	case which == end && to <= e.Start:
		return p.Refuse("The end must come after the start: move the cursor right of %s.", p.Scene().Clock.Format(e.Start))
	}
	return p.saveBound(e, which, to, nil)
}

func (p *Part) saveBound(e review.Episode, which boundName, to time.Duration, then func() tea.Cmd) tea.Cmd {
	moved, episodes := p.withBound(e.Episode, which, to), p.Scene().Episodes
	if which == extremum {
		return p.apply(review.MovePeak{Episode: e, Peak: moved.Peak, Deviation: moved.Deviation}, then)
	}
	gained := ecg.Span{Start: to, End: e.Start}
	if which == end {
		gained = ecg.Span{Start: e.End, End: to}
	}
	if i := overlapped(episodes, ecg.Stretch{Lead: e.Lead, Span: gained}, e.ID); i >= 0 {
		return p.Refuse("That would overlap episode %d in the same lead: M merges the two.", i+1)
	}
	return p.apply(review.Move{Episode: e, To: moved}, then)
}

// withBound is an episode as it measures with one bound moved.
func (p *Part) withBound(e ecg.Episode, which boundName, to time.Duration) ecg.Episode {
	switch which {
	case start:
		e.Start = to
	case end:
		e.End = to
	default:
		trend, _ := p.Scene().Result.Trend(e.Lead)
		e.Peak, e.Deviation = to, trend.Deviation.At(to)
		return e
	}
	measured := p.measure(e.Lead, e.Start, e.End)
	e.Peak, e.Deviation = measured.Peak, measured.Deviation
	return e
}

// WithHeldBound is the scene as it will be if the bound is let go here.
func (p *Part) WithHeldBound() page.Scene {
	s := p.Scene()
	if e, ok := s.Episode(); ok && p.bound.moved {
		s.Episodes = slices.Clone(s.Episodes)
		s.Episodes[s.Selected].Episode = p.withBound(e.Episode, p.bound.held, s.Cursor)
	}
	return s
}

func (p *Part) describeBound() string {
	e, _ := p.Scene().Episode()
	trend, _ := p.Scene().Result.Trend(e.Lead)
	return fmt.Sprintf("Moving the %s: %+.1f s, ST %s", p.bound.held,
		(p.Scene().Cursor - p.bound.held.of(e.Episode)).Seconds(), digest.Deviation(trend.Deviation.At(p.Scene().Cursor)))
}

func (p *Part) crossing(e review.Episode, near time.Duration) (time.Duration, bool) {
	at, ok := p.Scene().Result.Crossing(e.Lead, near)
	if !ok {
		p.Refuse("The ST deviation of %s never crosses 50 µV.", p.Scene().Layout.Name(e.Lead))
	}
	return at, ok
}

func (p *Part) snapNearest(e review.Episode) tea.Cmd {
	which := nearerBound(e, p.Scene().Cursor)
	at, ok := p.crossing(e, which.of(e.Episode))
	if !ok {
		return nil
	}
	p.Ask(page.GoTo{Time: at})
	if (at - which.of(e.Episode)).Abs() <= time.Millisecond {
		return p.Say("The %s is already where the deviation crosses 50 µV.", which)
	}
	return p.moveBound(e, which, at)
}
