package reading

import (
	"math"
	"slices"
	"strings"
	"time"

	"holterm/analysis/ecg"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// course is a trend through an episode and the time around it.
type course struct {
	title  string
	span   ecg.Span
	series ecg.Series[float64] // Values[0] lies at span.Start
	up     plot.Range
	guides []float64
}

func courseOf[T ~float64](series ecg.Series[T], e ecg.Episode, length time.Duration) course {
	const margin = 90 * time.Second
	span := ecg.Span{Start: max(e.Start-margin, 0), End: min(e.End+margin, length)}
	c := course{span: span, series: ecg.Series[float64]{Step: series.Step}}
	c.span.Start = series.Time(series.Index(span.Start))
	for _, v := range series.In(span) {
		c.series.Values = append(c.series.Values, float64(v))
	}
	return c
}

func (c course) at(t time.Duration) float64 { return c.series.At(t - c.span.Start) }

func stCourse(scene page.Scene, index int) course {
	e := scene.Episodes[index]
	trend, _ := scene.Result.Trend(e.Lead)
	c := courseOf(trend.Deviation, e.Episode, scene.Layout.Duration())
	c.title, c.guides = "ST deviation, µV", []float64{0, math.Copysign(100, float64(e.Deviation))}
	c.up = plot.Fit(slices.Concat(c.series.Values, c.guides), 150)
	return c
}

func rateCourse(scene page.Scene, index int) course {
	c := courseOf(scene.Result.HeartRate, scene.Episodes[index].Episode, scene.Layout.Duration())
	c.title, c.up = "heart rate, bpm", plot.Fit(c.series.Values, 20)
	return c
}

// initial is the letter that marks a phase on a chart.
func initial(phase digest.Phase) string { return strings.ToUpper(phase.Name[:1]) }

// drawCourse charts a course against time, with the episode's phases marked.
func drawCourse(c *plot.Canvas, rect plot.Rect, scene page.Scene, index int, trend course) {
	e := scene.Episodes[index]
	area := c.Chart(rect, plot.Axis{
		Range:  pane.Seconds(trend.span),
		Step:   plot.RoundTime(trend.span.Length() * 12 / time.Duration(max(rect.Width, 1))).Seconds(),
		Format: func(s float64) string { return scene.Clock.Format(time.Duration(s) * time.Second) },
	}, plot.Axis{Range: trend.up, Title: trend.title})
	area.Shade(e.Start.Seconds(), e.End.Seconds(), theme.Band)
	for _, level := range trend.guides {
		area.GuideAcross(level, theme.Grid)
	}
	plot.Trace(area, trend.series.Values, trend.span.Start.Seconds(), trend.series.Step.Seconds(), theme.Trace)
	for _, phase := range digest.Phases(e.Episode, scene.Layout.Duration()) {
		area.Mark(phase.At.Seconds(), trend.at(phase.At), initial(phase), theme.Marker)
	}
}
