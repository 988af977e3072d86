package holter

import (
	"fmt"
	"math"
	"slices"

	"github.com/NimbleMarkets/ntcharts/barchart"
	"github.com/NimbleMarkets/ntcharts/canvas"

	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// bars stand side by side, each a width and then a gap.
type bars struct {
	values     []float64
	width, gap int
	ink        func(bar int) theme.Ink
}

// draw has ntcharts lay the bars out, and copies its cells: its own View styles each
// cell by itself, which takes most of a frame. A value above 0 always shows.
func (b bars) draw(c *plot.Canvas, area plot.Area) {
	if area.Width < 1 || area.Height < 1 {
		return
	}
	data, least := make([]barchart.BarData, len(b.values)), area.Up.Max/float64(8*area.Height)
	for i, v := range b.values {
		if v > 0 {
			data[i].Values = []barchart.BarValue{{Value: max(v, least)}}
		}
	}
	chart := barchart.New(area.Width, area.Height, barchart.WithNoAxis(), barchart.WithNoAutoMaxValue(), barchart.WithMaxValue(area.Up.Max),
		barchart.WithNoAutoBarWidth(), barchart.WithBarWidth(b.width), barchart.WithBarGap(b.gap), barchart.WithDataSet(data))
	chart.Draw()
	for x := range area.Width {
		for y := area.Height - 1; y >= 0; y-- {
			glyph := chart.Canvas.Cell(canvas.Point{X: x, Y: y}).Rune
			if glyph == 0 {
				break
			}
			c.Fill(plot.Rect{X: area.X + x, Y: area.Y + y, Width: 1, Height: 1}, glyph, b.ink(x/(b.width+b.gap)))
		}
	}
}

// short writes a number in the four columns of an axis.
func short(v float64) string {
	if v >= 10_000 {
		return fmt.Sprintf("%.0fk", v/1000)
	}
	return fmt.Sprintf("%.4g", v)
}

func (s scale) axis(r plot.Rect) plot.Axis {
	const labelWidth = 6
	return plot.Axis{Range: s.whole(), Title: "ms", Step: plot.RoundStep(s.whole().Length() * labelWidth / float64(max(r.Width-gutter, 1)))}
}

// drawHistogram has a logarithmic scale, on which one pause shows beside a day's normal beats.
func (v *intervals) drawHistogram(c *plot.Canvas, r plot.Rect) {
	// The axis begins below 1, so that a count of 1 has a height.
	const below = 0.5
	s := v.spread
	heights := make([]float64, len(s.counts))
	for i, count := range s.counts {
		if count > 0 {
			heights[i] = below + math.Log10(float64(count))
		}
	}
	top := max(slices.Max(heights), 1+below)
	area := c.Chart(r, s.axis(r), plot.Axis{
		Range: plot.Range{Min: -below, Max: top - below}, Step: 1, Title: fmt.Sprintf("beats, of %d", len(s.shown)),
		Format: func(power float64) string { return short(math.Pow(10, power)) },
	})
	area.Up = plot.Range{Max: top}
	bars{values: heights, width: 1, ink: func(bin int) theme.Ink {
		if bin == v.bin {
			return theme.Accent
		}
		return inkOf(s.usual[bin])
	}}.draw(c, area)
	if len(v.peaks) > 0 {
		c.Text(area.X+v.bin, area.Y+area.Height, "▲", theme.Accent)
	}
}

func (s *spread) poincareArea(c *plot.Canvas, r plot.Rect) plot.Area {
	return c.Chart(r, s.axis(r), plot.Axis{Range: s.whole(), Title: "the next interval, ms", Format: short})
}

func (v *intervals) drawPoincare(c *plot.Canvas, r plot.Rect, t theme.Theme) {
	s := v.spread
	area := s.poincareArea(c, r)
	for _, d := range s.dots {
		area.Point(float64(d.ms), float64(d.nextMs), inkOf(d.class))
	}
	if len(v.peaks) == 0 {
		return
	}
	middle := s.from(v.bin) + s.stepMs/2
	area.Beam(middle, theme.Accent, t)
	if c.Text(area.Column(middle), area.Y+area.Height, "▲", theme.Accent); v.next >= 0 {
		next := s.from(v.next) + s.stepMs/2
		area.GuideAcross(next, theme.Accent)
		c.Text(area.X-1, area.Row(next), "▶", theme.Accent)
	}
}
