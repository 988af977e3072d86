package pane

import (
	"fmt"
	"math"
	"strings"
	"time"

	"holterm/analysis/ecg"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// drawRuler writes the times above the trace, and what a square of the grid measures.
func (p *Strip) drawRuler(c *plot.Canvas, s page.Scene, paper plot.Area) {
	square := fmt.Sprintf("%s × %g mV", formatStep(p.square()), gridHeight(s.Gain)/1000)
	if paper.Width >= 60 {
		square = "grid " + square
	}
	if p.Raw {
		c.Text(p.X+1, p.Y, "raw", theme.Warning)
	} else if paper.Width >= 90 {
		square = "filtered, " + square
	}
	end := c.TextRight(paper.X+paper.Width-1, p.Y, square, theme.Dim) - 2
	drawTimes(c, s.Clock, paper, p.Y, end)
}

// drawTimes labels round times along a row, up to a column.
func drawTimes(c *plot.Canvas, clock page.Clock, a plot.Area, y, end int) {
	step := plot.RoundTime(duration(a.Across.Length() / float64(max(a.Width, 1)) * 13))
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
		if x := a.Column(t.Seconds()); x+len(label)-2 <= end {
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

// beatLetters mark the beats that are kept out of the ST series.
var beatLetters = map[ecg.BeatKind]string{ecg.Ectopic: "E", ecg.Paced: "P", ecg.Noisy: "?"}

// drawMarks shows each beat under the trace, as fully as the zoom allows.
func (p *Strip) drawMarks(c *plot.Canvas, s page.Scene, paper plot.Area) {
	row := c.Area(inRow(paper.Rect, paper.Y+paper.Height), paper.Across, plot.Range{Min: -1, Max: 1})
	span := p.Span()
	beats := ecg.BeatsIn(p.Beats, ecg.Span{Start: span.Start - time.Second, End: span.End + time.Second})
	mark := func(t time.Duration, glyph string, ink theme.Ink) {
		if t != ecg.Unplaced {
			row.Mark(t.Seconds(), 0, glyph, ink)
		}
	}
	for _, b := range beats {
		if p.PerCell <= DefaultZoom {
			mark(b.TEnd, "t", theme.Dim)
			// The brackets give way to the peak when they share its cell.
			mark(min(b.Onset, b.Peak-p.PerCell), "(", theme.Marker)
			if b.Offset != ecg.Unplaced {
				mark(max(b.Offset, b.Peak+p.PerCell), ")", theme.Marker)
			}
		}
		if b.Kind != ecg.Normal {
			if p.PerCell <= 10*time.Second {
				mark(b.Peak, beatLetters[b.Kind], theme.Warning)
			}
		} else if p.PerCell <= 200*time.Millisecond {
			mark(b.Peak, "^", theme.Marker)
		}
	}
	if s.Labels == nil {
		return
	}
	for _, note := range s.Labels.Notes {
		if span.Contains(note.Start) && p.PerCell <= time.Second {
			c.Text(row.Column(note.Start.Seconds()), row.Y-1, cut("▏"+note.Text, paper.X+paper.Width-row.Column(note.Start.Seconds())), theme.Reference)
		}
	}
}

func (p *Strip) drawCursor(c *plot.Canvas, s page.Scene, paper plot.Area) {
	leg := func(t time.Duration, ink theme.Ink) {
		cells := paper.Cells(t.Seconds(), t.Seconds())
		drawBeam(c, s.Theme, cells, ink)
		c.Fill(inRow(cells, paper.Y), '▼', ink)
	}
	if p.Measuring {
		between := paper.Cells(min(p.Caliper, s.Cursor).Seconds(), max(p.Caliper, s.Cursor).Seconds())
		c.Tint(between, theme.Band)
		c.Fill(inRow(between, paper.Y), '─', theme.Marker)
		leg(p.Caliper, theme.Marker)
	}
	leg(s.Cursor, theme.Accent)
}

// drawBeam marks a column without hiding a line that crosses it.
func drawBeam(c *plot.Canvas, t theme.Theme, column plot.Rect, ink theme.Ink) {
	if t.Tints() {
		c.Tint(column, theme.Beam)
	} else {
		c.Behind(column, '┊', ink)
	}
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
