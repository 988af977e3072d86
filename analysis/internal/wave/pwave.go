package wave

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// pOnset finds where the P wave starts, between the last T wave's end and the QRS onset.
// It is 0 if no wave stands out there, as when the atria keep no time with the beats.
func pOnset(leads [][]float64, earliest, qrsOnset int) float64 {
	const leastUV = 15 // RMS over the leads
	side, last := ms(48), qrsOnset-ms(8)
	smooth := make([][]float64, len(leads))
	for i, x := range leads {
		smooth[i] = make([]float64, last+1)
		for k := 2; k <= last; k++ {
			smooth[i][k] = (x[k-2] + 2*x[k-1] + 2*x[k] + 2*x[k+1] + x[k+2]) / 8
		}
	}
	// away is how far the leads lie, at a tick, from the line between two others.
	away := func(at, from, to int) (sum float64) {
		for _, x := range smooth {
			d := x[at] - x[from] - (x[to]-x[from])*float64(at-from)/float64(to-from)
			sum += d * d
		}
		return math.Sqrt(sum / float64(len(smooth)))
	}
	top, best := 0, 0.0
	for k := max(earliest+ms(24), side+2); k <= last-ms(24); k++ {
		// Of two like bulges the nearer is the P wave, and the other a U wave.
		size, nearness := away(k, k-side, min(k+side, last)), 1/(1+math.Pow(float64(last-k)/float64(ms(240)), 4))
		if size >= leastUV && size*nearness > best {
			top, best = k, size*nearness
		}
	}
	if top == 0 {
		return 0
	}
	// The onset is the knee of the way that the leads have come: where it lies farthest under its chord.
	from := max(top-ms(160), earliest-ms(8), 2)
	way, under := make([]float64, top-from+1), make([]float64, top-from+1)
	for k := from + 1; k <= top; k++ {
		var sum float64
		for _, x := range smooth {
			sum += (x[k] - x[k-1]) * (x[k] - x[k-1])
		}
		way[k-from] = way[k-from-1] + math.Sqrt(sum)
	}
	for k := range way {
		under[k] = way[len(way)-1]*float64(k)/float64(len(way)-1) - way[k]
	}
	return float64(from + floats.MaxIdx(under) - ms(8)) // as cardiologists mark it
}
