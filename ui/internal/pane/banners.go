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
func banner(c *plot.Canvas, s page.Scene, a plot.Area, span ecg.Span, rule rune, text string, ink theme.Ink) {
	cells := cellsOf(a, span)
	if cells.Width == 0 {
		return
	}
	a.Rule(span.Start.Seconds(), span.End.Seconds(), rule, ink, s.Theme)
	right, width := cells.X+cells.Width-1, ansi.StringWidth(text)+2
	if cursor := a.Column(s.Cursor.Seconds()); cursor < right && cursor >= right-width && cursor-width > cells.X {
		right = cursor // or the cursor's mark would hide a letter
	}
	if text != "" && cells.Width > width+2 {
		c.TextRight(right, cells.Y, " "+text+" ", ink)
	}
}

// drawFindings says what is known of a lead's time on screen.
func (p *Strip) drawFindings(c *plot.Canvas, s page.Scene, lane plot.Area, lead ecg.Lead) {
	if s.Result == nil {
		return
	}
	gap := func(span ecg.Span, rule rune, text string, ink theme.Ink) {
		if slices.ContainsFunc(s.Episodes, func(e review.Episode) bool { return e.Lead == lead && e.Overlap(span) > 0 && e.Overlap(p.Span()) > 0 }) {
			text = "" // the episode's name takes that place
		}
		banner(c, s, lane, span, rule, text, ink)
	}
	for _, u := range uninterpretable(s) {
		if lead == s.Lead {
			gap(u.Span, '╱', "ST not assessed: "+string(u.Reason), theme.Dim)
		}
	}
	for _, stretch := range s.Result.Unreadable {
		if stretch.Lead == lead {
			gap(stretch.Span, '░', "ST unreadable", theme.Warning)
		}
	}
	for _, e := range possible(s) {
		if e.Lead == lead {
			banner(c, s, lane, e.Span, '┄', "possible episode", theme.Dim)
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
		banner(c, s, lane, e.Span, '─', fmt.Sprintf("episode %d", i+1), ink)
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
		banner(c, s, bottom, shown, '─', words, theme.RhythmInk(e.Kind))
	}
}

func (p *Strip) drawNotes(c *plot.Canvas, s page.Scene, paper plot.Area) {
	if s.Labels == nil || p.PerCell > time.Second {
		return
	}
	y := paper.Y + paper.Height - 1
	if len(rhythmIn(s, p.Span())) > 0 {
		y-- // the events' names have the last row
	}
	for _, note := range s.Labels.Notes {
		if x := paper.Column(note.Start.Seconds()); p.Span().Contains(note.Start) {
			c.Text(x, y, cut("▏"+note.Text, paper.X+paper.Width-x), theme.Reference)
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
