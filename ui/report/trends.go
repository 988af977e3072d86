package report

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/plot"
	"holterm/ui/report/internal/sheet"
)

// trends charts the rhythm, the heart rate, the QTc, and each lead's ST deviation on one scale.
func (d *document) trends() {
	if d.layout.Duration() < time.Minute {
		return
	}
	height := 20.0
	if len(d.Result.Trends) > 3 {
		height = 13
	}
	charts := []sheet.Chart{d.rateChart()}
	if d.digest.QTc > 0 && d.layout.Duration() >= 10*time.Minute {
		charts = append(charts, sheet.Chart{
			Title: "QTc", Unit: "ms", Height: 13, Low: 300, High: 600, Levels: []float64{300, 400, 500, 600}, Step: d.Result.QTc.Step, Values: d.Result.QTc.Values,
		})
	}
	reach := d.stReach()
	for _, lead := range digest.Ordered(d.layout) {
		trend, _ := d.Result.Trend(lead)
		charts = append(charts, sheet.Chart{
			Title: d.layout.Name(lead), Unit: "ΔST, µV", Height: height,
			Low: -reach, High: reach, Levels: []float64{-reach, -100, 0, 100, reach},
			Step: trend.Deviation.Step, Values: plain(trend.Deviation), Bands: d.bands(lead),
		})
	}
	charts = append(charts, d.levelCharts()...)
	d.Heading("Trends", 75)
	d.lanes()
	d.Charts(d.axis(), charts)
	d.Legend([]sheet.Band{
		{Label: "accepted episode", Look: sheet.Solid}, {Label: "unreviewed episode", Look: sheet.Open},
		{Label: "rejected", Look: sheet.Dashed}, {Label: "not assessed", Look: sheet.Blanked},
	})
	d.Paragraph(sheet.Small, "ΔST is the deviation from the reference level. Where the level itself is drawn, the reference is the amber line.")
}

// lanes has a row for each kind of rhythm event that stands.
func (d *document) lanes() {
	kept := d.outcome.Kept().Rhythm
	for _, kind := range ecg.RhythmKinds() {
		var spans []ecg.Span
		for _, e := range kept {
			if e.Kind == kind {
				spans = append(spans, e.Span)
			}
		}
		if len(spans) > 0 {
			d.Lane(d.axis(), string(kind), spans, sheet.Navy)
		}
	}
}

// levelCharts has the absolute level with its reference, in the leads that a strip would show.
func (d *document) levelCharts() (charts []sheet.Chart) {
	const step = 100
	var deepest []ecg.Lead
	if d.digest.Deepest != nil {
		deepest = append(deepest, d.digest.Deepest.Lead)
	}
	for _, lead := range d.stripLeads(deepest...) {
		trend, _ := d.Result.Trend(lead)
		c := sheet.Chart{
			Title: d.layout.Name(lead), Unit: "ST level, µV", Height: 16, Low: -step, High: step,
			Step: trend.Level.Step, Values: plain(trend.Level), Guide: plain(trend.Reference),
		}
		if !slices.ContainsFunc(c.Values, func(v float64) bool { return !math.IsNaN(v) }) {
			continue
		}
		for _, v := range c.Values {
			if v < c.Low || v > c.High {
				c.Low, c.High = min(c.Low, math.Floor(v/step)*step), max(c.High, math.Ceil(v/step)*step)
			}
		}
		c.Levels = []float64{c.Low, 0, c.High}
		charts = append(charts, c)
	}
	return charts
}

func plain[T ~float64](series ecg.Series[T]) []float64 {
	values := make([]float64, len(series.Values))
	for i, v := range series.Values {
		values[i] = float64(v)
	}
	return values
}

func (d *document) rateChart() sheet.Chart {
	const step = 20
	c := sheet.Chart{Title: "Heart rate", Unit: "bpm", Height: 24, Low: 40, High: 120, Step: d.Result.HeartRate.Step, Values: plain(d.Result.HeartRate)}
	for _, span := range d.Result.RhythmNotAssessed(d.outcome.Kept()) {
		c.Bands = append(c.Bands, sheet.Band{Span: span, Look: sheet.Blanked})
	}
	if lowest, highest := float64(d.digest.Lowest.Rate), float64(d.digest.Highest.Rate); !math.IsNaN(lowest) {
		c.Low, c.High = min(c.Low, math.Floor(lowest/step)*step), max(c.High, math.Ceil(highest/step)*step)
	}
	for level := c.Low; level <= c.High; level += step * math.Ceil((c.High-c.Low)/160) {
		c.Levels = append(c.Levels, level)
	}
	return c
}

// stReach is the round deviation that holds every episode's peak.
func (d *document) stReach() float64 {
	reach := 200.0
	for _, e := range d.outcome.Episodes {
		if depth := 1.1 * math.Abs(float64(e.Deviation)); depth > reach && e.Status != review.Rejected {
			reach = math.Ceil(depth/100) * 100
		}
	}
	return reach
}

func (d *document) bands(lead ecg.Lead) []sheet.Band {
	var bands []sheet.Band
	for _, span := range ecg.SpansOf(d.Result.Unreadable, lead) {
		bands = append(bands, sheet.Band{Span: span, Look: sheet.Blanked})
	}
	for _, u := range d.Result.Uninterpretable {
		bands = append(bands, sheet.Band{Span: u.Span, Look: sheet.Blanked})
	}
	for i, e := range d.outcome.Episodes {
		if e.Lead != lead {
			continue
		}
		band := sheet.Band{Span: e.Span, Label: fmt.Sprint(i + 1), Look: sheet.Open}
		switch e.Status {
		case review.Accepted:
			band.Look = sheet.Solid
		case review.Rejected:
			band.Look = sheet.Dashed
		}
		bands = append(bands, band)
	}
	return bands
}

// axis has its ticks at round times of the clock in use.
func (d *document) axis() sheet.Axis {
	const mostTicks = 12
	axis := sheet.Axis{Length: d.layout.Duration()}
	step := plot.RoundTime(axis.Length / mostTicks)
	var first time.Duration
	if start := d.Recording.Start; d.Recording.HasClock {
		first = (step - start.Sub(start.Truncate(24*time.Hour))%step) % step
	}
	for at := first; at <= axis.Length; at += step {
		label := d.time(at)
		if step >= time.Minute {
			label = withoutSeconds(label)
		}
		axis.Ticks = append(axis.Ticks, sheet.Tick{At: at, Label: label})
	}
	return axis
}

func withoutSeconds(clock string) string { return clock[:strings.LastIndexByte(clock, ':')] }
