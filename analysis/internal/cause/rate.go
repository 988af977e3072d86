package cause

import (
	"math"
	"time"

	"holterm/analysis/ecg"
)

// Rates are the two features of the default method, NaN where there were no
// beats. A rate-related deviation follows the heart rate with no lag, so the
// rate climbs from the onset to the extremum, and ends high. Ischemia either
// comes with no rise, or lags behind one that was over by the onset.
type Rates struct {
	AtPeak ecg.BPM
	// Rise is from the 20 s before the onset to the 20 s around the extremum.
	Rise ecg.BPM
}

// rateFeatures are the positions in Rates.point.
var rateFeatures = []int{0, 1}

// point bounds the rise, or a few bouts of exercise would drag the boundary far
// into the rate-related episodes. A fall says no more than no rise does.
func (r Rates) point() []float64 {
	const largestRise = 30
	return []float64{float64(r.AtPeak), float64(min(max(r.Rise, 0), largestRise))}
}

// MeasureRates needs only the times of the beats, so the sampling rate does not matter.
func MeasureRates(beats []ecg.Beat, e Event) Rates {
	spans := e.intervals()
	first, peak := sinusRate(beats, spans[before]), sinusRate(beats, spans[extremum])
	// Where noise or ectopy hides an interval, a minute stands in for it.
	if math.IsNaN(float64(first)) {
		first = sinusRate(beats, ecg.Span{Start: e.Start - time.Minute, End: e.Start})
	}
	if math.IsNaN(float64(peak)) {
		peak = sinusRate(beats, ecg.Span{Start: e.Peak - 30*time.Second, End: e.Peak + 30*time.Second})
	}
	return Rates{AtPeak: peak, Rise: peak - first}
}

// sinusRate is the mean rate between normal beats, or NaN with under five intervals.
func sinusRate(beats []ecg.Beat, span ecg.Span) ecg.BPM {
	beats = ecg.BeatsIn(beats, span)
	count, total := 0, time.Duration(0)
	for i := 1; i < len(beats); i++ {
		if rr := beats[i].Peak - beats[i-1].Peak; beats[i-1].Kind == ecg.Normal && beats[i].Kind == ecg.Normal && plausible(rr) {
			count, total = count+1, total+rr
		}
	}
	if count < 5 {
		return ecg.BPM(math.NaN())
	}
	return ecg.BPM(float64(count) / total.Minutes())
}
