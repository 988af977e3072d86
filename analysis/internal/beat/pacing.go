package beat

import (
	"time"

	"holterm/analysis/internal/filter"
)

// spikeHz is the lowest rate at which a pacing spike is sharper than a QRS complex.
const spikeHz = 200

// spiked reports whether the complex at a time starts with a pacing spike in a third of the leads.
func (v *view) spiked(peak time.Duration) bool {
	if v.layout.RateHz < spikeHz {
		return false
	}
	samples := func(ms time.Duration) int { return int(v.layout.Sample(ms * time.Millisecond)) }
	at, lag := int(v.layout.Sample(peak)-v.block.First), samples(5)
	count := 0
	for _, x := range v.block.Samples {
		// A conducted complex starts gently and is sharpest in its middle. A paced
		// one starts from rest with its sharpest bend, and a slow wave follows.
		spike, bend := sharpest(x, at-samples(150), at+samples(30), lag)
		over := func(from, to time.Duration) float32 { return swing(x[spike+samples(from) : spike+samples(to)]) }
		if !(bend > 6*over(-50, -16) && bend > 0.4*over(-16, 16)) {
			continue
		}
		_, later := sharpest(x, spike+samples(24), spike+samples(130), lag)
		// The spike itself may be of any height, so the slow wave is held against both.
		if bend > 2.5*later && over(40, 110) > min(over(-16, 110)/4, 20*later) {
			count++
		}
	}
	return 3*count >= len(v.block.Samples)
}

// sharpest finds the largest second difference in x[from:to].
func sharpest(x []float32, from, to, lag int) (at int, bend float32) {
	at = from
	for i := from; i < to; i++ {
		if b := filter.Abs(2*x[i] - x[i-lag] - x[i+lag]); b > bend {
			at, bend = i, b
		}
	}
	return at, bend
}

// swing is the highest value of x less the lowest.
func swing(x []float32) float32 {
	low, high := x[0], x[0]
	for _, v := range x { // several times as fast as min and max
		switch {
		case v < low:
			low = v
		case v > high:
			high = v
		case filter.Invalid(v):
			return v
		}
	}
	return high - low
}
