package st

import (
	"context"
	"math"
	"slices"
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

// Series is the ST segment of a recording's beats, with their classes as they now stand.
type Series struct {
	Courses []Course // of each channel
	// Conductions says which the courses are of at each step. It is nil if there is only one.
	Conductions     []Conduction
	Uninterpretable []ecg.Uninterpretable

	readings     *Readings
	conductionOf []Conduction   // each normal beat
	obstacles    []ecg.Obstacle // of each conduction, or empty
}

// Series averages the readings of like normal beats. The beats are those that were read, however relabelled.
func (r *Readings) Series(ctx context.Context, beats []ecg.Beat, unreadable []ecg.Stretch, plan block.Plan) (_ *Series, err error) {
	length, s := r.layout.Duration(), &Series{readings: r}
	var count int
	s.conductionOf, count = r.conductions(beats)
	if s.obstacles, err = r.findObstacles(beats, s.conductionOf, count); err != nil {
		return nil, err
	}
	if s.Uninterpretable = s.uninterpretable(beats, length); count > 1 {
		s.Conductions = s.prevailing(beats, length)
	}
	var hidden [][]ecg.Span
	for _, channel := range r.layout.Channels {
		level := newSeries[ecg.Microvolts](length)
		s.Courses = append(s.Courses, Course{
			Lead: channel.Lead, Level: level, Slope: newSeries[ecg.MicrovoltsPerSecond](length),
			QRS: newSeries[ecg.Microvolts](length), Shapes: make([]Shape, len(level.Values)),
		})
		spans := ecg.SpansOf(unreadable, channel.Lead)
		for _, u := range s.Uninterpretable {
			spans = append(spans, u.Span)
		}
		hidden = append(hidden, ecg.Union(spans))
	}
	const partLength = 20 * time.Minute
	err = plan.Parallel(ctx, int(length/partLength)+1, func() func(int) error {
		var w window
		return func(part int) error {
			s.fill(&w, beats, hidden, ecg.Span{Start: time.Duration(part) * partLength, End: min(time.Duration(part+1)*partLength, length+1)})
			return nil
		}
	})
	for i, course := range s.Courses {
		for _, span := range hidden[i] {
			erase(course.Level, span)
			erase(course.Slope, span)
			erase(course.QRS, span)
		}
	}
	return s, err
}

// prevailing gives each step the interpretable conduction with the most beats within reach. With none, the last one stays.
func (s *Series) prevailing(beats []ecg.Beat, length time.Duration) []Conduction {
	steps := make([]Conduction, length/Step+1)
	var counts [mostConductions]int
	tally := func(i, change int) {
		if _, usable := s.obstacleOf(beats, i); usable {
			counts[s.conductionOf[i]] += change
		}
	}
	first, end, now := 0, 0, max(slices.Index(s.obstacles, ""), 0)
	for i := range steps {
		t := time.Duration(i) * Step
		for ; end < len(beats) && beats[end].Peak <= t+reach; end++ {
			tally(end, +1)
		}
		for ; first < end && beats[first].Peak < t-reach; first++ {
			tally(first, -1)
		}
		for c := range s.obstacles {
			if counts[c] > counts[now] {
				now = c
			}
		}
		steps[i] = Conduction(now)
	}
	return steps
}

// fill sets every course's values within a span, from one conduction at a time.
func (s *Series) fill(w *window, beats []ecg.Beat, hidden [][]ecg.Span, span ecg.Span) {
	first, end := indexRange(beats, ecg.Span{Start: span.Start - margin, End: span.End + margin})
	for number, obstacle := range s.obstacles {
		c := Conduction(number)
		if obstacle != "" || !slices.Contains(s.conductionOf[first:end], c) {
			continue
		}
		for channel, course := range s.Courses {
			w.knots = s.readings.knots(w.knots[:0], channel, beats, first, end, func(i int) bool {
				return measurable(beats, i) && s.conductionOf[i] == c && !ecg.Covers(hidden[channel], beats[i].Peak)
			})
			w.fill(course, subtractBaseline(w.knots), span, func(step int) bool { return s.Conductions == nil || s.Conductions[step] == c })
		}
	}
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

// Alike lists a channel's normal beats within a span that are conducted as most of them are, and
// the points of the middle one. Interpretable beats come first, as in the level.
func (s *Series) Alike(channel int, beats []ecg.Beat, span ecg.Span, unreadable []ecg.Span) (alike []ecg.Beat, middle Points) {
	var bestUsable bool
	first, end := indexRange(beats, span)
	for c, obstacle := range s.obstacles {
		var own []ecg.Beat
		var points []Points
		for i := first; i < end; i++ {
			p, placed := s.readings.pointsAt(channel, i, &beats[i])
			if placed && measurable(beats, i) && int(s.conductionOf[i]) == c && !ecg.Covers(unreadable, beats[i].Peak) {
				own, points = append(own, beats[i]), append(points, p)
			}
		}
		if usable := obstacle == "" && len(own) >= minBeats; usable && !bestUsable || usable == bestUsable && len(own) > len(alike) {
			alike, middle, bestUsable = own, points[len(own)/2], usable
		}
	}
	return alike, middle
}

// Unmeasured lists the long stretches without a level, outside those that are explained.
func (c Course) Unmeasured(length time.Duration, explained []ecg.Span) []ecg.Span {
	var spans []ecg.Span
	for i := 0; i < len(c.Level.Values); i++ {
		first := i
		for i < len(c.Level.Values) && math.IsNaN(float64(c.Level.Values[i])) && !ecg.Covers(explained, c.Level.Time(i)) {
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
