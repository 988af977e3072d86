// Package filter holds the signal processing that beat detection and wave
// marking share. Every filter is finite and zero-phase, so a result does not
// depend on where a block starts, and NaN spreads no farther than the kernel.
package filter

import (
	"math"
	"slices"
)

// phases is the number of places between two samples that have a kernel of their own.
const (
	phases    = 1 << phaseBits
	phaseBits = 7
)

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
		r.taps = 4 * int(math.Ceil(r.step/2))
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
	// Positions count samples in their upper 32 bits, and are rounded to a phase.
	// In a long recording both products overflow, but their difference is right.
	step := int64(math.Round(r.step * (1 << 32)))
	origin := dstFirst*step - (srcFirst+int64(r.taps/2-1))<<32 + 1<<(31-phaseBits)
	position := func(i int) int64 { return origin + int64(i)*step }
	from, to := 0, len(dst)
	for ; from < to && position(from) < 0; from++ {
		dst[from] = NaN()
	}
	for ; from < to && int(position(to-1)>>32)+r.taps > len(src); to-- {
		dst[to-1] = NaN()
	}
	switch {
	case from == to:
	case r.step == 1:
		copy(dst[from:to], src[dstFirst+int64(from)-srcFirst:])
	case r.step == 2:
		Halve(dst[from:to], src[2*(dstFirst+int64(from))-srcFirst-1:])
	default:
		from += interpolateVector(dst[from:to], src, r.kernels, r.taps, uint64(position(from)), uint64(step))
		interpolatePlain(dst[from:to], src, r.kernels, r.taps, uint64(position(from)), uint64(step))
	}
}

// Resize returns a buffer of a length, reusing its memory when that is enough.
func Resize[T any](buffer []T, length int) []T { return slices.Grow(buffer[:0], length)[:length] }
