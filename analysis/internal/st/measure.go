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
	// reach is how far to each side beats are averaged: 16 s in all, as the
	// Long-Term ST Database does.
	reach = 8 * time.Second
	// margin holds the beats within reach, and the knots of their baseline.
	margin = reach + 2*maxKnotGap + time.Second
	// minBeats is the fewest beats that make a level.
	minBeats = 3
	// maxErrorUV is the standard error beyond which a level is not reported:
	// the 50 µV that starts an episode.
	maxErrorUV = 50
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
				m.fill(course, m.readings[i], b.Span)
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
	sorted     []float32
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

// fill sets the course's values within a span.
func (m *meter) fill(course Course, readings []reading, span ecg.Span) {
	first, last := 0, 0
	for i := int((span.Start + Step - 1) / Step); course.Level.Time(i) < span.End; i++ {
		t := course.Level.Time(i)
		for first < len(readings) && readings[first].peak < t-reach {
			first++
		}
		for last < len(readings) && readings[last].peak <= t+reach {
			last++
		}
		course.Level.Values[i], course.Shapes[i] = m.average(readings[first:last])
	}
}

// average is the mean of the middle half of the levels, which a few spoiled
// beats cannot move, and the mean shape.
func (m *meter) average(readings []reading) (level ecg.Microvolts, shape Shape) {
	unknown := ecg.Microvolts(math.NaN())
	quietest := float32(math.Inf(1))
	for i := 0; i+minBeats <= len(readings); i += minBeats {
		quietest = min(quietest, (readings[i].noise+readings[i+1].noise+readings[i+2].noise)/minBeats)
	}
	m.sorted = m.sorted[:0]
	for i := range readings {
		r := &readings[i]
		if r.noise > quietUV && r.noise > maxNoiseRatio*quietest {
			continue
		}
		m.sorted = append(m.sorted, r.level)
		for k := range shape {
			shape[k] += r.shape[k]
		}
	}
	n := len(m.sorted)
	if n < minBeats {
		return unknown, Shape{}
	}
	slices.Sort(m.sorted)
	middle := m.sorted[n/4 : n-n/4]
	// For normal noise the quartiles lie 1.35 σ apart.
	standardError := ecg.Microvolts(float64(middle[len(middle)-1]-middle[0]) / 1.35 / math.Sqrt(float64(n)))
	if standardError > maxErrorUV {
		return unknown, Shape{}
	}
	var sum float32
	for _, v := range middle {
		sum += v
	}
	for k := range shape {
		shape[k] /= float32(n)
	}
	return ecg.Microvolts(sum / float32(len(middle))), shape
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
