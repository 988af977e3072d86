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

// Lead is a trend, with the large changes that its reference was held through.
type Lead struct {
	ecg.Trend
	changes []ecg.Span
}

// Trend finds a lead's reference level and the deviation from it. The reference
// starts anew at each shift, so a step of the wrong size leaves no lasting error.
// A reviewer's fixed levels override it.
func (p Protocol) Trend(course st.Course, rate ecg.Series[ecg.BPM], shifts []ecg.Shift, fixed []ecg.ReferenceLevel) Lead {
	level := course.Level
	lead := Lead{Trend: ecg.Trend{Lead: course.Lead, Level: level, Deviation: level, Slope: course.Slope, QRS: course.QRS}, changes: largeChanges(level, shifts)}
	if p.FromStart {
		lead.changes = slices.DeleteFunc(lead.changes, func(change ecg.Span) bool { return change.Start == 0 })
	}
	lead.Reference = p.reference(level, rate, shifts, lead.changes)
	byTime := func(a, b ecg.ReferenceLevel) int { return cmp.Compare(a.From, b.From) }
	for _, f := range slices.SortedStableFunc(slices.Values(fixed), byTime) {
		for i := level.Index(f.From); f.Lead == course.Lead && i < len(level.Values); i++ {
			lead.Reference.Values[i] = f.Level
		}
	}
	lead.Deviation.Values = make([]ecg.Microvolts, len(level.Values))
	for i, v := range level.Values {
		lead.Deviation.Values[i] = v - lead.Reference.Values[i]
	}
	return lead
}

func (p Protocol) reference(level ecg.Series[ecg.Microvolts], rate ecg.Series[ecg.BPM], shifts []ecg.Shift, changes []ecg.Span) ecg.Series[ecg.Microvolts] {
	reference := ecg.Series[ecg.Microvolts]{Step: level.Step, Values: make([]ecg.Microvolts, len(level.Values))}
	bounds := []int{0}
	for _, shift := range shifts {
		bounds = append(bounds, level.Index(shift.Time))
	}
	bounds = append(bounds, len(level.Values))
	for k, first := range bounds[:len(bounds)-1] {
		span := ecg.Span{Start: level.Time(first), End: level.Time(bounds[k+1] - 1)}
		at := restingLevel(level, rate, span, changes)
		if p.FromStart {
			constant := at(span.Start)
			if k == 0 {
				constant = Opening(level.In(span), level.Step)
			}
			at = func(time.Duration) ecg.Microvolts { return constant }
		}
		for i := first; i < bounds[k+1]; i++ {
			reference.Values[i] = at(level.Time(i))
		}
	}
	for _, change := range changes {
		hold(reference, change, shifts)
	}
	return reference
}

// Opening is the mean of the first 30 s in which the level is readable and
// steady. A recording that starts within an episode would otherwise be measured
// from that. If the level does not settle soon, the very first 30 s serve.
func Opening(levels []ecg.Microvolts, step time.Duration) ecg.Microvolts {
	levels = levels[max(slices.IndexFunc(levels, func(v ecg.Microvolts) bool { return !math.IsNaN(float64(v)) }), 0):]
	count := int(opening / step)
	for first := 0; first < int(maxSettling/step) && first+count <= len(levels); first++ {
		// Min and Max are NaN if any level is.
		if window := levels[first : first+count]; slices.Max(window)-slices.Min(window) <= steady {
			return Mean(window)
		}
	}
	return Mean(levels[:min(count, len(levels))])
}
