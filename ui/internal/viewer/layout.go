package viewer

import (
	"strings"

	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/plot"
)

// The header is one line, and the status and the keys are one each.
const linesAbove, linesBelow = 1, 2

// arrange gives each pane its rectangle, counted from under the header.
func (m *Model) arrange() {
	width, height := max(m.width, page.LeastWidth), max(m.height, page.LeastHeight)
	body := height - linesAbove - linesBelow
	lanes, beats := m.compare.Lanes()
	m.move.Trends.Others, m.compare.Beats.Rows = lanes[:min(len(lanes), height/12)], beats[:min(len(beats), height/12)]
	trends := min(pane.TrendsHeight(height, len(m.scene().Leads), len(m.move.Trends.Others)), body/2)
	table := 3
	switch {
	case height >= 40:
		table = 2 + height/10
	case height >= 30:
		table = 6
	case height >= 24:
		table = max(10-trends, 4)
	}
	rows := len(m.compare.Beats.Rows)
	if height < 30 {
		table = max(table-rows, 3) // rather than lose a lead
	}
	if m.findings.List.Open && height < 40 {
		trends, table = 0, trends+table
	} else if m.findings.List.Open {
		table += height / 8
	}
	top := body - trends - table
	m.move.Trends.Rect = plot.Rect{Y: top, Width: width, Height: trends}
	m.findings.Table.Rect = plot.Rect{Y: top + trends, Width: width, Height: table}

	lens, tuning := min(max(width*3/10, 28), 56), 0
	if m.move.LensLarge {
		lens = width * 3 / 5
	}
	if f := m.scene().Finding; m.findings.List.Open && f != nil && f.Event != nil {
		lens = 0 // a rhythm needs the seconds more
	}
	if m.run.TuningOpen {
		tuning = pane.TuningWidth
		if lens = min(lens, 40); width-lens-tuning < 60 {
			lens = 0
		}
	}
	m.move.Place(plot.Rect{Width: width - lens - tuning, Height: top - rows})
	m.compare.Beats.Rect = plot.Rect{Y: top - rows, Width: m.move.Strip.Width, Height: rows}
	m.move.Lens.Rect = plot.Rect{X: m.move.Strip.Width, Width: lens, Height: top}
	m.run.Tuning.Rect = plot.Rect{X: width - tuning, Width: tuning, Height: top}
	if height < 30 { // the trace's rows alone would hold too few parameters
		m.run.Tuning.Height, m.move.Trends.Width = top+trends, width-tuning
	}

	m.frame.Width, m.frame.Height = width, body
	view, _, prompt := m.overlay.Front()
	if view != nil && m.run.TuningOpen {
		m.run.Tuning.Rect = plot.Rect{Width: width, Height: 7}
		m.frame.Height -= m.run.Tuning.Height
	}
	if prompt != nil {
		prompt.Fit(width)
	}
}

// View draws the screen.
func (m *Model) View() string {
	if notice, small := page.TooSmall(m.width, m.height); small {
		return notice
	}
	view, sheet, prompt := m.overlay.Front()
	body, status := m.mainView, m.status()
	if view != nil {
		body = func() string { return m.pageView(view) }
	}
	screen := body()
	if sheet != nil {
		whole := m.scene()
		whole.Height = m.height - linesAbove - linesBelow
		screen = pane.Over(screen, sheet.View(whole), m.width)
	}
	if prompt != nil {
		return m.header(status) + "\n" + screen + "\n" + prompt.View(m.frame.Theme)
	}
	return m.header(status) + "\n" + screen + "\n" + m.statusLine(status) + "\n" + m.keyLine()
}

func (m *Model) mainView() string {
	scene := m.edit.WithHeldBound()
	c := plot.New(scene.Width, scene.Height)
	m.move.Strip.Draw(c, scene)
	m.compare.Beats.Draw(c, scene)
	if m.move.Lens.Width > 0 {
		m.move.Lens.Draw(c, scene)
	}
	if m.run.TuningOpen {
		m.run.Tuning.Draw(c, scene)
	}
	if m.move.Trends.Height > 0 {
		m.move.Trends.Draw(c, scene)
	}
	m.findings.Draw(c, scene)
	return c.Render(scene.Theme)
}

func (m *Model) pageView(view page.Page) string {
	lines := make([]string, m.frame.Height)
	copy(lines, strings.Split(view.View(m.scene()), "\n"))
	if m.run.TuningOpen {
		c := plot.New(m.run.Tuning.Width, m.run.Tuning.Height)
		m.run.Tuning.Draw(c, m.scene())
		lines = append(lines, c.Render(m.frame.Theme))
	}
	return strings.Join(lines, "\n")
}
