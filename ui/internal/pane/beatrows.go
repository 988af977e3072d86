package pane

import (
	"time"

	"holterm/analysis/ecg"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// BeatRow is someone else's beats.
type BeatRow struct {
	Name  string
	Beats []ecg.Beat
}

// BeatRows shows others' beats under the trace, each beneath ours.
type BeatRows struct {
	plot.Rect
	Rows []BeatRow
}

// BeatLetter is a beat's class, or a dot for a beat that was given none.
func BeatLetter(b ecg.Beat) string {
	if b.Class == 0 {
		return "•"
	}
	return b.Class.String()
}

// Draw marks a beat that we lack or class otherwise, and with a dash one that only we have.
func (p *BeatRows) Draw(c *plot.Canvas, s page.Scene) {
	for i, row := range p.Rows {
		a := plot.Rect{X: p.X + gutter, Y: p.Y + i, Width: p.Width - gutter, Height: 1}
		c.Text(p.X+1, a.Y, cut(row.Name, gutter-1), theme.Dim)
		ours, theirs := ecg.BeatsIn(s.Beats, s.Window), ecg.BeatsIn(row.Beats, s.Window)
		if len(theirs) > a.Width {
			c.Text(a.X, a.Y, "zoom in for its beats", theme.Dim)
			continue
		}
		mark := func(at time.Duration, glyph string, ink theme.Ink) {
			c.Text(a.X+int((at-s.Window.Start)*time.Duration(a.Width)/s.Window.Length()), a.Y, glyph, ink)
		}
		for _, b := range ours {
			if _, ok := page.NearestBeat(row.Beats, b.Peak, page.SameBeat); !ok {
				mark(b.Peak, "–", theme.Badge)
			}
		}
		for _, b := range theirs {
			ink := theme.Reference
			if own, ok := page.NearestBeat(s.Beats, b.Peak, page.SameBeat); !ok || b.Class != 0 && s.ShownClass(own) != 0 && own.Class != b.Class {
				ink = theme.Badge
			}
			mark(b.Peak, BeatLetter(b), ink)
		}
	}
}
