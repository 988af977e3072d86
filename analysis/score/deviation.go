package score

import (
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// DeviationScore compares the measured ST deviation with the one that the
// reference states at the extremum of each of its episodes.
type DeviationScore struct {
	// Extrema counts those stated, and Measured those at which there is a measurement.
	Extrema, Measured int
	// Sum and AbsoluteSum add up measured minus stated.
	Sum, AbsoluteSum ecg.Microvolts
}

// Deviations scores trends at the reference's extrema from a time on, each in its own lead.
func Deviations(reference []ecg.Episode, trends []ecg.Trend, from time.Duration) DeviationScore {
	var s DeviationScore
	for _, e := range reference {
		i := slices.IndexFunc(trends, func(t ecg.Trend) bool { return t.Lead == e.Lead })
		stated := e.Peak != ecg.Unplaced && e.Deviation != 0 && !math.IsNaN(float64(e.Deviation))
		if i < 0 || !stated || e.Peak < from {
			continue
		}
		s.Extrema++
		deviation := trends[i].Deviation
		recorded := e.Peak < deviation.Time(len(deviation.Values)) // a truncated file ends before its labels
		if off := deviation.At(e.Peak) - e.Deviation; recorded && !math.IsNaN(float64(off)) {
			s.Measured, s.Sum, s.AbsoluteSum = s.Measured+1, s.Sum+off, s.AbsoluteSum+max(off, -off)
		}
	}
	return s
}

// Add pools two scores, for a gross figure.
func (s DeviationScore) Add(other DeviationScore) DeviationScore {
	return DeviationScore{s.Extrema + other.Extrema, s.Measured + other.Measured, s.Sum + other.Sum, s.AbsoluteSum + other.AbsoluteSum}
}

// MeanError is the mean absolute error, or NaN with no measurement.
func (s DeviationScore) MeanError() ecg.Microvolts { return s.AbsoluteSum / ecg.Microvolts(s.Measured) }

// Bias is the mean error, above 0 when the measurement is higher.
func (s DeviationScore) Bias() ecg.Microvolts { return s.Sum / ecg.Microvolts(s.Measured) }
