// Package filter holds the signal processing that beat detection and wave
// marking share. Every filter is finite and zero-phase, so a result does not
// depend on where a block starts, and NaN spreads no farther than the kernel.
package filter

import (
	"math"
	"slices"
)

// phases is the number of places between two samples that have a kernel of their own.
const phases = 128

// Resampler changes a signal's rate. Sample 0 is at the same time at both rates.
type Resampler struct {
	step    float64 // input samples for each output sample
	taps    int
	kernels []float32 // taps for each phase
}

// NewResampler interpolates with a Catmull-Rom cubic. When it drops a third of
// the samples or more it averages under a triangle instead, whose zeros lie on
// all that would fold down to low frequencies.
func NewResampler(fromHz, toHz float64) Resampler {
	r := Resampler{step: fromHz / toHz, taps: 4}
	weight := catmullRom
	if r.step >= 1.5 {
		r.taps = 2 * int(math.Ceil(r.step))
		weight = func(distance float64) float64 { return max(1-distance/r.step, 0) }
	}
	for phase := range phases {
		at := func(tap int) float64 { return weight(math.Abs(float64(tap-r.taps/2+1) - float64(phase)/phases)) }
		sum := 0.0
		for tap := range r.taps {
			sum += at(tap)
		}
		for tap := range r.taps {
			r.kernels = append(r.kernels, float32(at(tap)/sum))
		}
	}
	return r
}

func catmullRom(d float64) float64 {
	if d < 1 {
		return 1 + d*d*(1.5*d-2.5)
	}
	return 2 + d*(-4+d*(2.5-0.5*d))
}

// Resample fills dst, whose first sample has the number dstFirst, from src,
// whose first has the number srcFirst. What src does not cover is NaN.
func (r Resampler) Resample(dst []float32, dstFirst int64, src []float32, srcFirst int64) {
	origin, scale := (srcFirst+int64(r.taps/2-1))*phases, r.step*phases
	position := func(i int) int { return int(int64(float64(dstFirst+int64(i))*scale+0.5) - origin) }
	from, to := 0, len(dst)
	for ; from < to && position(from) < 0; from++ {
		dst[from] = NaN()
	}
	for ; from < to && position(to-1)/phases+r.taps > len(src); to-- {
		dst[to-1] = NaN()
	}
	switch {
	case from == to:
	case r.step == 1:
		copy(dst[from:to], src[dstFirst+int64(from)-srcFirst:])
	case r.step == 2:
		halve(dst[from:to], src[2*(dstFirst+int64(from))-srcFirst-1:])
	case r.taps == 4:
		kernels := (*[4 * phases]float32)(r.kernels)
		for i := from; i < to; i++ {
			p := uint(position(i))
			x, k := (*[4]float32)(src[p/phases:]), p%phases*4
			dst[i] = x[0]*kernels[k] + x[1]*kernels[k+1] + (x[2]*kernels[k+2] + x[3]*kernels[k+3])
		}
	default:
		for i := from; i < to; i++ {
			p := position(i)
			dst[i] = Dot(r.kernels[p%phases*r.taps:][:r.taps], src[p/phases:])
		}
	}
}

func halve(dst, src []float32) {
	before := src[0]
	for i := range dst {
		pair := src[2*i+1 : 2*i+3]
		dst[i] = 0.25*(before+pair[1]) + 0.5*pair[0]
		before = pair[1]
	}
}

// Resize returns a buffer of a length, reusing its memory when that is enough.
func Resize[T any](buffer []T, length int) []T { return slices.Grow(buffer[:0], length)[:length] }
