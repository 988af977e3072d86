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
	peak := ecg.Span{Start: e.Peak - window/2 + time.Second, End: e.Peak + window/2 - time.Second}
	evidence := Evidence{Rate: Mean(rate.In(peak)), Held: ecg.Microvolts(math.Inf(-1))}
	span := e.Span
	if span.Length() < window {
		span = peak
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
	around := trend.Deviation.In(ecg.Span{Start: e.Start - reach, End: e.End + reach})
	changes := make([]ecg.Microvolts, 0, len(around))
	for i := unrestSteps; i < len(around); i++ {
		changes = append(changes, magnitude(around[i]-around[i-unrestSteps]))
	}
	evidence.Unrest = Mean(changes)
	return evidence
}

// Point gives the features of the regression, each bounded near the range that it is fitted on.
func (e Evidence) Point() []float64 {
	return []float64{math.Log(float64(min(max(e.Held, 30), 300))), float64(min(max(e.Rate, 60), 140)), math.Log(float64(min(max(e.Unrest, 5), 50)))}
}
