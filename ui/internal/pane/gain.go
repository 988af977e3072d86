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

// NearGain gives the next taller trace in characters for a direction above 0, or the next smaller.
func NearGain(gain ecg.Microvolts, direction int) ecg.Microvolts {
	i, _ := slices.BinarySearch(gains, gain)
	return gains[min(max(i-direction, 0), len(gains)-1)]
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

// room is the height that a lead wants: its usual beat, and a quarter more for its ST segment to move in.
func room(usual plot.Extent) float64 { return 1.25 * float64(usual.High-usual.Low) }

// shareRows gives each lead rows by its room, but at least two thirds of an even share.
func shareRows(usual []plot.Extent, rows int) []int {
	shares := make([]int, len(usual))
	for i := range shares {
		shares[i] = min(max(2*rows/len(usual)/3, leastLeadRows), rows/len(usual))
	}
	for range rows - shares[0]*len(shares) {
		neediest := 0
		for i := range shares {
			if (room(usual[i])+1)*float64(shares[neediest]) > (room(usual[neediest])+1)*float64(shares[i]) {
				neediest = i
			}
		}
		shares[neediest]++
	}
	return shares
}
