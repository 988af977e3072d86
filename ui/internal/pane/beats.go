package pane

import (
	"cmp"
	"math"
	"time"

	"holterm/analysis/ecg"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// shownBeats are those of which any part may be on screen.
func (p *Strip) shownBeats() []ecg.Beat {
	span := p.Span()
	return ecg.BeatsIn(p.Beats, ecg.Span{Start: span.Start - time.Second, End: span.End + time.Second})
}

// closeUp reports whether the waves of a beat stand apart.
func (p *Strip) closeUp() bool { return p.PerCell <= p.Standard() }

// pinBeats puts each QRS onset, peak and offset, and each T wave's end, on a lead's trace.
func (p *Strip) pinBeats(lane plot.Area, t leadTrace) {
	if p.PerCell > 2*p.Standard() || t.samples == nil {
		return
	}
	for _, b := range p.shownBeats() {
		lane.Pin(b.Peak.Seconds(), t.at(b.Peak), theme.Marker)
		for _, bound := range [2]time.Duration{b.Onset, b.Offset} {
			if bound != ecg.Unplaced {
				lane.Tick(bound.Seconds(), t.at(bound), theme.Marker)
			}
		}
		if b.TEnd != ecg.Unplaced {
			lane.Tick(b.TEnd.Seconds(), t.at(b.TEnd), theme.Dim)
		}
	}
}

// at is the height of the line that joins the samples, or NaN.
func (t leadTrace) at(when time.Duration) float64 {
	i, share := math.Modf((when.Seconds() - t.start) / t.step)
	if i < 0 || share < 0 || int(i)+1 >= len(t.samples) {
		return math.NaN()
	}
	return float64(t.samples[int(i)])*(1-share) + float64(t.samples[int(i)+1])*share
}

// drawBeats colours each beat by its class, and letters it under the trace as fully as the zoom allows.
func (p *Strip) drawBeats(c *plot.Canvas, s page.Scene, paper plot.Area) {
	if p.PerCell > 10*time.Second {
		return
	}
	row := c.Area(inRow(paper.Rect, paper.Y+paper.Height), paper.Across, plot.Range{Min: -1, Max: 1})
	mark := func(t time.Duration, glyph string, ink theme.Ink) {
		if t != ecg.Unplaced {
			row.Mark(t.Seconds(), 0, glyph, ink)
		}
	}
	var others []ecg.Beat
	for _, b := range p.shownBeats() {
		if p.closeUp() && !p.onPaper() {
			mark(b.TEnd, "t", theme.Dim)
			// The brackets give way to the peak when they share its cell.
			mark(min(b.Onset, b.Peak-p.PerCell), "(", theme.Marker)
			if b.Offset != ecg.Unplaced {
				mark(max(b.Offset, b.Peak+p.PerCell), ")", theme.Marker)
			}
		}
		switch {
		case s.ShownClass(b) == 0:
			if p.PerCell <= 200*time.Millisecond {
				mark(b.Peak, "^", theme.Marker)
			}
		case b.Class != ecg.ClassN:
			others = append(others, b)
		case p.PerCell <= 200*time.Millisecond:
			mark(b.Peak, "N", theme.Plain)
		}
	}
	for _, b := range others { // last, so that no normal beat hides one
		mark(b.Peak, b.Class.String(), theme.BeatInk(b.Class))
		if p.PerCell <= time.Second {
			ColourBeat(paper, b)
		}
	}
}

// ColourBeat gives a beat's QRS complex and T wave the ink of its class, in an area of seconds.
// Marks that were not placed are taken at their usual distances.
func ColourBeat(a plot.Area, b ecg.Beat) {
	from, to := cmp.Or(b.Onset, b.Peak-60*time.Millisecond), cmp.Or(b.TEnd, b.Peak+300*time.Millisecond)
	a.Recolour(from.Seconds(), to.Seconds(), theme.BeatInk(b.Class))
}
