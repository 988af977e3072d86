package viewer

import (
	"cmp"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/ui/internal/pane"
)

func (m *Model) moveKeys() pane.Keys {
	by := func(step func() time.Duration) func(int) tea.Cmd {
		return func(direction int) tea.Cmd { return m.goTo(m.scene.Cursor + time.Duration(direction)*step()) }
	}
	return pane.Keys{Title: "Moving", Actions: []pane.Action{
		pane.Pair("←→", "scroll (also h l)", by(func() time.Duration { return m.strip.Step() }), "left", "right", "h", "l").Hinted("scroll"),
		pane.Pair("PgUp PgDn", "by a screenful (also H L)", by(func() time.Duration { return m.strip.Span().Length() }), "pgup", "pgdown", "H", "L"),
		pane.Pair("{ }", "by a column of the trend", by(func() time.Duration { return m.trends.PerCell(m.scene) }), "{", "}"),
		pane.Pair(", .", "cursor by a beat", m.stepBeat, ",", "."),
		pane.Pair("< >", "cursor by a column", func(direction int) tea.Cmd {
			return m.putCursor(m.scene.Cursor + time.Duration(direction)*m.strip.PerCell)
		}, "<", ">"),
		pane.Pair("Home End", "start or end of the recording", by(m.scene.Layout.Duration), "home", "end"),
		pane.On("g", "go to a time", m.askTime, "g"),
		pane.On("space", "play or pause", m.togglePlay, " "),
	}}
}

// goTo moves the cursor, and the trace so that it is in the middle.
func (m *Model) goTo(t time.Duration) tea.Cmd {
	m.putCursor(t)
	m.strip.Centre(m.scene.Cursor)
	return nil
}

// putCursor moves the cursor, and the trace only if it has to.
func (m *Model) putCursor(t time.Duration) tea.Cmd {
	m.scene.Cursor = min(max(t, 0), m.lastSample())
	m.strip.Keep(m.scene.Cursor)
	return nil
}

func (m *Model) lastSample() time.Duration {
	return m.scene.Layout.Time(max(m.scene.Layout.Samples-1, 0))
}

func (m *Model) stepBeat(direction int) tea.Cmd {
	beat, ok := nextBeat(m.strip.Beats, m.scene.Cursor, direction)
	if !ok {
		return m.refuse("No beat has been found in that direction.")
	}
	return m.putCursor(beat.Peak)
}

func nextBeat(beats []ecg.Beat, from time.Duration, direction int) (ecg.Beat, bool) {
	i, onBeat := slices.BinarySearchFunc(beats, from, func(b ecg.Beat, t time.Duration) int { return cmp.Compare(b.Peak, t) })
	switch {
	case direction < 0:
		i--
	case onBeat:
		i++
	}
	if i < 0 || i >= len(beats) {
		return ecg.Beat{}, false
	}
	return beats[i], true
}
