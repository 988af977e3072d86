package pane

import (
	"fmt"
	"math"

	"github.com/charmbracelet/x/ansi"

	"holterm/analysis/ecg"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// FormatMicrovolts writes an amplitude with its sign and unit, or a dash.
func FormatMicrovolts(v ecg.Microvolts) string {
	if math.IsNaN(float64(v)) {
		return "– µV"
	}
	return fmt.Sprintf("%+d µV", int(math.Round(float64(v))))
}

// Count writes a number of things, with the plural's s where it needs one.
func Count(n int, thing string) string {
	if n != 1 {
		thing += "s"
	}
	return fmt.Sprintf("%d %s", n, thing)
}

func cut(text string, width int) string { return ansi.Truncate(text, max(width, 0), "…") }

// drawRule heads a pane with a line and its title, and returns the column after the title.
func drawRule(c *plot.Canvas, r plot.Rect, title string) int {
	c.Fill(inRow(r, r.Y), '─', theme.Grid)
	return c.Text(r.X+1, r.Y, " "+title+" ", theme.Strong)
}
