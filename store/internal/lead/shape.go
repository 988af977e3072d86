package lead

import (
	"math"
	"slices"
)

// ExcerptSeconds is long enough to hold a beat at 24 a minute.
const ExcerptSeconds = 2.5

// Shape is what excerpts of a signal look like.
type Shape int

// The shapes, from the least like an ECG.
const (
	// Steps are a marker, a rate or a phase: a few levels, or a line that does not turn quickly.
	Steps Shape = iota
	// Waves go up and down all the time, as an EEG, noise or flutter does.
	Waves
	// Beats have short steep complexes between quieter stretches.
	Beats
)

// ShapeOf is the best shape that a quarter of the excerpts reach, so that a lead may be off or noisy in the rest.
func ShapeOf(excerpts [][]float64, rateHz float64) Shape {
	var shapes []Shape
	for _, excerpt := range excerpts {
		shapes = append(shapes, shapeOf(excerpt, rateHz))
	}
	slices.Sort(shapes)
	return shapes[len(shapes)*3/4]
}

func shapeOf(x []float64, rateHz float64) Shape {
	const mostLevels, leastKurtosis = 4, 5 // noise has a kurtosis of 3
	levels := slices.Compact(slices.Sorted(slices.Values(x)))
	var ups, downs int
	for i := 1; i < len(x); i++ {
		if x[i] > x[i-1] {
			ups++
		} else if x[i] < x[i-1] {
			downs++
		}
	}
	switch {
	case len(levels) <= mostLevels, min(ups, downs) < (ups+downs)/10, tallestPeak(x, rateHz) < (levels[len(levels)-1]-levels[0])/20:
		return Steps
	case slopeKurtosis(x, rateHz) < leastKurtosis:
		return Waves
	}
	return Beats
}

// tallestPeak is the most by which a sample stands out from both of those 60 ms away: the height of a QRS complex.
func tallestPeak(x []float64, rateHz float64) (height float64) {
	reach := max(int(0.06*rateHz), 1)
	for i := reach; i+reach < len(x); i++ {
		if before, after := x[i]-x[i-reach], x[i]-x[i+reach]; before*after > 0 {
			height = max(height, min(math.Abs(before), math.Abs(after)))
		}
	}
	return height
}

// slopeKurtosis takes the slope between means of 20 ms, which mains hum hardly enters.
func slopeKurtosis(x []float64, rateHz float64) float64 {
	n := max(int(math.Round(0.02*rateHz)), 1)
	var slope, squares, fourths float64
	for i := n; i < len(x); i++ {
		if slope += x[i] - x[i-n]; i >= 2*n {
			slope -= x[i-n] - x[i-2*n]
			squares, fourths = squares+slope*slope, fourths+slope*slope*slope*slope
		}
	}
	if squares == 0 {
		return 0
	}
	return fourths * float64(len(x)-2*n) / (squares * squares)
}

// QRSHeight is the median height of the complexes in those excerpts that have any, or 0.
func QRSHeight(excerpts [][]float64, rateHz float64) float64 {
	var heights []float64
	for _, excerpt := range excerpts {
		if height := tallestPeak(excerpt, rateHz); height > 0 {
			heights = append(heights, height)
		}
	}
	if slices.Sort(heights); len(heights) == 0 {
		return 0
	}
	return heights[len(heights)/2]
}
