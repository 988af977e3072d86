package st

import (
	"iter"
	"math"
	"time"

	"holterm/analysis/ecg"
)

// Step is the spacing of every series, as in the Long-Term ST Database.
const Step = 2 * time.Second

// rateReach is how far to each side the heart rate is averaged.
const rateReach = 5 * time.Second

// Intervals yields the time from each beat to the next, leaving out those that
// touch a noisy beat or blind time, in which no lead can be read. blind is in order.
func Intervals(beats []ecg.Beat, blind []ecg.Span) iter.Seq[ecg.Span] {
	return func(yield func(ecg.Span) bool) {
		ahead := blind
		for i := 1; i < len(beats); i++ {
			rr := ecg.Span{Start: beats[i-1].Peak, End: beats[i].Peak}
			for len(ahead) > 0 && ahead[0].End <= rr.Start {
				ahead = ahead[1:]
			}
			hidden := len(ahead) > 0 && ahead[0].Start < rr.End
			if hidden || beats[i-1].Kind == ecg.Noisy || beats[i].Kind == ecg.Noisy {
				continue
			}
			if !yield(rr) {
				return
			}
		}
	}
}

// HeartRate is the number of intervals over their total time, around each step.
func HeartRate(beats []ecg.Beat, blind []ecg.Span, length time.Duration) ecg.Series[ecg.BPM] {
	rate := newSeries[ecg.BPM](length)
	count, total := make([]int32, len(rate.Values)), make([]time.Duration, len(rate.Values))
	for rr := range Intervals(beats, blind) {
		for i, last := rate.Index(rr.Start-rateReach+Step/2), rate.Index(rr.End+rateReach-Step/2); i <= last; i++ {
			count[i]++
			total[i] += rr.Length()
		}
	}
	// A few intervals at the edge of a gap say little about the rate.
	enough := min(rateReach, length/4)
	for i := range rate.Values {
		if total[i] > enough {
			rate.Values[i] = ecg.BPM(float64(count[i]) / total[i].Minutes())
		}
	}
	for _, span := range blind {
		erase(rate, span)
	}
	return rate
}

// newSeries returns a series over a recording with nothing measured yet.
func newSeries[T ~float64](length time.Duration) ecg.Series[T] {
	s := ecg.Series[T]{Step: Step, Values: make([]T, length/Step+1)}
	for i := range s.Values {
		s.Values[i] = T(math.NaN())
	}
	return s
}

// erase sets the values that lie in a span to NaN.
func erase[T ~float64](s ecg.Series[T], span ecg.Span) {
	for i := s.Index(span.Start); i <= s.Index(span.End); i++ {
		if span.Contains(s.Time(i)) {
			s.Values[i] = T(math.NaN())
		}
	}
}
