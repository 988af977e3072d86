package reading

import (
	"context"
	"slices"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/job"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// summary lists the recording's figures. Each that has a place in the recording
// is a jump, and a wide screen shows its strip at the side.
type summary struct {
	lines       []line
	chosen, top int

	// What the lines were made from.
	outcome *review.Outcome
	clock   page.Clock
	blind   bool

	preview job.Job[excerpt, [][]float32]
}

const (
	summaryWidth = 80
	leastPreview = 40
)

var summaryKeys = []key.Binding{
	page.Bind("↑↓", "choose", "up", "k", "down", "j", "pgup", "H", "pgdown", "L", "home", "end"),
	page.Bind("enter", "go to its strip", "enter"),
}

func (*summary) Key() key.Binding    { return page.Bind("1", "summary", "1") }
func (*summary) Keys() []key.Binding { return summaryKeys }

func (s *summary) Update(msg tea.Msg, scene page.Scene) tea.Cmd {
	var jump tea.Cmd
	switch msg := msg.(type) {
	case page.Changed:
		s.refresh(scene)
	case tea.KeyMsg:
		jump = s.press(msg.String(), scene)
	case tea.MouseMsg:
		jump = s.point(msg, scene)
	}
	if len(s.lines) == 0 {
		return nil
	}
	s.reveal(scene.Height)
	span := s.previewSpan(scene)
	return tea.Batch(jump, s.preview.Update(msg, excerptOf(scene, span), func(context.Context) ([][]float32, error) {
		return read(scene.Trace, span, digest.Ordered(scene.Layout)...)
	}))
}

func (s *summary) refresh(scene page.Scene) {
	if s.outcome == scene.Outcome && s.clock == scene.Clock && s.blind == scene.Blind {
		return
	}
	s.outcome, s.clock, s.blind = scene.Outcome, scene.Clock, scene.Blind
	s.lines = summaryLines(scene)
	if s.chosen >= len(s.lines) || !s.lines[s.chosen].choosable() {
		s.chosen = 0
		s.move(1)
	}
}

func (s *summary) press(name string, scene page.Scene) tea.Cmd {
	switch name {
	case "up", "k":
		s.move(-1)
	case "down", "j":
		s.move(1)
	case "pgup", "H":
		s.move(-scene.Height / 2)
	case "pgdown", "L":
		s.move(scene.Height / 2)
	case "home":
		s.move(-len(s.lines))
	case "end":
		s.move(len(s.lines))
	case "enter":
		return s.lines[s.chosen].jump(scene)
	}
	return nil
}

// point chooses a line by a click, and jumps on a second one.
func (s *summary) point(mouse tea.MouseMsg, scene page.Scene) tea.Cmd {
	i := s.top + mouse.Y
	switch {
	case mouse.Button == tea.MouseButtonWheelUp:
		s.move(-1)
	case mouse.Button == tea.MouseButtonWheelDown:
		s.move(1)
	case mouse.Action != tea.MouseActionPress || i < 0 || i >= len(s.lines) || !s.lines[i].jumps:
	case i == s.chosen:
		return s.lines[i].jump(scene)
	default:
		s.chosen = i
	}
	return nil
}

// move goes on by a number of the lines that can be chosen.
func (s *summary) move(count int) {
	step := 1
	if count < 0 {
		step = -1
	}
	for i := s.chosen + step; count != 0 && i >= 0 && i < len(s.lines); i += step {
		if s.lines[i].choosable() {
			s.chosen, count = i, count-step
		}
	}
}

// reveal scrolls so that the chosen line shows, with its heading.
func (s *summary) reveal(height int) {
	const margin = 3
	s.top = min(max(s.top, s.chosen+margin-height), s.chosen-margin, len(s.lines)-height)
	if s.top < 0 || s.chosen+margin <= height && !slices.ContainsFunc(s.lines[:s.chosen], line.choosable) {
		s.top = 0
	}
}

func (s *summary) previewSpan(scene page.Scene) ecg.Span {
	const cellsPerSecond = 20
	cells := scene.Width - summaryWidth - 1
	length := time.Duration(max(cells/cellsPerSecond, 2)) * time.Second
	if scene.Theme.Pixels() && cells >= leastPreview {
		paper := previewPaper(scene)
		length = paper.PerCell() * time.Duration(cells-paper.Margin())
	}
	return around(s.lines[s.chosen].at, length, scene.Layout)
}

func previewPaper(scene page.Scene) plot.Paper {
	return plot.PaperFor(scene.Theme, scene.Width-summaryWidth-1, 4*time.Second)
}

func (s *summary) View(scene page.Scene) string {
	c := plot.New(scene.Width, scene.Height)
	for y, l := range s.lines[min(s.top, len(s.lines)):] {
		if y == scene.Height-1 && s.top+y < len(s.lines)-1 {
			c.Text(1, y, "↓ more", theme.Dim)
			break
		}
		if y == 0 && l.head != nil {
			l = *l.head // it stays while its rows scroll
		}
		l.draw(c, y, s.top+y == s.chosen && l.choosable())
	}
	if width := scene.Width - summaryWidth - 1; width >= leastPreview && s.preview.Ready && s.preview.Err == nil && s.lines[s.chosen].jumps {
		s.drawPreview(c, plot.Rect{X: summaryWidth, Width: width, Height: scene.Height}, scene)
	}
	return c.Render(scene.Theme)
}

func (s *summary) drawPreview(c *plot.Canvas, rect plot.Rect, scene page.Scene) {
	const leastRows, mostRows = 6, 14
	chosen, span := s.lines[s.chosen], s.preview.Key.Span
	leads := slices.Clone(scene.Leads)
	if chosen.episode >= 0 && chosen.episode < len(scene.Episodes) {
		lead := scene.Episodes[chosen.episode].Lead
		leads = append([]ecg.Lead{lead}, slices.DeleteFunc(leads, func(l ecg.Lead) bool { return l == lead })...)
	}
	leads = leads[:min(len(leads), (rect.Height-2)/leastRows)]
	c.Text(rect.X, 0, "Strip at "+scene.Clock.Format(span.Start), theme.Strong)
	if len(leads) == 0 {
		return
	}
	rows, scale := min((rect.Height-1)/len(leads), mostRows), "grid 0.2 s × 0.5 mV"
	var sheet plot.Sheet
	if scene.Theme.Pixels() {
		sheet = c.Sheet(plot.Rect{X: rect.X, Y: 1, Width: rect.Width, Height: rows * len(leads)}, previewPaper(scene), 10, scene.Theme)
		rect.X, rect.Width, scale = rect.X+sheet.Margin(), rect.Width-sheet.Margin(), "25 mm/s  10 mm/mV"
	}
	c.TextRight(rect.X+rect.Width, 0, scale, theme.Dim)
	for i, lead := range leads {
		index := scene.Layout.Index(lead)
		if index < 0 {
			continue
		}
		samples, strip := s.preview.Value[index], plot.Rect{X: rect.X, Y: 1 + i*rows, Width: rect.Width, Height: rows - 1}
		extent := body(samples)
		area := c.Area(strip, pane.Seconds(span), centred(extent, gain(0).fitted(max(extent.Length()*1.1, 2000)).microvolts()))
		if scene.Theme.Pixels() {
			area = sheet.Lane(strip, area.Across, extent)
			sheet.Calibrate(area)
		} else {
			area.Grid(0.2, 500, scene.Theme)
		}
		drawStrip(area, scene, samples)
		c.Text(strip.X, strip.Y, scene.Layout.Name(lead)+" ", theme.Accent)
	}
}
