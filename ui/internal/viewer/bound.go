package viewer

import (
	"fmt"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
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

func (m *Model) boundKeys() pane.Keys {
	by := func(step time.Duration) func(int) tea.Cmd {
		return func(direction int) tea.Cmd { return m.drag(m.scene.Cursor + time.Duration(direction)*step) }
	}
	return pane.Keys{Title: "Editing: a bound in hand", Actions: []pane.Action{
		pane.Pair("←→", "by a second (also h l)", by(time.Second), "left", "right", "h", "l").Hinted("1 s"),
		pane.Pair("H L", "by ten seconds (also PgUp PgDn)", by(10*time.Second), "H", "L", "pgup", "pgdown").Hinted("10 s"),
		pane.Pair(", .", "by a beat", func(direction int) tea.Cmd {
			if beat, ok := nextBeat(m.strip.Beats, m.scene.Cursor, direction); ok {
				return m.drag(beat.Peak)
			}
			return nil
		}, ",", ".").Hinted("beat"),
		pane.On("s", "snap it to 50 µV", m.onSelected(func(e review.Episode) tea.Cmd {
			if at, ok := m.crossing(e, m.scene.Cursor); ok {
				return m.drag(at)
			}
			return nil
		}), "s").Hinted("snap"),
		pane.On("b", "keep it, and take the next bound", m.holdNext, "b").Hinted("next"),
		pane.On("enter", "keep it there", m.release, "enter").Hinted("keep"),
		pane.On("esc", "put it back", func() tea.Cmd { m.bound = bound{}; return nil }, "esc").Hinted("cancel"),
	}}
}

func (m *Model) hold(which boundName) tea.Cmd {
	return m.onSelected(func(e review.Episode) tea.Cmd {
		m.bound, m.player.playing = bound{held: which}, false
		m.focus(e.Lead)
		return m.goTo(which.of(e.Episode))
	})()
}

// nearerBound prefers the start when the cursor is on the extremum, where selecting leaves it.
func nearerBound(e review.Episode, t time.Duration) boundName {
	if t <= e.Peak {
		return start
	}
	return end
}

func (m *Model) holdNearest(e review.Episode) tea.Cmd { return m.hold(nearerBound(e, m.scene.Cursor)) }

func (m *Model) holdNext() tea.Cmd {
	next := m.bound.held%end + 1
	return m.releaseThen(func() tea.Cmd { return m.hold(next) })
}

// drag moves the bound in hand, but not past the others.
func (m *Model) drag(to time.Duration) tea.Cmd {
	e, _ := m.scene.Episode()
	switch m.bound.held {
	case start:
		to = min(to, e.End-time.Second)
	case end:
		to = max(to, e.Start+time.Second)
	default:
		to = min(max(to, e.Start), e.End)
	}
	m.bound.moved = true
	return m.goTo(to)
}

func (m *Model) release() tea.Cmd { return m.releaseThen(func() tea.Cmd { return nil }) }

func (m *Model) releaseThen(then func() tea.Cmd) tea.Cmd {
	b := m.bound
	m.bound = bound{}
	e, ok := m.scene.Episode()
	if !ok || !b.moved || b.held.of(e.Episode) == m.scene.Cursor {
		return then()
	}
	return m.apply(m.boundEdit(e, b.held, m.scene.Cursor), then)
}

func (m *Model) moveBound(e review.Episode, which boundName, to time.Duration) tea.Cmd {
	switch {
	case which == start && to >= e.End:
		return m.refuse("The start must come before the end: move the cursor left of %s.", m.scene.Clock.Format(e.End))
	case which == end && to <= e.Start:
		return m.refuse("The end must come after the start: move the cursor right of %s.", m.scene.Clock.Format(e.Start))
	}
	return m.apply(m.boundEdit(e, which, to), nil)
}

func (m *Model) boundEdit(e review.Episode, which boundName, to time.Duration) review.Edit {
	moved := m.withBound(e.Episode, which, to)
	if which == extremum {
		return review.MovePeak{Episode: e, Peak: moved.Peak, Deviation: moved.Deviation}
	}
	return review.Move{Episode: e, To: moved}
}

// withBound is an episode as it measures with one bound moved.
func (m *Model) withBound(e ecg.Episode, which boundName, to time.Duration) ecg.Episode {
	switch which {
	case start:
		e.Start = to
	case end:
		e.End = to
	default:
		trend, _ := m.scene.Result.Trend(e.Lead)
		e.Peak, e.Deviation = to, trend.Deviation.At(to)
		return e
	}
	measured := m.measure(e.Lead, e.Start, e.End)
	e.Peak, e.Deviation = measured.Peak, measured.Deviation
	return e
}

// withHeldBound is the scene as it will be if the bound is let go here.
func (m *Model) withHeldBound() page.Scene {
	s := m.scene
	if e, ok := s.Episode(); ok && m.bound.moved {
		s.Episodes = slices.Clone(s.Episodes)
		s.Episodes[s.Selected].Episode = m.withBound(e.Episode, m.bound.held, s.Cursor)
	}
	return s
}

func (m *Model) describeBound() string {
	e, _ := m.scene.Episode()
	trend, _ := m.scene.Result.Trend(e.Lead)
	return fmt.Sprintf("Moving the %s: %+.1f s, ST %s", m.bound.held,
		(m.scene.Cursor - m.bound.held.of(e.Episode)).Seconds(), digest.Deviation(trend.Deviation.At(m.scene.Cursor)))
}

func (m *Model) crossing(e review.Episode, near time.Duration) (time.Duration, bool) {
	at, ok := m.scene.Result.Crossing(e.Lead, near)
	if !ok {
		m.refuse("The ST deviation of %s never crosses 50 µV.", m.scene.Layout.Name(e.Lead))
	}
	return at, ok
}

func (m *Model) snapNearest(e review.Episode) tea.Cmd {
	which := nearerBound(e, m.scene.Cursor)
	at, ok := m.crossing(e, which.of(e.Episode))
	if !ok {
		return nil
	}
	m.goTo(at)
	if (at - which.of(e.Episode)).Abs() <= time.Millisecond {
		return m.say("The %s is already where the deviation crosses 50 µV.", which)
	}
	return m.moveBound(e, which, at)
}
