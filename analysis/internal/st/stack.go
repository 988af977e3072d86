package st

import (
	"math"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

// Stack is beats of one lead, to be laid over each other at their peaks.
type Stack struct {
	Samples []float32
	First   int64 // the number in the recording of Samples[0]
	RateHz  float64
	Beats   []ecg.Beat
	Iso     time.Duration // from the peak
}

// Median returns the median beat over a window around the peak, sampled at
// rateHz, and its level at the time st from the peak. Each beat first loses the
// straight line from its isoelectric point to the next one.
func (s Stack) Median(window ecg.Span, rateHz float64, st time.Duration) ([]float32, ecg.Microvolts) {
	tr := newTrace(s.Samples, s.First, s.RateHz)
	iso, drift := make([]float32, len(s.Beats)), make([]float32, len(s.Beats)) // µV, and µV a second
	for i := len(s.Beats) - 1; i >= 0; i-- {
		iso[i] = tr.mean(s.Beats[i].Peak + s.Iso)
		if i+1 < len(s.Beats) {
			if gap := s.Beats[i+1].Peak - s.Beats[i].Peak; gap <= maxKnotGap {
				drift[i] = (iso[i+1] - iso[i]) / float32(gap.Seconds())
			}
		}
	}
	var column []float32
	median := func(t time.Duration, read func(time.Duration) float32) float32 {
		column = column[:0]
		for i, beat := range s.Beats {
			if v := read(beat.Peak+t) - iso[i] - drift[i]*float32((t-s.Iso).Seconds()); !math.IsNaN(float64(v)) {
				column = append(column, v)
			}
		}
		if len(column) == 0 {
			return float32(math.NaN())
		}
		return filter.Middle(column)
	}
	samples := make([]float32, int(window.Length().Seconds()*rateHz)+1)
	for i := range samples {
		samples[i] = median(window.Start+time.Duration(float64(i)/rateHz*float64(time.Second)), tr.at)
	}
	return samples, ecg.Microvolts(median(st, tr.mean))
}
