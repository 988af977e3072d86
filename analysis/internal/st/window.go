package st

import (
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

const (
	// reach is how far to each side beats are averaged: 16 s in all, as the
	// Long-Term ST Database does.
	reach = 8 * time.Second
	// minBeats is the fewest beats that make a level.
	minBeats = 3
	// maxErrorUV is the standard error beyond which a level is not reported:
	// the 50 µV that starts an episode.
	maxErrorUV = 50
)

// window averages the readings within reach of each step. It keeps them sorted
// as it slides, which is cheaper than sorting them at each step.
type window struct {
	byLevel []*reading
	kept    []float32
}

// fill sets the course's values within a span.
func (w *window) fill(course Course, readings []reading, span ecg.Span) {
	w.byLevel = w.byLevel[:0]
	first, last := 0, 0
	for i := int((span.Start + Step - 1) / Step); course.Level.Time(i) < span.End; i++ {
		t := course.Level.Time(i)
		for ; last < len(readings) && readings[last].peak <= t+reach; last++ {
			w.insert(&readings[last])
		}
		for ; first < last && readings[first].peak < t-reach; first++ {
			at := slices.Index(w.byLevel, &readings[first])
			w.byLevel = slices.Delete(w.byLevel, at, at+1)
		}
		course.Level.Values[i], course.Shapes[i] = w.average(noiseLimit(readings[first:last]))
	}
}

func (w *window) insert(r *reading) {
	at := len(w.byLevel)
	for w.byLevel = append(w.byLevel, r); at > 0 && w.byLevel[at-1].level > r.level; at-- {
		w.byLevel[at] = w.byLevel[at-1]
	}
	w.byLevel[at] = r
}

// noiseLimit is the noise over which a beat is rejected, from the quietest few beats in a row.
func noiseLimit(readings []reading) float32 {
	quietest := float32(math.Inf(1))
	for i := 0; i+minBeats <= len(readings); i += minBeats {
		quietest = min(quietest, (readings[i].noise+readings[i+1].noise+readings[i+2].noise)/minBeats)
	}
	return max(maxNoiseRatio*quietest, quietUV)
}

// average is the mean of the middle half of the levels, which a few spoiled
// beats cannot move, and the mean shape.
func (w *window) average(maxNoise float32) (level ecg.Microvolts, shape Shape) {
	unknown := ecg.Microvolts(math.NaN())
	w.kept = w.kept[:0]
	for _, r := range w.byLevel {
		if r.noise > maxNoise {
			continue
		}
		w.kept = append(w.kept, r.level)
		for k := range shape {
			shape[k] += r.shape[k]
		}
	}
	n := len(w.kept)
	if n < minBeats {
		return unknown, Shape{}
	}
	middle := w.kept[n/4 : n-n/4]
	// For normal noise the quartiles lie 1.35 σ apart.
	if sigma := float64(middle[len(middle)-1]-middle[0]) / 1.35; sigma/math.Sqrt(float64(n)) > maxErrorUV {
		return unknown, Shape{}
	}
	var sum float32
	for _, v := range middle {
		sum += v
	}
	for k := range shape {
		shape[k] /= float32(n)
	}
	return ecg.Microvolts(sum / float32(len(middle))), shape
}
