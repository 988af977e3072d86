package workbench

import (
	"fmt"
	"math"
	"strconv"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// pen writes pieces of text one after another on a line of a canvas.
type pen struct {
	canvas *plot.Canvas
	x, y   int
}

func lineAt(c *plot.Canvas, y int) *pen { return &pen{canvas: c, x: 1, y: y} }

func (p *pen) write(ink theme.Ink, text string) *pen {
	p.x = p.canvas.Text(p.x, p.y, text, ink)
	return p
}

func (p *pen) writef(ink theme.Ink, format string, args ...any) *pen {
	return p.write(ink, fmt.Sprintf(format, args...))
}

// tab moves on to a column, or by one cell if that is passed.
func (p *pen) tab(column int) *pen {
	p.x = max(p.x+1, column)
	return p
}

// choices writes a row of names with the chosen one marked.
func choices[T ~string](p *pen, names []T, chosen T) *pen {
	for _, name := range names {
		if name == chosen {
			p.writef(theme.Selected, " %s ", name)
		} else {
			p.writef(theme.Dim, " %s ", name)
		}
	}
	return p
}

func failed(scene page.Scene, err error) string {
	return page.Notice(scene, ecg.Printable(err.Error()), "t opens the parameters; esc returns to the trace")
}

// working marks a page whose figures are about to be replaced.
func working(c *plot.Canvas, busy bool) {
	if busy {
		c.TextRight(c.Bounds().Width-1, 0, "working…", theme.Warning)
	}
}

// percent writes a share as "93.8 %".
func percent(share float64) string {
	if math.IsNaN(share) {
		return digest.Missing
	}
	return fmt.Sprintf("%.1f %%", 100*share)
}

// brief writes a number to about three digits.
func brief(v float64) string {
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return digest.Missing
	case size >= 1e6 || size < 1e-3 && size > 0:
		return strconv.FormatFloat(v, 'e', 1, 64)
	case size >= 100:
		return strconv.FormatFloat(v, 'f', 0, 64)
	default:
		return strconv.FormatFloat(v, 'g', 3, 64)
	}
}

func featureTitle(f analysis.Feature) string {
	if f.Unit == "" {
		return f.Name
	}
	return f.Name + ", " + f.Unit
}

// writeTrust says how a method did on patients that it had not learnt from.
func writeTrust(p *pen, trust analysis.Trust, known bool) {
	if !known {
		p.write(theme.Dim, "not tried on patients held out")
		return
	}
	p.writef(theme.Dim, "Se %.0f %%, Sp %.0f %%", 100*trust.Sensitivity, 100*trust.Specificity)
	if trust.Weak() {
		p.write(theme.Warning, ": little better than chance")
	}
}
