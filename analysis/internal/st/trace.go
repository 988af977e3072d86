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
	perTick float64 // samples in a nanosecond
	width   float64 // of levelWindow in samples, and at least one
}

func newTrace(samples []float32, first int64, rateHz float64) trace {
	return trace{samples: samples, first: float64(first), perTick: 1e-9 * rateHz, width: max(levelWindow.Seconds()*rateHz, 1)}
}

// mean averages the signal over levelWindow around a time, taking each
// sample to hold for half a step to each side. It is NaN outside the samples.
func (tr *trace) mean(t time.Duration) float32 {
	from := float64(t)*tr.perTick - tr.width/2 + 0.5
	to := from + tr.width
	floorFrom, floorTo := math.Floor(from), math.Floor(to)
	first, last := int(floorFrom-tr.first), int(floorTo-tr.first)
	if first < 0 || last >= len(tr.samples) {
		return float32(math.NaN())
	}
	sum := tr.samples[last]*float32(to-floorTo) - tr.samples[first]*float32(from-floorFrom)
	for _, v := range tr.samples[first:last] {
		sum += v
	}
	return sum / float32(tr.width)
}

// at interpolates the signal with a Catmull-Rom spline. It is NaN outside the samples.
func (tr *trace) at(t time.Duration) float32 {
	position := float64(t) * tr.perTick
	floor := math.Floor(position)
	i, u := int(floor-tr.first), float32(position-floor)
	if i < 1 || i+2 >= len(tr.samples) {
		return float32(math.NaN())
	}
	a, b, c, d := tr.samples[i-1], tr.samples[i], tr.samples[i+1], tr.samples[i+2]
	return b + u/2*(c-a+u*(2*a-5*b+4*c-d+u*(3*(b-c)+d-a)))
}
