package st

import (
	"context"
	"math"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/filter"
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
	Slope ecg.Series[ecg.MicrovoltsPerSecond]
	QRS   ecg.Series[ecg.Microvolts]
	// Shapes are the mean QRS complexes, where Level is a number.
	Shapes []Shape
}

// Courses averages the readings of the normal beats into each channel's course. The
// beats are those that were read, with their kinds as they now stand.
func (r *Readings) Courses(ctx context.Context, beats []ecg.Beat, unreadable []ecg.Stretch, plan block.Plan) ([]Course, error) {
	length := r.layout.Duration()
	courses, hidden := make([]Course, len(r.leads)), make([][]ecg.Span, len(r.leads))
	for i, channel := range r.layout.Channels {
		level := newSeries[ecg.Microvolts](length)
		courses[i] = Course{
			Lead: channel.Lead, Level: level, Slope: newSeries[ecg.MicrovoltsPerSecond](length),
			Shapes: make([]Shape, len(level.Values)), QRS: newSeries[ecg.Microvolts](length),
		}
		hidden[i] = ecg.SpansOf(unreadable, channel.Lead)
	}
	const partLength = 20 * time.Minute
	err := plan.Parallel(ctx, int(length/partLength)+1, func() func(int) error {
		var w window
		var knots []knot
		return func(part int) error {
			span := ecg.Span{Start: time.Duration(part) * partLength, End: min(time.Duration(part+1)*partLength, length+1)}
			first, end := indexRange(beats, ecg.Span{Start: span.Start - margin, End: span.End + margin})
			for channel, course := range courses {
				knots = r.knots(knots[:0], channel, beats, first, end, func(i int) bool {
					return beats[i].Kind == ecg.Normal && !ecg.Covers(hidden[channel], beats[i].Peak)
				})
				w.fill(course, subtractBaseline(knots), span)
			}
			return nil
		}
	})
	for i, course := range courses {
		for _, span := range hidden[i] {
			erase(course.Level, span)
			erase(course.Slope, span)
			erase(course.QRS, span)
		}
	}
	return courses, err
}

// knots appends a channel's valid readings of the wanted beats from first up to end.
func (r *Readings) knots(knots []knot, channel int, beats []ecg.Beat, first, end int, wanted func(i int) bool) []knot {
	for i := first; i < end; i++ {
		if reading := &r.leads[channel][i]; !filter.Invalid(reading.iso) && wanted(i) {
			p, _ := r.pointsAt(channel, i, &beats[i])
			knots = append(knots, knot{reading: *reading, peak: beats[i].Peak, isoAt: p.Iso, stAt: p.ST})
		}
	}
	return knots
}

// Used lists the beats within a span that a channel's level rests on, and the points of the middle one.
func (r *Readings) Used(channel int, beats []ecg.Beat, span ecg.Span, unreadable []ecg.Span) (used []ecg.Beat, middle Points) {
	var points []Points
	first, end := indexRange(beats, span)
	for i := first; i < end; i++ {
		if p, placed := r.pointsAt(channel, i, &beats[i]); placed && beats[i].Kind == ecg.Normal && !ecg.Covers(unreadable, beats[i].Peak) {
			used, points = append(used, beats[i]), append(points, p)
		}
	}
	if len(used) == 0 {
		return nil, Points{}
	}
	return used, points[len(used)/2]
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
