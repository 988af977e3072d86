package beat

import (
	"math"
	"time"

	"holterm/analysis/internal/filter"
)

// lowPass has zeros at 50 and 60 Hz when x is at workHz, and halves 21 Hz. Its
// kernel is [1, −2cos(2π·50/125), 1] ∗ [1, −2cos(2π·60/125), 1].
func lowPass(dst, x []float32) {
	const (
		a, b = 1.618034, 1.984229
		gain = (2 + a) * (2 + b)
	)
	filter.Fill(dst[:2], filter.NaN())
	filter.Fill(dst[len(x)-2:], filter.NaN())
	filter.Slide(dst[2:len(x)-2], []float32{1 / gain, (a + b) / gain, (2 + a*b) / gain, (a + b) / gain, 1 / gain}, x)
}

// bandLag spaces the second difference that, after lowPass, leaves 8 to 20 Hz:
// QRS complexes narrow and wide, and little of P, T or the baseline.
const bandLag = 4

// bandPower fills dst with four times the power in the QRS band at every other
// sample of smooth. spare is as long as smooth.
func bandPower(dst, smooth, spare []float32) {
	const edge = bandLag/2 + 1
	filter.Fill(dst[:edge], filter.NaN())
	filter.Fill(dst[len(dst)-edge:], filter.NaN())
	filter.BendPower(spare[bandLag:len(smooth)-bandLag], smooth, bandLag)
	filter.Halve(dst[edge:len(dst)-edge], spare[2*edge-1:])
}

// usualLevel is the wavelet level whose band holds the middle of the QRS band, 13 Hz.
func usualLevel(rateHz float64) int { return max(int(math.Log2(rateHz/13)), 1) }

// shiftedBand is the QRS band moved by whole octaves: the same filters at another rate.
type shiftedBand struct {
	rateHz               float64
	in, out              filter.Resampler
	work, smooth, powers []float32
}

// lowestOctaves is the shift beyond which a band lies under 1 Hz and holds no trace of a beat.
const lowestOctaves = 4

func newShiftedBand(sourceHz float64, octaves int) *shiftedBand {
	if octaves > lowestOctaves {
		return &shiftedBand{}
	}
	rateHz := math.Ldexp(workHz, -octaves)
	return &shiftedBand{rateHz: rateHz, in: filter.NewResampler(sourceHz, rateHz), out: filter.NewResampler(rateHz/2, workHz/2.0)}
}

// power fills dst with the band's power at each frame from start on.
func (b *shiftedBand) power(dst []float32, start time.Duration, raw []float32, first int64) {
	if b.rateHz == 0 {
		clear(dst)
		return
	}
	from := int64(math.Round(start.Seconds() * b.rateHz))
	count := int(float64(2*len(dst)) * b.rateHz / workHz)
	b.work, b.smooth, b.powers = filter.Resize(b.work, count), filter.Resize(b.smooth, count), filter.Resize(b.powers, count/2)
	b.in.Resample(b.work, from, raw, first)
	lowPass(b.smooth, b.work)
	bandPower(b.powers, b.smooth, b.work)
	b.out.Resample(dst, int64(start/frame), b.powers, from/2)
	for i, p := range dst {
		dst[i] = filter.Abs(p) // a cubic can overshoot below 0
	}
}
