package viewer

import (
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/store/review"
)

// point acts on the mouse. Everything that it does has a key as well.
func (m *Model) point(mouse tea.MouseMsg) tea.Cmd {
	mouse.Y -= linesAbove
	wheel := map[tea.MouseButton]int{tea.MouseButtonWheelUp: -1, tea.MouseButtonWheelLeft: -1, tea.MouseButtonWheelDown: +1, tea.MouseButtonWheelRight: +1}[mouse.Button]
	switch {
	case m.prompt != nil, m.editor.saving != nil, m.quitting:
		return nil
	case m.sheet != nil && wheel != 0:
		return m.press(tea.KeyMsg{Type: map[int]tea.KeyType{-1: tea.KeyUp, +1: tea.KeyDown}[wheel]})
	case m.sheet != nil:
		return nil
	case m.page != nil:
		return m.toPage(mouse)
	case m.dragging && mouse.Action == tea.MouseActionRelease:
		m.dragging = false
		return m.release()
	case m.dragging && mouse.Action == tea.MouseActionMotion && m.bound.held != none:
		return m.drag(m.trends.At(m.scene, mouse.X))
	case m.dragging && mouse.Action == tea.MouseActionMotion:
		return m.goTo(m.trends.At(m.scene, mouse.X))
	case m.bound.held != none:
		return nil
	case wheel != 0:
		return m.roll(mouse, wheel)
	case mouse.Button == tea.MouseButtonLeft && mouse.Action != tea.MouseActionRelease:
		m.message = message{}
		return m.click(mouse)
	}
	return nil
}

func (m *Model) roll(mouse tea.MouseMsg, direction int) tea.Cmd {
	switch {
	case m.table.Contains(mouse.X, mouse.Y):
		return m.stepEpisode(direction)
	case m.trends.Contains(mouse.X, mouse.Y):
		return m.goTo(m.scene.Cursor + time.Duration(direction)*m.trends.PerCell(m.scene))
	}
	return m.goTo(m.scene.Cursor + time.Duration(direction)*m.strip.Step())
}

func (m *Model) click(mouse tea.MouseMsg) tea.Cmd {
	switch dragged := mouse.Action == tea.MouseActionMotion; {
	case m.strip.Contains(mouse.X, mouse.Y):
		at, lead := m.strip.At(m.scene, mouse.X, mouse.Y)
		if !dragged {
			m.scene.Lead = lead
		} else if !m.strip.Measuring {
			m.strip.Measuring, m.strip.Caliper = true, m.scene.Cursor
		}
		return m.putCursor(at)
	case dragged:
	case m.trends.Contains(mouse.X, mouse.Y):
		m.dragging = true
		return m.clickTrend(m.trends.At(m.scene, mouse.X))
	case m.table.Contains(mouse.X, mouse.Y):
		if i, ok := m.table.At(m.scene, mouse.Y); ok {
			return m.selectEpisode(i)
		}
	}
	return nil
}

// clickTrend takes hold of a bound of the selected episode while editing, and
// otherwise goes to the time and selects the episode there.
func (m *Model) clickTrend(at time.Duration) tea.Cmd {
	column := m.trends.PerCell(m.scene)
	if e, ok := m.scene.Episode(); ok && m.editor.on {
		away := func(b boundName) time.Duration { return (b.of(e.Episode) - at).Abs() }
		nearest := slices.MinFunc([]boundName{start, end, extremum}, func(a, b boundName) int { return int((away(a) - away(b)).Milliseconds()) })
		if away(nearest) <= 3*column/2 {
			return m.hold(nearest)
		}
	}
	if i := slices.IndexFunc(m.scene.Episodes, func(e review.Episode) bool { return e.Start-column/2 <= at && at <= e.End+column/2 }); i >= 0 {
		e := m.scene.Episodes[i]
		m.selectEpisode(i)
		at = min(max(at, e.Start), e.End)
	}
	return m.goTo(at)
}
