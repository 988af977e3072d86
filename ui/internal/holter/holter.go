// Package holter holds the pages on which a day's beats are reviewed in bulk: by
// their shapes, and by the intervals between them.
package holter

import (
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// Pages lists the templates and the intervals.
func Pages() []page.Page { return []page.Page{&templates{}, &intervals{}} }

// unfit is what to show in place of a page that has no beats to show.
func unfit(scene page.Scene) (notice string, is bool) {
	switch {
	case scene.Blind:
		return page.BlindNotice(scene), true
	case len(scene.Result.Beats) == 0:
		return page.Notice(scene, "No beats were found", "esc returns to the trace"), true
	}
	return "", false
}

func unreadable(scene page.Scene, err error) string {
	return page.Notice(scene, "The samples cannot be read", ecg.Printable(err.Error()))
}

// strip is some seconds of one lead around a beat.
type strip struct {
	result *analysis.Result
	raw    bool
	lead   ecg.Lead
	at     time.Duration
	clock  page.Clock
}

func stripAt(scene page.Scene, at time.Duration) strip {
	return strip{result: scene.Result, raw: scene.Unfiltered, lead: scene.Lead, at: at, clock: scene.Clock}
}

// draw reads samples. It puts each beat's class and interval under the trace.
func (s strip) draw(c *plot.Canvas, r plot.Rect, source ecg.Source) error {
	const perCell = 70 * time.Millisecond
	layout, length := source.Layout(), time.Duration(r.Width)*perCell
	index := layout.Index(s.lead)
	if index < 0 || r.Height < 3 {
		return nil
	}
	first := layout.Sample(s.at - length/2)
	samples := make([][]float32, len(layout.Channels))
	samples[index] = make([]float32, layout.Sample(length)+1)
	if err := source.Read(samples, first); err != nil {
		return err
	}
	span := ecg.Span{Start: layout.Time(first), End: layout.Time(first) + length}
	area := c.Area(plot.Rect{X: r.X, Y: r.Y, Width: r.Width, Height: r.Height - 1},
		plot.Range{Min: span.Start.Seconds(), Max: span.End.Seconds()}, plot.Fit(samples[index], 1000))
	area.Shade((s.at - 2*perCell).Seconds(), (s.at + 2*perCell).Seconds(), theme.Beam)
	plot.Trace(area, samples[index], span.Start.Seconds(), 1/layout.RateHz, theme.Trace)
	c.Text(r.X, r.Y, layout.Name(s.lead)+" "+s.clock.Format(s.at), theme.Dim)
	row, beats := r.Y+r.Height-1, ecg.BeatsIn(s.result.Beats, span)
	for i, b := range beats {
		x := area.Column(b.Peak.Seconds())
		if i > 0 {
			if before := area.Column(beats[i-1].Peak.Seconds()); x-before > 6 {
				c.TextCentred((x+before+1)/2, row, digest.Whole(pane.Milliseconds(b.Peak-beats[i-1].Peak)), theme.Dim)
			}
		}
		if c.Text(x, row, b.Class.String(), theme.BeatInk(b.Class)); b.Peak == s.at {
			c.Text(x-1, row, "["+b.Class.String()+"]", theme.Accent)
		}
	}
	return nil
}
