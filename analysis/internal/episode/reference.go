package episode

import (
	"cmp"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/st"
)

const (
	// opening is the time that the European protocol takes its reference from.
	opening = 30 * time.Second
	// A level is steady when it keeps within half the threshold of an episode.
	steady      = Threshold / 2
	maxSettling = 3 * time.Minute
)

// Trend finds a lead's reference level and the deviation from it. The reference
// starts anew at each shift, so a step of the wrong size leaves no lasting error.
// A reviewer's fixed levels override it.
func (p Protocol) Trend(course st.Course, rate ecg.Series[ecg.BPM], shifts []ecg.Shift, fixed []ecg.ReferenceLevel) ecg.Trend {
	level := course.Level
	trend := ecg.Trend{Lead: course.Lead, Level: level, Reference: level, Deviation: level, Slope: course.Slope}
	reference := make([]ecg.Microvolts, len(level.Values))
	bounds := []int{0}
	for _, shift := range shifts {
		bounds = append(bounds, level.Index(shift.Time))
	}
	bounds = append(bounds, len(reference))
	for k, first := range bounds[:len(bounds)-1] {
		span := ecg.Span{Start: level.Time(first), End: level.Time(bounds[k+1] - 1)}
		at := restingLevel(level, rate, span)
		if p.FromStart {
			constant := at(span.Start)
			if k == 0 {
				constant = openingLevel(level.In(span), level.Step)
			}
			at = func(time.Duration) ecg.Microvolts { return constant }
		}
		for i := first; i < bounds[k+1]; i++ {
			reference[i] = at(level.Time(i))
		}
	}
	byTime := func(a, b ecg.ReferenceLevel) int { return cmp.Compare(a.From, b.From) }
	for _, f := range slices.SortedStableFunc(slices.Values(fixed), byTime) {
		for i := level.Index(f.From); f.Lead == course.Lead && i < len(reference); i++ {
			reference[i] = f.Level
		}
	}
	trend.Reference.Values, trend.Deviation.Values = reference, make([]ecg.Microvolts, len(reference))
	for i, v := range level.Values {
		trend.Deviation.Values[i] = v - reference[i]
	}
	return trend
}

// openingLevel is the mean of the first 30 s in which the level is readable and
// steady. A recording that starts within an episode would otherwise be measured
// from that. If the level does not settle soon, the very first 30 s serve.
func openingLevel(levels []ecg.Microvolts, step time.Duration) ecg.Microvolts {
	levels = levels[max(slices.IndexFunc(levels, func(v ecg.Microvolts) bool { return !math.IsNaN(float64(v)) }), 0):]
	count := int(opening / step)
	for first := 0; first < int(maxSettling/step) && first+count <= len(levels); first++ {
		// Min and Max are NaN if any level is.
		if window := levels[first : first+count]; slices.Max(window)-slices.Min(window) <= steady {
			return mean(window)
		}
	}
	return mean(levels[:min(count, len(levels))])
}
