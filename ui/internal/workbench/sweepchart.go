package workbench

import (
	"math"
	"slices"
	"strconv"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"holterm/analysis/ecg"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// values are a curve's heights, NaN where the trial is to come or has failed.
func (s *sweep) values(c curve, scene page.Scene) []float64 {
	values := make([]float64, len(s.swept.Choices))
	for i := range values {
		values[i] = math.NaN()
		if t, tried := s.trials[s.keyAt(i, scene)]; tried && t.err == nil {
			values[i] = c.of(t.figures)
		}
	}
	return values
}

// chart draws the axes. The row for the labels under it is left to drawChoices.
func (s *sweep) chart(c *plot.Canvas, scene page.Scene) plot.Area {
	y := s.yardstick(scene)
	var all []float64
	for _, curve := range y.curves {
		all = append(all, s.values(curve, scene)...)
	}
	up := plot.Fit(all, y.least)
	// Fit leaves room on both sides, but there is nothing below 0 or above the most.
	margin := up.Length() / 22
	shift := max(-margin-up.Min, 0) + min(y.most+margin-up.Max, 0)
	up.Min, up.Max = up.Min+shift, up.Max+shift
	axis := plot.Axis{Range: up, Title: y.title}
	if y.decimals == 0 {
		axis.Step = plot.RoundStep(max(up.Length()/5, 1))
	}
	return c.Chart(plot.Rect{X: 1, Y: 2, Width: scene.Width - 2, Height: scene.Height - 3 - s.tableRows(scene)},
		plot.Axis{Range: plot.Range{Min: -0.5, Max: float64(len(s.swept.Choices)) - 0.5}, Step: 1, Format: func(float64) string { return "" }}, axis)
}

func (s *sweep) View(scene page.Scene) string {
	c := plot.New(scene.Width, scene.Height)
	lineAt(c, 0).writef(theme.Selected, " %s ", s.swept.Name).write(theme.Dim, "  in use ").write(theme.Strong, s.swept.Get(scene.Request.Params)).
		write(theme.Dim, "  default ").write(theme.Plain, s.swept.Default)
	lineAt(c, 1).write(theme.Dim, ansi.Truncate(s.swept.Help, scene.Width-2, "…"))
	working(c, scene.Busy || s.next.Running())
	area, y := s.chart(c, scene), s.yardstick(scene)
	area.GuideDown(float64(s.cursor), theme.Accent)
	s.drawChoices(c, area, scene)

	if !s.next.Running() && !slices.ContainsFunc(s.values(y.curves[0], scene), func(v float64) bool { return !math.IsNaN(v) }) {
		c.TextCentred(area.X+area.Width/2, area.Y+area.Height/2, " Nothing to plot: z chooses another measure, ] another parameter ", theme.Warning)
	}
	readout := lineAt(c, scene.Height-1).writef(theme.Accent, "%s:", s.swept.Choices[s.cursor])
	if err := s.trials[s.keyAt(s.cursor, scene)].err; err != nil {
		readout.write(theme.Bad, " "+ecg.Printable(err.Error()))
		readout.y++ // off the page: the error takes the place of the figures
	}
	for i, curve := range y.curves {
		mark, ink := []string{"●", "○", "×"}[i], []theme.Ink{theme.Good, theme.Reference, theme.Warning}[i]
		values := s.values(curve, scene)
		for at, v := range values {
			if at > 0 && s.ordered(at-1) && s.ordered(at) {
				area.Line(float64(at-1), values[at-1], float64(at), v, ink)
			}
			// Side by side, so that equal values do not hide each other.
			if column, row := area.Column(float64(at))+i-len(y.curves)/2, area.Row(v); area.Contains(column, row) {
				// Words have no order, so each stands on a stem of its own.
				if !s.ordered(at) {
					c.Fill(plot.Rect{X: column, Y: row, Width: 1, Height: area.Y + area.Height - row}, '│', ink)
				}
				c.Text(column, row, mark, ink)
			}
		}
		if row := area.Y + area.Height + 2 + i; i < s.tableRows(scene) {
			c.Text(area.X-2, row, mark, ink)
			for at, v := range values {
				c.TextCentred(area.Column(float64(at)), row, y.format(v), theme.Plain)
			}
		}
		readout.writef(ink, "  %s %s ", mark, curve.name).write(theme.Strong, y.format(values[s.cursor])+y.unit)
	}
	return c.Render(scene.Theme)
}

// tableRows is one for each curve, where there is room to print every value under the plot.
func (s *sweep) tableRows(scene page.Scene) int {
	if scene.Height < 20 || (scene.Width-8)/len(s.swept.Choices) < 7 {
		return 0
	}
	return len(s.yardstick(scene).curves)
}

func (y yardstick) format(v float64) string {
	if math.IsNaN(v) {
		return digest.Missing
	}
	return strconv.FormatFloat(v, 'f', y.decimals, 64)
}

func (s *sweep) ordered(choice int) bool {
	_, err := strconv.ParseFloat(s.swept.Choices[choice], 64)
	return err == nil
}

// drawChoices labels the values: first those at the cursor and in use, then any that have room.
func (s *sweep) drawChoices(c *plot.Canvas, area plot.Area, scene page.Scene) {
	taken := make([]bool, scene.Width+1)
	label := func(choice int, ink theme.Ink) {
		text := s.swept.Choices[choice]
		from := area.Column(float64(choice)) - lipgloss.Width(text)/2
		cells := taken[min(max(from, 0), scene.Width):min(max(from+lipgloss.Width(text)+1, 0), scene.Width+1)]
		if !slices.Contains(cells, true) {
			c.Text(from, area.Y+area.Height+1, text, ink)
			for i := range cells {
				cells[i] = true
			}
		}
	}
	label(s.cursor, theme.Selected)
	if inUse := slices.Index(s.swept.Choices, s.swept.Get(scene.Request.Params)); inUse >= 0 {
		label(inUse, theme.Strong)
		c.Text(area.Column(float64(inUse)), area.Y+area.Height, "▲", theme.Strong)
	}
	for choice := range s.swept.Choices {
		label(choice, theme.Dim)
	}
}
