package beat

import (
	"context"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/wavelet"
)

// fan is the R detector of Fan, Hsu, Yu et al., sections II.C and II.D: the peaks of
// the squared bands D3 and D4 of the denoised signal, over their standard deviation.
//
// It departs from the paper in these ways:
//   - Its levels and its ±10 samples are for 250 Hz. Other rates get the same bands and 40 ms.
//   - It names no wavelet; the chosen one is used.
//   - The two bands are rebuilt and then squared. Squared coefficients would
//     rebuild to a train of ripples with no single peak.
//   - The noise level and the threshold are taken from each minute, and a peak
//     must be the highest within 200 ms.
//   - The R peak is the sample farthest from the baseline rather than the highest,
//     so that an inverted lead works.
type fan struct {
	mother wavelet.Wavelet
	// level is the coarser of the two bands.
	baseline, denoised, level int
}

func newFan(_ context.Context, src ecg.Source, o Options) (detector, error) { //nolint:unparam // all detectors are made alike
	rateHz := src.Layout().RateHz
	underOneHz := wavelet.BaselineLevel(rateHz) - 1
	f := fan{mother: o.Wavelet, baseline: o.BaselineLevel, denoised: underOneHz, level: o.QRSLevel}
	if f.baseline == 0 {
		f.baseline = underOneHz
	}
	if f.level <= 0 {
		f.level = max(usualLevel(rateHz), 2)
	}
	return oneLead{f, tuning{level: f.level}}, nil
}

func (f fan) find(s strip, steps *recorder) []ecg.Beat {
	transform := wavelet.Transform{Wavelet: f.mother}
	clean, baseline := s.flattened(&transform, f.baseline)
	transform.Denoise(clean, clean, s.first, f.denoised)
	band, power := make([]float32, len(clean)), make([]float32, len(clean))
	for level := max(f.level-1, 1); level <= f.level; level++ {
		transform.Detail(band, clean, s.first, level)
		for i, v := range band {
			power[i] += v * v
		}
	}
	wide := make([]float64, len(power))
	for i, v := range power {
		wide[i] = float64(v)
	}
	threshold := slices.Repeat([]float32{float32(stat.PopStdDev(wide, nil))}, len(power))
	steps.note("raw", "µV", s.trace(s.samples), "baseline", s.trace(baseline))
	steps.note("denoised", "µV", s.trace(clean), "", trace{})
	steps.note("squared bands", "µV²", s.trace(power), "threshold", s.trace(threshold))

	var beats []ecg.Beat
	for _, at := range summits(power, threshold, s.count(shortestInterval)) {
		beats = append(beats, ecg.Beat{Peak: s.time(farthest(clean, at, s.count(40*time.Millisecond)))})
	}
	return beats
}
