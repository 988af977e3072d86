package episode

import (
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// Evidence is what an episode's probability rests on, NaN where it could not be measured.
type Evidence struct {
	// Held is the deviation that is kept for 30 s, which is what experts go by.
	Held ecg.Microvolts
	// Rate is the heart's at the extremum. The faster it is, the more a deviation is to be expected.
	Rate ecg.BPM
	// Unrest is the mean change of the deviation over 16 s, within ten minutes of the episode.
	Unrest ecg.Microvolts
}

// EvidenceFeatures is the length of [Evidence.Point].
const EvidenceFeatures = 3

// Weigh measures the evidence for an episode.
func Weigh(trend ecg.Trend, rate ecg.Series[ecg.BPM], e ecg.Episode) Evidence {
	const holdSteps, unrestSteps, reach = 15, 8, 10 * time.Minute
	evidence := Evidence{Rate: AtExtremum(rate, e.Peak), Held: ecg.Microvolts(math.Inf(-1))}
	span := e.Span
	if span.Length() < window {
		span = around(e.Peak)
	}
	var depths []ecg.Microvolts
	for _, v := range trend.Deviation.In(span) {
		if !math.IsNaN(float64(v)) {
			depths = append(depths, v*signOf(e.Deviation))
		}
	}
	for count := min(holdSteps, len(depths)); count > 0 && len(depths) >= count; depths = depths[1:] {
		evidence.Held = max(evidence.Held, slices.Min(depths[:count]))
	}
	nearby := trend.Deviation.In(ecg.Span{Start: e.Start - reach, End: e.End + reach})
	changes := make([]ecg.Microvolts, 0, len(nearby))
	for i := unrestSteps; i < len(nearby); i++ {
		changes = append(changes, magnitude(nearby[i]-nearby[i-unrestSteps]))
	}
	evidence.Unrest = Mean(changes)
	return evidence
}

// Point gives the features of the regression, each bounded near the range that it is fitted on.
func (e Evidence) Point() []float64 {
	return []float64{math.Log(float64(min(max(e.Held, 30), 300))), float64(min(max(e.Rate, 60), 140)), math.Log(float64(min(max(e.Unrest, 5), 50)))}
}

// AtExtremum is the mean of a series over the 30 s around a time.
func AtExtremum[T ~float64](s ecg.Series[T], peak time.Duration) T { return Mean(s.In(around(peak))) }

func around(peak time.Duration) ecg.Span {
	return ecg.Span{Start: peak - window/2 + time.Second, End: peak + window/2 - time.Second}
}

// WhenQuiet is the mean of a series within a quarter of an hour of a span, wherever the deviation is small.
func WhenQuiet[T ~float64](s ecg.Series[T], deviation ecg.Series[ecg.Microvolts], span ecg.Span) T {
	const reach = 15 * time.Minute
	var sum, count T
	first := deviation.Index(span.Start - reach)
	for i, v := range deviation.In(ecg.Span{Start: span.Start - reach, End: span.End + reach}) {
		if value := s.At(deviation.Time(first + i)); magnitude(v) < steady && !math.IsNaN(float64(value)) {
			sum, count = sum+value, count+1
		}
	}
	return sum / count
}
