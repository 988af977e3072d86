package episode

import (
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/st"
)

// Trend finds a lead's shifts and reference level.
func (p Protocol) Trend(course st.Course, _ ecg.Series[ecg.BPM], fixed []ecg.ReferenceLevel) (ecg.Trend, []ecg.Shift) {
	level := course.Level
	measured := level.Values
	if p.FromStart {
		measured = level.In(ecg.Span{End: 30 * time.Second})
	}
	measured = slices.DeleteFunc(slices.Clone(measured), func(v ecg.Microvolts) bool { return math.IsNaN(float64(v)) })
	slices.Sort(measured)
	reference := ecg.Series[ecg.Microvolts]{Step: level.Step, Values: make([]ecg.Microvolts, len(level.Values))}
	deviation := ecg.Series[ecg.Microvolts]{Step: level.Step, Values: make([]ecg.Microvolts, len(level.Values))}
	for i, v := range level.Values {
		if len(measured) > 0 {
			reference.Values[i] = measured[len(measured)/2]
		}
		for _, f := range fixed {
			if f.Lead == course.Lead && f.From <= level.Time(i) {
				reference.Values[i] = f.Level
			}
		}
		deviation.Values[i] = v - reference.Values[i]
	}
	return ecg.Trend{Lead: course.Lead, Level: level, Reference: reference, Deviation: deviation}, nil
}
