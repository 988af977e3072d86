package holter

import (
	"context"
	"fmt"
	"math"
	"strings"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// byHour is all that the bars depend on.
type byHour struct {
	result  *analysis.Result
	outcome *review.Outcome
	clock   page.Clock
	step    time.Duration
}

// periodsOf takes hours, unless the recording has too few of them or more than fit.
func periodsOf(scene page.Scene) byHour {
	const fewestHours, shortBars = 6, 18
	length, step := scene.Layout.Duration(), time.Hour
	if fit := time.Duration(max((scene.Width-2-gutter)/2-1, 1)); length < fewestHours*time.Hour {
		step = plot.RoundTime(max(length/shortBars, time.Second))
	} else if length > fit*time.Hour {
		step = plot.RoundTime(length / fit)
	}
	return byHour{scene.Result, scene.Outcome, scene.Clock, step}
}

// spans follow the clock if the screen does.
func (h byHour) spans() []ecg.Span {
	var past time.Duration
	if h.clock.OfDay {
		past = h.clock.Start.Sub(h.clock.Start.Truncate(h.step))
	}
	var spans []ecg.Span
	for from, end := -past, h.result.Layout.Duration(); from < end; from += h.step {
		spans = append(spans, ecg.Span{Start: max(from, 0), End: min(from+h.step, end)})
	}
	return spans
}

func (h byHour) sumUp(context.Context) ([]analysis.Period, error) {
	kept := analysis.Kept{Episodes: h.result.Episodes, Rhythm: h.result.Rhythm}
	if h.outcome != nil {
		kept = h.outcome.Kept()
	}
	return h.result.Periods(h.spans(), kept), nil
}

// measure is what the bars can show.
type measure struct {
	name string
	ink  theme.Ink
	of   func(analysis.Period) float64
}

var measures = []measure{
	{"V beats", theme.Ventricular, func(p analysis.Period) float64 { return float64(p.Classes.V) }},
	{"S beats", theme.Supraventricular, func(p analysis.Period) float64 { return float64(p.Classes.S) }},
	{"mean bpm", theme.Trace, func(p analysis.Period) float64 { return float64(p.MeanRate) }},
	{"pauses and flat lines", theme.RhythmInk(ecg.Pause), func(p analysis.Period) float64 {
		return float64(p.Rhythm.Of(ecg.Pause).Count + p.Rhythm.Of(ecg.PossiblePause).Count)
	}},
	{"% in fibrillation", theme.RhythmInk(ecg.AtrialFibrillation), func(p analysis.Period) float64 { return 100 * p.Rhythm.Of(ecg.AtrialFibrillation).Share }},
}

func (v *intervals) drawBars(c *plot.Canvas, r plot.Rect, h byHour) {
	periods, m := v.hours.Value, measures[v.measure]
	b := bars{values: make([]float64, len(periods)), gap: 1, ink: func(i int) theme.Ink {
		if i == v.period-1 {
			return theme.Accent
		}
		return m.ink
	}}
	var top float64
	for i, p := range periods {
		if value := m.of(p); value > 0 {
			b.values[i], top = value, max(top, value)
		}
	}
	per := "by the hour"
	if h.step != time.Hour {
		per = "every " + strings.TrimSuffix(strings.TrimSuffix(ecg.FormatLength(h.step), "00s"), "00m")
	}
	x := c.Text(r.X, r.Y, m.name+", "+per, theme.Dim)
	if i := v.period - 1; i >= 0 && i < len(periods) {
		c.Text(x+2, r.Y, fmt.Sprintf("%s–%s: %.0f", h.clock.Format(periods[i].Start), h.clock.Format(periods[i].End), b.values[i]), theme.Accent)
	} else if top == 0 {
		c.Text(x+2, r.Y, "none found", theme.Plain)
	}
	b.width = max((r.Width-gutter)/max(len(periods), 1)-b.gap, 1)
	area := c.Area(plot.Rect{X: r.X + gutter, Y: r.Y + 1, Width: r.Width - gutter, Height: r.Height - 2}, plot.Range{Max: 1}, plot.Range{Max: max(top, 1)})
	c.TextRight(area.X-1, area.Y, short(math.Round(area.Up.Max)), theme.Dim)
	c.TextRight(area.X-1, area.Y+area.Height-1, "0", theme.Dim)
	b.draw(c, area)
	free := 0
	for i, p := range periods {
		x, label := area.X+i*(b.width+b.gap), h.clock.Format(p.Start)
		if p.RhythmAssessed < p.Length()/2 { // a low bar here means little
			c.Text(x, area.Y, "?", theme.Warning)
		}
		if h.step >= time.Minute {
			label = label[:len(label)-len(":00")]
		}
		if x >= free && x+len(label) <= r.X+r.Width {
			free = c.Text(x, area.Y+area.Height, label, theme.Dim) + 1
		}
	}
}
