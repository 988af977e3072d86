package pane

import (
	"fmt"
	"math"
	"strings"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// drawRuler says above the trace whether that is filtered, its times, and its scale.
func (p *Strip) drawRuler(c *plot.Canvas, s page.Scene, paper plot.Area, gain float64) {
	filter, ink := "filtered", theme.Dim
	if p.Raw || s.Request.Params.BaselineScale == analysis.Off {
		filter, ink = "raw", theme.Warning
	}
	start := c.Text(p.X+1, p.Y, filter, ink) + 1
	drawTimes(c, s.Clock, paper, p.Y, start, c.TextRight(paper.X+paper.Width-1, p.Y, p.scaleWords(gain), theme.Dim)-2)
}

// drawTimes labels round times along a row, between two columns.
func drawTimes(c *plot.Canvas, clock page.Clock, a plot.Area, y, start, end int) {
	step := plot.RoundTime(duration(a.Across.Length() / float64(max(a.Width, 1)) * 12.4))
	var phase time.Duration // makes the times of day round
	if clock.OfDay && step >= time.Second {
		hour, minute, second := clock.Start.Clock()
		phase = time.Duration(hour*3600+minute*60+second) * time.Second
	}
	for t := (duration(a.Across.Min) + phase + step - 1).Truncate(step) - phase; t.Seconds() < a.Across.Max; t += step {
		label := "▏" + clock.Format(t)
		if step < time.Second {
			label += fmt.Sprintf(".%02d", t.Milliseconds()%1000/10)
		}
		if x := a.Column(t.Seconds()); x >= start && x+len(label)-2 <= end {
			c.Text(x, y, label, theme.Dim)
		}
	}
}

func formatStep(d time.Duration) string {
	switch {
	case d < time.Minute:
		return fmt.Sprintf("%g s", d.Seconds())
	case d < time.Hour:
		return fmt.Sprintf("%g min", d.Minutes())
	}
	return fmt.Sprintf("%g h", d.Hours())
}

func (p *Strip) drawCursor(c *plot.Canvas, s page.Scene, paper plot.Area) {
	leg := func(t time.Duration, ink theme.Ink) {
		paper.Beam(t.Seconds(), ink, s.Theme)
		if !p.onPaper() {
			c.Fill(inRow(paper.Cells(t.Seconds(), t.Seconds()), paper.Y), '▼', ink)
		}
	}
	if p.Measuring {
		from, to := min(p.Caliper, s.Cursor).Seconds(), max(p.Caliper, s.Cursor).Seconds()
		if p.onPaper() {
			paper.Shade(from, to, theme.Beam)
			paper.Rule(from, to, '─', theme.Marker, s.Theme)
		} else {
			paper.Shade(from, to, theme.Band)
			c.Fill(inRow(paper.Cells(from, to), paper.Y), '─', theme.Marker)
		}
		leg(p.Caliper, theme.Marker)
	}
	leg(s.Cursor, theme.Accent)
}

// Calipers describes the distance between the two legs, in the lead in focus.
func (p *Strip) Calipers(s page.Scene) string {
	apart := (s.Cursor - p.Caliper).Abs()
	parts := []string{fmt.Sprintf("%d ms", apart.Milliseconds())}
	if apart > 10*time.Second {
		parts[0] = ecg.FormatLength(apart)
	} else if apart > 0 {
		parts = append(parts, fmt.Sprintf("%.0f bpm", 60/apart.Seconds()))
	}
	value := func(t time.Duration) ecg.Microvolts {
		block, i := make([][]float32, len(s.Layout.Channels)), s.Layout.Index(s.Lead)
		block[i] = make([]float32, 1)
		if s.Trace.Read(block, s.Layout.Sample(t)) != nil {
			return ecg.Microvolts(math.NaN())
		}
		return ecg.Microvolts(block[i][0])
	}
	return strings.Join(append(parts, digest.Deviation(value(s.Cursor)-value(p.Caliper))+" in "+s.Layout.Name(s.Lead)), "   ")
}
