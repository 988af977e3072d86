package st

import (
	"context"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
)

const (
	// margin holds the beats within reach, and the knots of their baseline.
	margin = reach + 2*maxKnotGap + time.Second
	// minUnreadable is the shortest lack of a level that is reported as unreadable.
	minUnreadable = 20 * time.Second
)

// Course is one lead through the recording, at every [Step].
type Course struct {
	Lead  ecg.Lead
	Level ecg.Series[ecg.Microvolts]
	// Shapes are the mean QRS complexes, where Level is a number.
	Shapes []Shape
}

// Input is what the ST level is measured from.
type Input struct {
	Source     ecg.Source
	Beats      []ecg.Beat
	HeartRate  ecg.Series[ecg.BPM]
	Unreadable []ecg.Stretch
	Points     []ecg.Points
}

// Measure returns the course of each channel, and the beats with the isoelectric
// and J points that they were measured at.
func Measure(ctx context.Context, in Input, plan block.Plan) ([]Course, []ecg.Beat, error) {
	gauges, err := findGauges(in.Source, in.Beats)
	if err != nil {
		return nil, nil, err
	}
	layout := in.Source.Layout()
	courses := make([]Course, len(layout.Channels))
	unreadable := make([][]ecg.Span, len(courses))
	for i, channel := range layout.Channels {
		level := newSeries[ecg.Microvolts](layout.Duration())
		courses[i] = Course{Lead: channel.Lead, Level: level, Shapes: make([]Shape, len(level.Values))}
		unreadable[i] = ecg.SpansOf(in.Unreadable, channel.Lead)
	}
	measured := slices.Clone(in.Beats)
	err = plan.Each(ctx, in.Source, margin, func() func(block.Block) error {
		m := meter{in: in, layout: layout, gauges: gauges, unreadable: unreadable, readings: make([][]reading, len(courses))}
		return func(b block.Block) error {
			if b.Span.End == layout.Duration() {
				b.Span.End++ // the series may have a value at the very end
			}
			m.read(b, measured)
			for i, course := range courses {
				m.window.fill(course, m.readings[i], b.Span)
			}
			return nil
		}
	})
	for i, course := range courses {
		for _, span := range unreadable[i] {
			erase(course.Level, span)
		}
	}
	return courses, measured, err
}

// meter is one worker, with its buffers.
type meter struct {
	in         Input
	layout     ecg.Layout
	gauges     []gauge
	unreadable [][]ecg.Span // of each channel
	readings   [][]reading  // of each channel
	window     window
}

// read takes the readings of a block, and notes the points of its own beats in measured.
func (m *meter) read(b block.Block, measured []ecg.Beat) {
	traces, outline := make([]trace, len(b.Samples)), make([]Shape, len(b.Samples))
	for i, samples := range b.Samples {
		traces[i], m.readings[i] = newTrace(samples, b.First, m.layout.RateHz), m.readings[i][:0]
	}
	span := ecg.Span{Start: max(b.Span.Start-margin, 0), End: b.Span.End + margin}
	first := len(ecg.BeatsIn(m.in.Beats, ecg.Span{Start: math.MinInt64, End: span.Start}))
	for k, beat := range ecg.BeatsIn(m.in.Beats, span) {
		if beat.Kind != ecg.Normal {
			continue
		}
		for i, tr := range traces {
			if outline[i] = tr.outline(beat.Peak); ecg.Covers(m.unreadable[i], beat.Peak) {
				outline[i][0] = float32(math.NaN())
			}
		}
		if beat = fit(m.gauges, beat, outline); beat.Peak >= b.Span.Start && beat.Peak < b.Span.End {
			measured[first+k] = beat
		}
		rate := m.in.HeartRate.At(beat.Peak)
		for i, tr := range traces {
			points, placed := PointsOf(beat, rate, Fixed(m.in.Points, m.layout.Channels[i].Lead))
			if r, valid := tr.read(beat.Peak, points, outline[i]); placed && valid {
				m.readings[i] = append(m.readings[i], r)
			}
		}
	}
	for i, tr := range traces {
		m.readings[i] = subtractBaseline(m.readings[i], tr.position(maxKnotGap))
	}
}

// Unmeasured lists the long stretches without a level, such as those of
// ventricular or paced rhythm.
func (c Course) Unmeasured(length time.Duration) []ecg.Span {
	var spans []ecg.Span
	for i := 0; i < len(c.Level.Values); i++ {
		first := i
		for i < len(c.Level.Values) && math.IsNaN(float64(c.Level.Values[i])) {
			i++
		}
		span := ecg.Span{Start: c.Level.Time(first), End: c.Level.Time(i - 1)}
		if i == len(c.Level.Values) {
			span.End = length
		}
		if span.Length() >= minUnreadable {
			spans = append(spans, span)
		}
	}
	return spans
}
