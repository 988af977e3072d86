package st

import (
	"math"
	"time"
)

// levelWindow is the width that a level is averaged over: a whole period of
// 50 Hz mains, and most of one of 60 Hz.
const levelWindow = 20 * time.Millisecond

// trace is a piece of one lead, read between its samples too.
type trace struct {
	samples []float32
	first   float64
	rateHz  float64
}

func newTrace(samples []float32, first int64, rateHz float64) trace {
	return trace{samples: samples, first: float64(first), rateHz: rateHz}
}

// position is t in samples of the recording.
func (tr trace) position(t time.Duration) float64 { return float64(t) * 1e-9 * tr.rateHz }

// mean averages the signal over levelWindow around a position, taking each
// sample to hold for half a step to each side. It is NaN outside the samples.
func (tr trace) mean(position float64) float32 {
	width := max(tr.position(levelWindow), 1)
	from := position - width/2 + 0.5
	to := from + width
	floorFrom, floorTo := math.Floor(from), math.Floor(to)
	first, last := int(floorFrom-tr.first), int(floorTo-tr.first)
	if first < 0 || last >= len(tr.samples) {
		return float32(math.NaN())
	}
	sum := tr.samples[last]*float32(to-floorTo) - tr.samples[first]*float32(from-floorFrom)
	for _, v := range tr.samples[first:last] {
		sum += v
	}
	return sum / float32(width)
}

// at interpolates the signal with a Catmull-Rom spline. It is NaN outside the samples.
func (tr trace) at(position float64) float32 {
	floor := math.Floor(position)
	i, u := int(floor-tr.first), float32(position-floor)
	if i < 1 || i+2 >= len(tr.samples) {
		return float32(math.NaN())
	}
	a, b, c, d := tr.samples[i-1], tr.samples[i], tr.samples[i+1], tr.samples[i+2]
	return b + u/2*(c-a+u*(2*a-5*b+4*c-d+u*(3*(b-c)+d-a)))
}
