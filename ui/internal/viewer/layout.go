package viewer

import (
	"strings"

	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/plot"
)

// The header is one line, and the status and the keys are one each.
const linesAbove, linesBelow = 1, 2

func (m *Model) resize(width, height int) {
	first := m.width == 0
	m.width, m.height = max(width, 1), max(height, 1)
	m.arrange()
	if first {
		m.restorePlace()
	}
	if !m.gainChosen {
		m.scene.Gain = m.strip.FitGain(m.scene)
	}
}

// arrange gives each pane its rectangle, counted from under the header.
func (m *Model) arrange() {
	width, height := max(m.width, page.LeastWidth), max(m.height, page.LeastHeight)
	body := height - linesAbove - linesBelow
	m.trends.Others = m.lanes[:min(len(m.lanes), height/12)]
	trends := min(pane.TrendsHeight(height, len(m.scene.Leads), len(m.trends.Others)), body/2)
	table := 3
	switch {
	case height >= 40:
		table = 2 + height/10
	case height >= 30:
		table = 6
	case height >= 24:
		table = max(10-trends, 4)
	}
	top := body - trends - table
	m.trends.Rect = plot.Rect{Y: top, Width: width, Height: trends}
	m.table.Rect = plot.Rect{Y: top + trends, Width: width, Height: table}

	lens, tuning := min(max(width*3/10, 28), 56), 0
	if m.lensLarge {
		lens = width * 3 / 5
	}
	if m.tuningOpen {
		tuning = pane.TuningWidth
		if lens = min(lens, 40); width-lens-tuning < 60 {
			lens = 0
		}
	}
	cells := m.strip.Cells
	m.strip.Place(plot.Rect{Width: width - lens - tuning, Height: top})
	if m.strip.Cells != cells {
		m.strip.Centre(m.scene.Cursor)
	}
	m.lens.Rect = plot.Rect{X: m.strip.Width, Width: lens, Height: top}
	m.tuning.Rect = plot.Rect{X: width - tuning, Width: tuning, Height: top}

	m.scene.Width, m.scene.Height = width, body
	if m.page != nil && m.tuningOpen {
		m.tuning.Rect = plot.Rect{Width: width, Height: 7}
		m.scene.Height -= m.tuning.Height
	}
	if m.prompt != nil {
		m.prompt.Fit(width)
	}
}

// View draws the screen.
func (m *Model) View() string {
	if notice, small := page.TooSmall(m.width, m.height); small {
		return notice
	}
	body := m.mainView
	if m.page != nil {
		body = m.pageView
	}
	screen := body()
	if m.sheet != nil {
		whole := m.scene
		whole.Height = m.height - linesAbove - linesBelow
		screen = pane.Over(screen, m.sheet.View(whole), m.width)
	}
	if m.prompt != nil {
		return m.header() + "\n" + screen + "\n" + m.prompt.View(m.scene.Theme)
	}
	return m.header() + "\n" + screen + "\n" + m.statusLine() + "\n" + m.keyLine()
}

func (m *Model) mainView() string {
	scene := m.withHeldBound()
	c := plot.New(scene.Width, scene.Height)
	m.strip.Draw(c, scene)
	if m.lens.Width > 0 {
		m.lens.Draw(c, scene)
	}
	if m.tuningOpen {
		m.tuning.Draw(c, scene)
	}
	m.trends.Draw(c, scene)
	m.table.Draw(c, scene)
	return c.Render(scene.Theme)
}

func (m *Model) pageView() string {
	lines := make([]string, m.scene.Height)
	copy(lines, strings.Split(m.page.View(m.scene), "\n"))
	if m.tuningOpen {
		c := plot.New(m.tuning.Width, m.tuning.Height)
		m.tuning.Draw(c, m.scene)
		lines = append(lines, c.Render(m.scene.Theme))
	}
	return strings.Join(lines, "\n")
}
