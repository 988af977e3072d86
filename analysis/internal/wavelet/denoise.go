package wavelet

import (
	"math"
	"slices"
)

// Denoise fills dst with x after soft thresholding of the details up to a level
// (Donoho 1995). The threshold is σ·√(2 ln n), where n is the length of x and σ is
// the median size of the finest details over 0.6745.
func (t *Transform) Denoise(dst, x []float32, first int64, level int) {
	highPass := t.Wavelet.highPass()
	padded := t.pad(x, first, level)
	finest := decimate(nil, run{first, padded.from(first)[:len(x)]}, highPass).values
	var threshold float32
	if len(finest) > 0 {
		for i, c := range finest {
			finest[i] = max(c, -c)
		}
		slices.Sort(finest)
		threshold = finest[len(finest)/2] / 0.6745 * float32(math.Sqrt(2*math.Log(float64(len(x)))))
	}

	var rebuild func(x run, levels int) run
	rebuild = func(x run, levels int) run {
		if levels == 0 {
			return x
		}
		details := decimate(nil, x, highPass)
		for i, c := range details.values {
			details.values[i] = c - min(max(c, -threshold), threshold)
		}
		sum := interpolate(nil, rebuild(decimate(nil, x, t.Wavelet.lowPass), levels-1), t.Wavelet.lowPass)
		for i, sample := range interpolate(nil, details, highPass).from(sum.first)[:len(sum.values)] {
			sum.values[i] += sample
		}
		return sum
	}
	copy(dst, rebuild(padded, level).from(first))
}
