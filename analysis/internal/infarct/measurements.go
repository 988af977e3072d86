package infarct

import (
	"math"
	"slices"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

// measurements are medians over the strips, and nil where most strips lack one.
func (r *Reading) measurements() ecg.Measurements {
	median := func(of func(strip) (float64, bool)) *int {
		var values []float64
		for _, s := range r.strips {
			if v, ok := of(s); ok {
				values = append(values, v)
			}
		}
		if 2*len(values) < len(r.strips) {
			return nil
		}
		return new(int(math.Round(filter.Middle(values))))
	}
	qt := func(s strip) (float64, bool) { return (s.beat.TEnd - s.beat.Onset) * sampleMS, s.beat.TEnd != 0 }
	return ecg.Measurements{
		RateBPM: median(func(s strip) (float64, bool) { return 60 / s.interval.Seconds(), true }),
		PRMS: median(func(s strip) (float64, bool) {
			return (s.beat.Onset - s.beat.POnset) * sampleMS, s.beat.POnset != 0 && !r.fibrillates(s.span)
		}),
		QRSMS: median(func(s strip) (float64, bool) { return s.beat.qrsMS(), true }),
		QTMS:  median(qt),
		QTcMS: median(func(s strip) (float64, bool) {
			ms, ok := qt(s)
			return ms / math.Cbrt(s.interval.Seconds()), ok
		}),
		AxisDegrees: r.axis(),
	}
}

func (r *Reading) fibrillates(span ecg.Span) bool {
	return slices.ContainsFunc(r.of.Rhythm, func(e ecg.RhythmEvent) bool {
		return e.Kind == ecg.AtrialFibrillation && 2*e.Overlap(span) > span.Length()
	})
}

// axis comes from the net areas in I and aVF, whose gain is √3/2 of I's. Where
// the waves all but cancel, it is indeterminate.
func (r *Reading) axis() *int {
	var left, down, whole float64
	for _, s := range r.strips {
		i, f := s.beat.qrs(leadI), s.beat.qrs(leadAVF)
		left, down, whole = left+i.net, down+f.net*2/math.Sqrt(3), whole+math.Hypot(i.whole, f.whole)
	}
	if math.Hypot(left, down) <= whole/10 {
		return nil
	}
	return new(int(math.Round(math.Atan2(down, left) * 180 / math.Pi)))
}
