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

// Measure returns the course of each channel.
func Measure(ctx context.Context, in Input, plan block.Plan) ([]Course, error) {
	layout := in.Source.Layout()
	courses := make([]Course, len(layout.Channels))
	unreadable := make([][]ecg.Span, len(courses))
	for i, channel := range layout.Channels {
		level := newSeries[ecg.Microvolts](layout.Duration())
		courses[i] = Course{Lead: channel.Lead, Level: level, Shapes: make([]Shape, len(level.Values))}
		unreadable[i] = ecg.SpansOf(in.Unreadable, channel.Lead)
	}
	const margin = reach + 2*maxKnotGap + time.Second
	err := plan.Each(ctx, in.Source, margin, func() func(block.Block) error {
		var m meter
		return func(b block.Block) error {
			beats := ecg.BeatsIn(in.Beats, ecg.Span{Start: b.Span.Start - margin, End: b.Span.End + margin})
			if b.Span.End == layout.Duration() {
				b.Span.End++ // the series may have a value at the very end
			}
			for i, course := range courses {
				m.read(newTrace(b, i, layout), beats, in.HeartRate, Fixed(in.Points, course.Lead), unreadable[i])
				m.fill(course, b.Span)
			}
			return nil
		}
	})
	for i, course := range courses {
		for _, span := range unreadable[i] {
			erase(course.Level, span)
		}
	}
	return courses, err
}

// meter holds one worker's buffers.
type meter struct {
	readings []reading
	sorted   []float32
}

func (m *meter) read(tr trace, beats []ecg.Beat, rate ecg.Series[ecg.BPM], fixed ecg.Points, unreadable []ecg.Span) {
	m.readings = m.readings[:0]
	for _, beat := range beats {
		points, placed := PointsOf(beat, rate.At(beat.Peak), fixed)
		if beat.Kind != ecg.Normal || !placed || ecg.Covers(unreadable, beat.Peak) {
			continue
		}
		if r, valid := tr.read(beat.Peak, points); valid {
			m.readings = append(m.readings, r)
		}
	}
	m.readings = subtractBaseline(m.readings, tr.position(maxKnotGap))
}

// fill sets the course's values within a span.
func (m *meter) fill(course Course, span ecg.Span) {
	first, last := 0, 0
	for i := int((span.Start + Step - 1) / Step); course.Level.Time(i) < span.End; i++ {
		t := course.Level.Time(i)
		for first < len(m.readings) && m.readings[first].peak < t-reach {
			first++
		}
		for last < len(m.readings) && m.readings[last].peak <= t+reach {
			last++
		}
		course.Level.Values[i], course.Shapes[i] = m.average(m.readings[first:last])
	}
}

// average is the mean of the middle half of the levels, which a few spoiled
// beats cannot move, and the mean shape.
func (m *meter) average(readings []reading) (ecg.Microvolts, Shape) {
	var shape Shape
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
		return ecg.Microvolts(math.NaN()), Shape{}
	}
	slices.Sort(m.sorted)
	middle := m.sorted[n/4 : n-n/4]
	// For normal noise the quartiles lie 1.35 σ apart.
	if sigma := float64(middle[len(middle)-1]-middle[0]) / 1.35; sigma/math.Sqrt(float64(n)) > maxErrorUV {
		return ecg.Microvolts(math.NaN()), Shape{}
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
