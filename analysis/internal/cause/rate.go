package cause

import (
	"math"
	"time"

	"holterm/analysis/ecg"
)

// Rates are the features of the default method, NaN where they could not be
// measured. A rate-related deviation follows the heart rate with no lag, so the
// rate climbs from the onset to the extremum, and ends high. Ischemia either
// comes with no rise, or lags behind one that was over by the onset, and
// it moves the ST segment further for the same rate.
type Rates struct {
	AtPeak ecg.BPM
	// Rise is from the 20 s before the onset to the 20 s around the extremum.
	Rise ecg.BPM
	// STChange is that of the ST level between the middles of the same intervals.
	STChange ecg.Microvolts
}

// rateFeatures are the positions in Rates.point.
var rateFeatures = []int{0, 1, 2}

// point bounds the rise, or a few bouts of exercise would drag the boundary far
// into the rate-related episodes. A fall says no more than no rise does. The ST
// change is bounded likewise, and counts by its ratio.
func (r Rates) point() []float64 {
	const largestRise, leastUV, mostUV = 30, 50, 400
	size := min(max(math.Abs(float64(r.STChange)), leastUV), mostUV)
	return []float64{float64(r.AtPeak), float64(min(max(r.Rise, 0), largestRise)), math.Log(size)}
}

// MeasureRates reads no samples, so it costs next to nothing at any sampling rate.
func MeasureRates(r Recording, e Event) Rates {
	beats, spans := r.Beats, e.intervals()
	first, peak := sinusRate(beats, spans[before]), sinusRate(beats, spans[extremum])
	// Where noise or ectopy hides an interval, a minute stands in for it.
	if math.IsNaN(float64(first)) {
		first = sinusRate(beats, ecg.Span{Start: e.Start - time.Minute, End: e.Start})
	}
	if math.IsNaN(float64(peak)) {
		peak = sinusRate(beats, ecg.Span{Start: e.Peak - 30*time.Second, End: e.Peak + 30*time.Second})
	}
	level := r.trend(e.Lead).Level
	return Rates{AtPeak: peak, Rise: peak - first, STChange: level.At(e.Peak) - level.At(e.Start-intervalLength/2)}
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
