package episode

import (
	"math"
	"time"

	"holterm/analysis/ecg"
)

// running holds the running sums of a level, for its mean over any span at once.
type running struct {
	every  time.Duration
	sums   []ecg.Microvolts
	counts []int32
}

func newRunning(level ecg.Series[ecg.Microvolts]) running {
	n := len(level.Values) + 1
	r := running{every: level.Step, sums: make([]ecg.Microvolts, n), counts: make([]int32, n)}
	for i, v := range level.Values {
		r.sums[i+1], r.counts[i+1] = r.sums[i], r.counts[i]
		if !math.IsNaN(float64(v)) {
			r.sums[i+1] += v
			r.counts[i+1]++
		}
	}
	return r
}

// mean is NaN for a span with no level.
func (r running) mean(span ecg.Span) ecg.Microvolts {
	end := len(r.sums) - 1
	first, last := min(max(int(span.Start/r.every), 0), end), min(max(int(span.End/r.every)+1, 0), end)
	return (r.sums[last] - r.sums[first]) / ecg.Microvolts(r.counts[last]-r.counts[first])
}

// step is the mean after t less the mean before it, over a window of distances.
func (r running) step(t time.Duration, window ecg.Span) ecg.Microvolts {
	before, after := sides(t, window)
	return r.mean(after) - r.mean(before)
}

// Mean leaves NaN out, and is NaN if nothing else is left.
func Mean[T ~float64](values []T) T {
	var sum, count T
	for _, v := range values {
		if !math.IsNaN(float64(v)) {
			sum += v
			count++
		}
	}
	return sum / count
}
