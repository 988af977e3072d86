package episode

import (
	"cmp"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/st"
)

// opening is the time that the European protocol takes its reference from.
const opening = 30 * time.Second

// Trend finds a lead's reference level and the deviation from it. The reference
// starts anew at each shift, so a step of the wrong size leaves no lasting error.
// A reviewer's fixed levels override it.
func (p Protocol) Trend(course st.Course, rate ecg.Series[ecg.BPM], shifts []ecg.Shift, fixed []ecg.ReferenceLevel) ecg.Trend {
	level := course.Level
	trend := ecg.Trend{Lead: course.Lead, Level: level, Reference: level, Deviation: level}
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

// openingLevel is the mean of the first 30 s that can be read.
func openingLevel(levels []ecg.Microvolts, step time.Duration) ecg.Microvolts {
	first := max(slices.IndexFunc(levels, func(v ecg.Microvolts) bool { return !math.IsNaN(float64(v)) }), 0)
	return mean(levels[first:min(first+int(opening/step), len(levels))])
}
