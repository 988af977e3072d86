package pane

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/charmbracelet/x/ansi"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// banner names a stretch along the top of an area. Its rule gives way to the trace.
func banner(c *plot.Canvas, t theme.Theme, a plot.Area, span ecg.Span, rule rune, text string, ink theme.Ink) {
	cells := cellsOf(a, span)
	if cells.Width == 0 {
		return
	}
	a.Rule(span.Start.Seconds(), span.End.Seconds(), rule, ink, t)
	if cells.Width > ansi.StringWidth(text)+4 {
		c.TextRight(cells.X+cells.Width-1, cells.Y, " "+text+" ", ink)
	}
}

// drawFindings says what is known of a lead's time on screen.
func (p *Strip) drawFindings(c *plot.Canvas, s page.Scene, lane plot.Area, lead ecg.Lead) {
	if s.Result == nil {
		return
	}
	for _, u := range uninterpretable(s) {
		if lead == s.Lead {
			banner(c, s.Theme, lane, u.Span, '╱', "ST not judged: "+string(u.Reason), theme.Dim)
		}
	}
	for _, stretch := range s.Result.Unreadable {
		if stretch.Lead == lead {
			banner(c, s.Theme, lane, stretch.Span, '░', "ST unreadable", theme.Warning)
		}
	}
	for _, e := range possible(s) {
		if e.Lead == lead {
			banner(c, s.Theme, lane, e.Span, '┄', "possible episode", theme.Dim)
		}
	}
	for i, e := range s.Episodes {
		if e.Lead != lead || cellsOf(lane, e.Span).Width == 0 {
			continue
		}
		if p.onPaper() && e.Status != review.Rejected {
			lane.Shade(e.Start.Seconds(), e.End.Seconds(), theme.Band)
		}
		ink, _ := episodeLook(e)
		banner(c, s.Theme, lane, e.Span, '─', fmt.Sprintf("episode %d", i+1), ink)
		lane.Mark(e.Start.Seconds(), lane.Up.Max, "[", ink)
		lane.Mark(e.End.Seconds(), lane.Up.Max, "]", ink)
	}
}

// drawRhythm names the rhythm events along the bottom of the paper.
func (p *Strip) drawRhythm(c *plot.Canvas, s page.Scene, paper plot.Area) {
	if p.PerCell > time.Second {
		return // the trend has them
	}
	bottom := c.Area(inRow(paper.Rect, paper.Y+paper.Height-1), paper.Across, plot.Range{Max: 1})
	events := rhythmIn(s, p.Span())
	for i, e := range events {
		// A more urgent event takes its time from this one, which keeps the longer side.
		shown := ecg.Span{Start: max(e.Start, p.Start), End: min(e.End, p.Span().End)}
		for _, over := range events[i+1:] {
			switch {
			case over.Overlap(shown) <= 0:
			case over.Start-shown.Start > shown.End-over.End:
				shown.End = max(over.Start, shown.Start)
			default:
				shown.Start = min(over.End, shown.End)
			}
		}
		words, room := e.Kind.Words(), cellsOf(bottom, shown).Width-4
		switch full := words + ", " + digest.Rate(e.Rate); {
		case e.Kind == ecg.Pause:
			words += fmt.Sprintf(" %.1f s", e.Length().Seconds())
		case len(full) < room && !math.IsNaN(float64(e.Rate)):
			words = full
		case len(words) >= room:
			words = string(e.Kind)
		}
		banner(c, s.Theme, bottom, shown, '─', words, theme.RhythmInk(e.Kind))
	}
}

func (p *Strip) drawNotes(c *plot.Canvas, s page.Scene, paper plot.Area) {
	if s.Labels == nil || p.PerCell > time.Second {
		return
	}
	for _, note := range s.Labels.Notes {
		if x := paper.Column(note.Start.Seconds()); p.Span().Contains(note.Start) {
			c.Text(x, paper.Y+paper.Height-1, cut("▏"+note.Text, paper.X+paper.Width-x), theme.Reference)
		}
	}
}

// rhythmIn gives the events that touch a span, the most urgent last, so that nothing is drawn over them.
func rhythmIn(s page.Scene, span ecg.Span) (events []ecg.RhythmEvent) {
	for _, kind := range slices.Backward(ecg.RhythmKinds()) {
		for _, e := range s.Events {
			if e.Kind == kind && e.Status != review.Rejected && e.End >= span.Start && e.Start <= span.End {
				events = append(events, e.RhythmEvent)
			}
		}
	}
	return events
}

func possible(s page.Scene) (episodes []ecg.Episode) {
	for _, e := range s.Possible {
		if e.Status != review.Rejected {
			episodes = append(episodes, e.Episode)
		}
	}
	return episodes
}

func uninterpretable(s page.Scene) []ecg.Uninterpretable {
	if s.Result == nil || s.Blind {
		return nil
	}
	return s.Result.Uninterpretable
}
