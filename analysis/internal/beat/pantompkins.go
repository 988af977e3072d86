package beat

import (
	"context"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

// panTompkins is the detector of Pan and Tompkins (1985) as Kumar et al. use it:
// band-pass, derivative, squaring, moving-window integration and thresholds.
//
// It departs from the papers in these ways:
//   - The filters are made for 200 Hz, so the signal is resampled to that.
//   - Kumar's equation 4 is a misprint. The high-pass is the original: a delay of
//     16 samples less the mean of 32.
//   - The filters are centred and have a gain of 1, so nothing is delayed.
//   - Kumar gives no thresholds. Those of Pan and Tompkins are applied to the
//     integrated signal alone, with their search back and T wave test, and are
//     learnt afresh before each minute, from the median of 2 s maxima.
//   - It has no wavelet, so the wavelet and both scales leave it as it is.
type panTompkins struct{ to200 filter.Resampler }

const (
	panHz   = 200
	panTick = time.Second / panHz
	// panWindow is 150 ms, the widest QRS complex.
	panWindow = 30
)

func newPanTompkins(_ context.Context, src ecg.Source, _ Options) (detector, error) { //nolint:unparam // all detectors are made alike
	rateHz := src.Layout().RateHz
	return oneLead{panTompkins{filter.NewResampler(rateHz, panHz)}, tuning{level: usualLevel(rateHz)}}, nil
}

func (p panTompkins) find(s strip, steps *recorder) []ecg.Beat {
	first := int64(s.time(0) / panTick)
	x := make([]float32, int64(s.time(len(s.samples))/panTick)-first+1)
	p.to200.Resample(x, first, s.samples, s.first)
	band, slope, squared, integrated := panFilters(x)
	peaks, threshold := panPeaks(integrated, slope)

	at200 := func(values []float32) trace { return trace{values, first, panHz} }
	steps.note("raw", "µV", s.trace(s.samples), "", trace{})
	steps.note("band-pass", "µV", at200(band), "", trace{})
	steps.note("derivative", "µV/5 ms", at200(slope), "", trace{})
	steps.note("squared", "µV²", at200(squared), "", trace{})
	steps.note("integrated", "µV²", at200(integrated), "threshold", at200(threshold))

	beats := make([]ecg.Beat, len(peaks))
	for i, at := range peaks {
		beats[i].Peak = time.Duration(first+int64(farthest(band, at, panWindow/2))) * panTick
	}
	return beats
}

// panFilters applies Kumar's equations 3 to 6 at 200 Hz. What cannot be computed is 0.
func panFilters(x []float32) (band, slope, squared, integrated []float32) {
	low := convolve(x, []float32{1, 2, 3, 4, 5, 6, 5, 4, 3, 2, 1}, 36)
	highPass := slices.Repeat([]float32{-1}, 32)
	highPass[15] += 32
	band = convolve(low, highPass, 32)
	slope = convolve(band, []float32{-2, -1, 0, 1, 2}, 8)
	squared = make([]float32, len(x))
	for i, v := range slope {
		if !filter.Finite(v) {
			band[i], slope[i] = 0, 0
		}
		squared[i] = slope[i] * slope[i]
	}
	integrated = make([]float32, len(x))
	for i := range integrated {
		for _, v := range squared[max(i-panWindow/2+1, 0):min(i+panWindow/2+1, len(x))] {
			integrated[i] += v / panWindow
		}
	}
	return band, slope, squared, integrated
}

// convolve centres a kernel, earliest tap first, on each sample. The ends are NaN.
func convolve(x, kernel []float32, divisor float32) []float32 {
	y := make([]float32, len(x))
	filter.Fill(y, filter.NaN())
	for i := 0; i+len(kernel) <= len(x); i++ {
		y[i+(len(kernel)-1)/2] = filter.Dot(kernel, x[i:]) / divisor
	}
	return y
}

// panLevels are the running estimates SPKI and NPKI of the signal and noise peaks.
type panLevels struct{ signal, noise float32 }

func (l panLevels) threshold() float32 { return l.noise + (l.signal-l.noise)/4 }

// panPeaks returns the peaks of the integrated signal that are beats, and the threshold.
func panPeaks(integrated, slope []float32) (beats []int, threshold []float32) {
	const tWave = int(360 * time.Millisecond / panTick)
	var tops []float32
	for part := range slices.Chunk(integrated, 2*panHz) {
		if top := slices.Max(part); top > 0 && len(tops) < 5 {
			tops = append(tops, top)
		}
	}
	levels := panLevels{signal: filter.Median(tops)}
	steepest := func(at int) float32 { return filter.Abs(slope[farthest(slope, at, panWindow/2)]) }
	isTWave := func(at int) bool {
		return len(beats) > 0 && at-beats[len(beats)-1] < tWave && steepest(at) < steepest(beats[len(beats)-1])/2
	}
	threshold = make([]float32, len(integrated))
	done, spare := 0, -1 // spare is the highest peak turned down since the last beat
	for _, at := range summits(integrated, threshold, int(shortestInterval/panTick)) {
		if n := len(beats); n > 1 && spare >= 0 && integrated[spare] > levels.threshold()/2 {
			intervals := min(n-1, 8)
			if 100*intervals*(at-beats[n-1]) > 166*(beats[n-1]-beats[n-1-intervals]) {
				levels.signal += (integrated[spare] - levels.signal) / 4
				beats, spare = append(beats, spare), -1
			}
		}
		filter.Fill(threshold[done:at+1], levels.threshold())
		done = at + 1
		if integrated[at] > levels.threshold() && !isTWave(at) {
			levels.signal += (integrated[at] - levels.signal) / 8
			beats, spare = append(beats, at), -1
			continue
		}
		levels.noise += (integrated[at] - levels.noise) / 8
		if !isTWave(at) && (spare < 0 || integrated[at] > integrated[spare]) {
			spare = at
		}
	}
	filter.Fill(threshold[done:], levels.threshold())
	return beats, threshold
}
