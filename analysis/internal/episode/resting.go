package episode

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/interp"

	"holterm/analysis/ecg"
)

// The resting level is a weighted running median. Episodes are a minority of the
// time and mostly come with a faster heart, so minutes with a slower heart weigh more.
var (
	// wideReach is longer than nearly any episode, so none can carry the median
	// with it. A second, closer pass leaves out what lay far from the first.
	wideReach, closeReach = 2 * time.Hour, time.Hour
	// A minute weighs e times less for each rateScale by which the heart is faster.
	rateScale   ecg.BPM = 10
	typicalRate ecg.BPM = 75 // where none is known
	// The ST segment recovers more slowly than the heart rate.
	recovery = 3 * time.Minute
	// A minute further than restingBand from the first pass keeps awayWeight of its weight.
	restingBand ecg.Microvolts = 30
	awayWeight                 = 0.05
)

// minute sums up a minute of the level.
type minute struct {
	middle time.Duration
	level  ecg.Microvolts
	weight float64
}

// restingLevel returns the level that a span between shifts comes back to, as a
// function of time. It is NaN if nothing in the span was measured.
func restingLevel(level ecg.Series[ecg.Microvolts], rate ecg.Series[ecg.BPM], span ecg.Span) func(time.Duration) ecg.Microvolts {
	minutes := weighMinutes(level, rate, span)
	if len(minutes) < 2 {
		only := mean(level.In(span))
		return func(time.Duration) ecg.Microvolts { return only }
	}
	for i, first := range runningMedian(minutes, wideReach) {
		if magnitude(minutes[i].level-ecg.Microvolts(first)) > restingBand {
			minutes[i].weight *= awayWeight
		}
	}
	seconds := make([]float64, len(minutes))
	for i, m := range minutes {
		seconds[i] = m.middle.Seconds()
	}
	var line interp.PiecewiseLinear
	_ = line.Fit(seconds, runningMedian(minutes, closeReach)) // always nil
	return func(t time.Duration) ecg.Microvolts { return ecg.Microvolts(line.Predict(t.Seconds())) }
}

func weighMinutes(level ecg.Series[ecg.Microvolts], rate ecg.Series[ecg.BPM], span ecg.Span) []minute {
	var minutes []minute
	fading := ecg.BPM(math.Exp(-float64(time.Minute) / float64(recovery)))
	var load ecg.BPM // the heart rate, falling only as fast as the ST segment recovers
	for start := span.Start; start < span.End; start += time.Minute {
		part := ecg.Span{Start: start, End: min(start+time.Minute-level.Step, span.End)}
		m, now := minute{middle: start + part.Length()/2, level: mean(level.In(part))}, mean(rate.In(part))
		if math.IsNaN(float64(m.level)) {
			continue
		}
		if math.IsNaN(float64(now)) {
			now = cmp.Or(load, typicalRate)
		}
		load = max(now, now+(load-now)*fading)
		m.weight = math.Exp(float64(-load/rateScale)) * (part.Length() + level.Step).Minutes()
		minutes = append(minutes, m)
	}
	return minutes
}

// runningMedian is the weighted median around each minute, with weights that
// fall in a straight line to nothing at reach.
func runningMedian(minutes []minute, reach time.Duration) []float64 {
	medians := make([]float64, len(minutes))
	var window []minute // in order of level
	entered, left := 0, 0
	for i, here := range minutes {
		for ; entered < len(minutes) && minutes[entered].middle < here.middle+reach; entered++ {
			at, _ := slices.BinarySearchFunc(window, minutes[entered], byLevel)
			window = slices.Insert(window, at, minutes[entered])
		}
		for ; minutes[left].middle <= here.middle-reach; left++ {
			at, _ := slices.BinarySearchFunc(window, minutes[left], byLevel)
			window = slices.Delete(window, at, at+1)
		}
		weight := func(m minute) float64 { return m.weight * float64(reach-(m.middle-here.middle).Abs()) }
		var half float64
		for _, m := range window {
			half += weight(m) / 2
		}
		for _, m := range window {
			medians[i] = float64(m.level)
			if half -= weight(m); half <= 0 {
				break
			}
		}
	}
	return medians
}

func byLevel(a, b minute) int {
	return cmp.Or(cmp.Compare(a.level, b.level), cmp.Compare(a.middle, b.middle))
}
