package pane

import (
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/ui/internal/plot"
)

// gains are the heights of one row. Each puts the grid's lines on whole dots.
var gains = []ecg.Microvolts{12.5, 25, 50, 100, 125, 500.0 / 3, 200, 250, 1000.0 / 3, 400, 500, 2000.0 / 3, 1000, 2000, 4000, 10_000, 100_000, 1_000_000}

// StepGain gives the next taller trace for a direction above 0, or the next smaller.
func StepGain(gain ecg.Microvolts, direction int) ecg.Microvolts {
	i, _ := slices.BinarySearch(gains, gain)
	return gains[min(max(i-direction, 0), len(gains)-1)]
}

// gridHeight is the distance between the grid's lines: 0.5 mV wherever that is legible.
func gridHeight(gain ecg.Microvolts) float64 {
	switch {
	case gain < 50:
		return 100
	case gain <= 500:
		return 500
	}
	return plot.RoundStep(1.5 * float64(gain))
}

// Amplitudes finds each channel's usual lowest and highest value, from a few
// seconds at several places. A channel that cannot be read there gets none.
func Amplitudes(source ecg.Source) []plot.Extent {
	const places, length = 7, 3 * time.Second
	layout := source.Layout()
	block := make([][]float32, len(layout.Channels))
	for i := range block {
		block[i] = make([]float32, min(layout.Sample(length), layout.Samples))
	}
	lows, highs := make([][]float32, len(block)), make([][]float32, len(block))
	for place := range int64(places) {
		if source.Read(block, (layout.Samples-int64(len(block[0])))*place/places) != nil {
			continue // the trace reports it
		}
		for i, samples := range block {
			if e, level := plot.Extents(samples, 0, 0.5/float64(len(samples)), 1)[0], baseline(samples); !e.Empty() {
				lows[i], highs[i] = append(lows[i], e.Low-level), append(highs[i], e.High-level)
			}
		}
	}
	usual := make([]plot.Extent, len(block))
	for i := range usual {
		usual[i] = plot.Extent{Low: baseline(lows[i]), High: baseline(highs[i])}
	}
	return usual
}

// baseline is the median of at most a few hundred of the values, or 0.
func baseline(values []float32) float32 {
	var some []float32
	for i := 0; i < len(values); i += len(values)/256 + 1 {
		if !math.IsNaN(float64(values[i])) {
			some = append(some, values[i])
		}
	}
	if len(some) == 0 {
		return 0
	}
	slices.Sort(some)
	return some[len(some)/2]
}

// fitGain is the tallest gain at which the usual beat of most leads fits its rows.
func fitGain(usual []plot.Extent, rows int) ecg.Microvolts {
	var heights []float32
	for _, e := range usual {
		heights = append(heights, e.High-e.Low)
	}
	slices.Sort(heights)
	height := ecg.Microvolts(heights[len(heights)*3/4])
	if height == 0 {
		return 250
	}
	// A QRS complex may lose its tip: the ST segment matters more.
	i, _ := slices.BinarySearch(gains, 0.9*height/ecg.Microvolts(max(rows, 1)))
	return gains[min(i, len(gains)-1)]
}
