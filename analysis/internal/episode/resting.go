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
const (
	// wideReach is longer than nearly any episode, so none can carry the median
	// with it. A second, closer pass leaves out what lay far from the first.
	wideReach, closeReach = 2 * time.Hour, time.Hour
	// The slowest tenth of the minutes around count as rest. A minute weighs e
	// times less for each rateScale by which its heart is faster than that.
	restShare         = 0.1
	rateScale ecg.BPM = 6
	// The ST segment recovers more slowly than the heart rate.
	recovery = 3 * time.Minute
	// A minute further than restingBand from the first pass keeps awayWeight of its weight.
	restingBand ecg.Microvolts = 30
	awayWeight  float64        = 0.05
)

// minute is a value that stands for a minute of the recording.
type minute struct {
	middle        time.Duration
	value, weight float64
}

// restingLevel returns the level that a span between shifts comes back to, as a
// function of time. Large changes have no part in it. It is NaN if nothing in the span was measured.
func restingLevel(level ecg.Series[ecg.Microvolts], rate ecg.Series[ecg.BPM], span ecg.Span, changes []ecg.Span) func(time.Duration) ecg.Microvolts {
	levels, loads := byMinute(level, rate, span, changes)
	if len(levels) < 2 {
		only := Mean(level.In(span))
		if len(levels) == 1 {
			only = ecg.Microvolts(levels[0].value)
		}
		return func(time.Duration) ecg.Microvolts { return only }
	}
	for i, rest := range runningQuantile(loads, wideReach, restShare) {
		levels[i].weight *= math.Exp(-max(loads[i].value-rest, 0) / float64(rateScale))
	}
	seconds := make([]float64, len(levels))
	for i, first := range runningQuantile(levels, wideReach, 0.5) {
		if math.Abs(levels[i].value-first) > float64(restingBand) {
			levels[i].weight *= awayWeight
		}
		seconds[i] = levels[i].middle.Seconds()
	}
	var line interp.PiecewiseLinear
	_ = line.Fit(seconds, runningQuantile(levels, closeReach, 0.5)) // always nil
	return func(t time.Duration) ecg.Microvolts { return ecg.Microvolts(line.Predict(t.Seconds())) }
}

// byMinute returns the level and the load of each measured minute. The load is
// the heart rate, falling only as fast as the ST segment recovers.
func byMinute(level ecg.Series[ecg.Microvolts], rate ecg.Series[ecg.BPM], span ecg.Span, without []ecg.Span) (levels, loads []minute) {
	fading := math.Exp(-float64(time.Minute) / float64(recovery))
	var load float64
	for start := span.Start; start < span.End; start += time.Minute {
		part := ecg.Span{Start: start, End: min(start+time.Minute-level.Step, span.End)}
		m := minute{middle: start + part.Length()/2, value: float64(Mean(level.In(part))), weight: (part.Length() + level.Step).Minutes()}
		now := float64(Mean(rate.In(part)))
		if math.IsNaN(m.value+now) || ecg.Covers(without, m.middle) {
			continue
		}
		load = max(now, now+(load-now)*fading)
		levels, loads = append(levels, m), append(loads, minute{middle: m.middle, value: load, weight: m.weight})
	}
	return levels, loads
}

// runningQuantile is a weighted quantile around each minute, with weights that
// fall in a straight line to nothing at reach.
func runningQuantile(minutes []minute, reach time.Duration, share float64) []float64 {
	quantiles := make([]float64, len(minutes))
	var window []minute // in order of value
	entered, left := 0, 0
	for i, here := range minutes {
		for ; entered < len(minutes) && minutes[entered].middle < here.middle+reach; entered++ {
			at, _ := slices.BinarySearchFunc(window, minutes[entered], byValue)
			window = slices.Insert(window, at, minutes[entered])
		}
		for ; minutes[left].middle <= here.middle-reach; left++ {
			at, _ := slices.BinarySearchFunc(window, minutes[left], byValue)
			window = slices.Delete(window, at, at+1)
		}
		weight := func(m minute) float64 { return m.weight * (float64(reach) - math.Abs(float64(m.middle-here.middle))) }
		var below float64
		for _, m := range window {
			below += share * weight(m)
		}
		for _, m := range window {
			quantiles[i] = m.value
			if below -= weight(m); below <= 0 {
				break
			}
		}
	}
	return quantiles
}

func byValue(a, b minute) int {
	return cmp.Or(cmp.Compare(a.value, b.value), cmp.Compare(a.middle, b.middle))
}
