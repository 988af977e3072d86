package pane

import (
	"github.com/charmbracelet/x/ansi"

	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

func cut(text string, width int) string { return ansi.Truncate(text, max(width, 0), "…") }

// drawRule heads a pane with a line and its title, and returns the column after the title.
func drawRule(c *plot.Canvas, r plot.Rect, title string) int {
	c.Fill(inRow(r, r.Y), '─', theme.Rule)
	return c.Text(r.X+1, r.Y, " "+title+" ", theme.Strong)
}
